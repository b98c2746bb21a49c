# Independent coordinates. Its entries are also the defaults of every other dependence.

independence <- list(
  ## The model
  # Its blocks of parameters, by new_block(), in the order of coef() and of the core.
  blocks = list(),
  label = "independent",
  title = function(data) {
    paste0(if (coordinate_count(data) > 1) "Independent ", margins_label(data), " fit")
  },
  # The dependence that it becomes with one coordinate, and others that are special cases of it.
  for_one = "independent",
  contains = character(),
  # The user's generators that it uses: those of the "margins", and the "skewing" one after them.
  generators = "margins",
  # The name of the block that skews it, if any. method = "penalized" penalizes that.
  skewness = NULL,
  # function(data, fixed): whether it must be penalized, as its likelihood often has no maximum.
  needs_penalty = function(data, fixed) FALSE,
  # function(data): whether a fit may take so long that compare_smvbs() leaves it out.
  is_slow = function(data) FALSE,
  # The `name` that the core knows it by, and any `settings`, a named list of numeric vectors.
  core = function(model, data) list(name = "independent"),

  # function(values, fit): null laws beyond its blocks' own, if a smaller model holds `values`.
  # They may be "loose": simulated, unless a bound on the tail is small already.
  null_laws = nothing,

  ## Checks, which abort
  # function(model, data), and function(data, held) with a result of held_parameters().
  check_model = nothing,
  check_data = nothing,
  # function(data, pair, row): two columns share their times, and both fail in that row.
  check_tie = nothing,
  # function(joint, long): new units, which may have more rows than any that was fitted.
  check_new_units = nothing,
  # Whether the likelihood degenerates once two scores share their signs, short of being equal.
  signs_suffice = FALSE,
  # The most censored or truncated cells in a unit.
  most_censored = function(data) Inf,
  # What ends the refusal of more.
  censoring_advice = function(model, data) {
    paste(
      " under", model$dependence, "dependence. Fit fewer columns, or use dependence =",
      "\"independent\"."
    )
  },

  ## Advice
  # function(fit): notes for the printed fit.
  advice = nothing,
  # function(p, rho): what a note says of a latent correlation that it misses, among p coordinates.
  missed_correlation = function(p, rho) "which this model leaves out",
  # function(data): the dependence that adds heavy tails to it, if any does.
  heavier_tails = nothing,
  # function(kinds): why holding parameters of these kinds may leave no likelihood.
  fixed_advice = nothing,

  ## The latent scores, whose law is the core's. `joint` is from joint_at().
  # For each coordinate, a generator with its score's tails; and whether the scores are skewed, so
  # that they do not follow those.
  score_generators = function(joint) joint$generators,
  skews_scores = function(joint) FALSE,
  # A function that gives the expected information of a unit, for each log alpha, each log beta,
  # and the blocks' values. NULL if there is none under these generators, and it is then simulated.
  information = function(generators) {
    function(joint, alpha) margin_information(alpha, joint$generators)
  }
)

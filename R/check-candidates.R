# The candidates for what a call leaves open, and the trial fits that judge them.
#
# A candidate is a list of `changes` to a fit's specification, and `open` names the arguments that
# may change. The choice of a model, the doubt about it, the printed notes and compare_smvbs() all
# take their candidates from here.

# A candidate is plainly better if a right model would trail it so far with at most this chance.
# That is a gain of 8.3 in AIC.
plain_level <- 0.002

# What can be added to a column's law, in the order in which it is tried:
#   argument      the argument that must be open
#   label         what follows the name of the law
#   changes       function(fit, has): gives it to the columns that `has` marks, and to no others
#   suits         function(fit): the columns for which a ranking tries it
#   is_in         function(fit): whether each column has it
#   may_help      function(plain, hazards): whether to try it, from the trial of the law without it
#   is_sound      function(trial): whether to report it even if it wins narrowly
#   last_resort   whether it is tried only when nothing before it fits
#   caution       function(trial): what to add when it is reported
law_additions <- list(
  cure = list(
    argument = "cure", label = "with a cure",
    changes = function(fit, has) cure_changes(fit, has),
    suits = function(fit) has_run_outs(fit$data) & may_be_cured(fit$data),
    is_in = function(fit) !lacks_role(fit, "cure"),
    may_help = function(plain, hazards) may_need_cure(plain, hazards),
    is_sound = function(trial) is.na(unfinished_column(trial)),
    last_resort = FALSE, caution = function(trial) NULL
  ),
  tails = list(
    argument = "generator", label = "with heavy tails",
    changes = function(fit, has) {
      generators <- rep(list(gen_normal()), length(has) + 1)
      if (any(has)) generators[c(has, all(has))] <- list(gen_t(NA))
      list(generator = one_or_each(generators))
    },
    suits = function(fit) seq_along(fit$data$columns) %in% fit$choice$unfitted,
    is_in = function(fit) estimated_generators(fit$generators)[seq_along(fit$data$columns)],
    may_help = function(plain, hazards) TRUE, is_sound = function(trial) FALSE,
    last_resort = TRUE, caution = function(trial) tail_caution(trial)
  )
)

addition_arguments <- vapply(law_additions, `[[`, "", "argument")

open_additions <- function(open) law_additions[addition_arguments %in% open]

# For each column, the name of its addition among those that are open, or "".
additions_of <- function(fit, open) {
  found <- character(length(fit$data$columns))
  for (name in names(open_additions(open))) found[law_additions[[name]]$is_in(fit)] <- name
  found
}

# The changes that give each column one of the `laws`, with its entry of `additions`.
law_changes <- function(fit, laws, additions, open) {
  changes <- list(margin = one_or_each(laws))
  for (name in names(open_additions(open))) {
    changes <- c(changes, law_additions[[name]]$changes(fit, additions == name))
  }
  changes
}

law_label <- function(law, addition) {
  paste(c(all_families[[law]]$label, law_additions[[addition]]$label), collapse = " ")
}

# The dependences to try, the first candidate first. Lambda means something else at each size of
# cluster, and the first failures of competing risks say almost nothing of any dependence.
dependence_candidates <- function(data) {
  if (coordinate_count(data) == 1) return(names(dependences)[1])
  if (has_clusters(data)) return(correlated_dependence)
  if (has_competing_risks(data)) "independent" else c("skew", "gaussian", "t")
}

# Whether no lifetime is known to outlast the first failure in its unit, and few units have two.
has_competing_risks <- function(data) {
  if (!is.null(data$modes)) return(TRUE)
  if (is.null(data$upper) || has_clusters(data)) return(FALSE)
  for (most in c(200, Inf)) {
    part <- sampled_fit(list(data = data), most)$data
    upper <- by_unit(part, part$upper %||% part$lower, Inf)
    first <- upper[cbind(seq_len(nrow(upper)), max.col(-upper, "first"))]
    if (any(by_unit(part, part$lower, 0) > first)) return(FALSE)
  }
  failures <- rowSums(upper < Inf)
  sum(failures > 1) < 0.05 * sum(failures > 0)
}

# The changes to another dependence. One with tails of its own takes only plain laws, and the first
# stands in for any that it would distort.
dependence_changes <- function(fit, dependence) {
  changes <- list(dependence = dependence)
  if (length(dependences[[dependence]]$generators) > 0) return(changes)
  laws <- replace(margin_names(fit$data), !takes_generator(fit$data), names(margin_families)[1])
  c(changes, list(margin = one_or_each(laws), generator = gen_normal(), cure = NULL))
}

# A scatter for each component, or NULL if there are none to have one.
scatter_changes <- function(fit) {
  component <- if (!has_terms(fit$data, "shape")) grouping_variables(fit$data)$component
  if (!is.language(component) || coordinate_count(fit$data) == 1) return(NULL)
  if (is.numeric(utils::type.convert(fit$data$long$levels, as.is = TRUE))) {
    component <- call("factor", component)
  }
  list(shape = as.formula(call("~", component), environment(role_formula(fit$data))))
}

# The model of a candidate, with the `changes` that it really makes. If the method or the dependence
# cannot take those, a plain one stands in. NULL if there is no such model within what is open.
candidate_model <- function(fit, changes, open) {
  own <- specification_of(fit)
  joint <- if (coordinate_count(fit$data) == 1) "independent" else correlated_dependence
  for (more in list(NULL, list(method = NULL), list(dependence = joint, method = NULL))) {
    tried <- real_changes(c(changes, more[!names(more) %in% names(changes)]), own)
    model <- if (all(names(tried) %in% c(open, "fixed", "method"))) possible_model(fit, tried)
    if (is.null(model) || (model$method != fit$method && !"method" %in% open)) next
    tried$method <- if (model$method != fit$method) model$method
    return(c(model, list(changes = tried)))
  }
}

# The changes to every candidate that differs from a fit in one part, and to the first. `joints` are
# the dependences to try.
listed_candidates <- function(fit, open, joints) {
  p <- length(fit$data$columns)
  additions <- lapply(names(open_additions(open)), function(name) {
    ifelse(law_additions[[name]]$suits(fit), name, "")
  })
  with_law <- function(law, added) law_changes(fit, rep(law, p), added, open)
  laws <- do.call(c, lapply(unique(c(list(character(p)), additions)), function(added) {
    if ("margin" %in% open) lapply(names(margin_families), with_law, added)
  }))
  if (!"dependence" %in% open) joints <- NULL
  first <- as.list(laws[[1]])
  if (length(joints) > 0) first$dependence <- dependence_candidates(fit$data)[1]
  others <- c(laws, list(first, if ("shape" %in% open) scatter_changes(fit)))
  others <- lapply(others, function(changes) candidate_model(fit, changes, open)$changes)
  joined <- lapply(joints, function(joint) {
    real_changes(dependence_changes(fit, joint), specification_of(fit))
  })
  joined <- Filter(function(changes) all(names(changes) %in% open), joined)
  Filter(length, c(joined, others, unname(fit$choice$plausible)))
}

# A rough fit, with nothing fixed but what is `held`.
quick_fit <- function(model, held = NULL, search = FALSE) {
  model$control <- quick_control(model$data, search)
  estimate(model$data, model, held)
}

quick_control <- function(data, search = FALSE) {
  settings <- list(search, 4, 50, 1e-3 / max(total_weight(data), 100))
  replace(smvbs_control(), c("search", "starts", "max_iterations", "tolerance"), settings)
}

# A fit with its `aic`, or NULL if it has no maximum.
as_trial <- function(fit) {
  if (!isTRUE(is.finite(fit$loglik)) || !is_settled(fit)) return(NULL)
  fit$aic <- 2 * (sum(fit$free) - fit$loglik)
  fit
}

trial_aics <- function(trials) vapply(trials, `[[`, 0, "aic")

# The trial of a model of whole units; NULL if there is none, or if the data cannot determine it.
# Only a skewed one has local maxima enough to need the search.
joint_trial <- function(model) {
  if (is.null(model)) return(NULL)
  control <- model$control
  if (!has_skewness(model)) model$control$search <- FALSE
  if (model$method == "mme") model$method <- "mle"
  fit <- tryCatch(
    suppressWarnings(fit_checked(model, NULL), "smvbs_warning"), smvbs_error = function(error) NULL
  )
  trial <- as_trial(fit)
  if (is.null(trial)) return(NULL)
  # Other trials are made from this one, and may need the search.
  trial$control <- control
  trial$changes <- model$changes
  trial
}

# What the data say of the `parts` of a fit's model, among the candidates that are `open`:
#   changes      what gives the best candidate, if the data plainly reject the fit's own
#   plausible    by label, the changes to others that they cannot rule out
#   margin, dependence   the findings of judge_margins() and judge_dependence()
# With `keep`, the fit stays as it is, so `plausible` has the best too. `first` is the dependence
# that is to be reported unless it is rejected.
survey <- function(fit, open, parts = open, keep = FALSE, first = fit$dependence) {
  margin <- if ("margin" %in% parts) judge_margins(fit, open, keep)
  changes <- margin$changes
  dependence <- if ("dependence" %in% parts && coordinate_count(fit$data) > 1) {
    judge_dependence(margin$joint %||% fit, changes, open, first, keep)
  }
  changes[names(dependence$changes)] <- dependence$changes
  list(
    changes = changes, plausible = c(margin$plausible, dependence$plausible), margin = margin,
    dependence = dependence
  )
}

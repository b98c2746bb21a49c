# How an end of a parameter's range is described. Each kind has a file, fit-end-*.R, and fit-ends.R
# lists them and answers for them all. An end that the optimiser reaches as an ordinary point, as
# it does df = Inf, needs only a `null_law` in its block, unless one of these entries applies to it.
#
# A `layout` is a fit with or without its estimates. A function gives NULL if it does not apply.
new_end <- function(
  ## An end that is reached only in a limit, which is a boundary
  # As in "infinite lambda", if a refit may reach it.
  noun = function(fit) NULL,
  # Adds what the optimiser needs to reach it.
  prepare = function(layout, data, free) layout,
  # Puts its limits in the coefficients of some local maxima.
  limits = function(values, layout, peaks) values,
  # Does the same for the parameters of a law, in some `rows` and under some `values`.
  law = function(parameters, fit, rows, values) parameters,
  # A new_boundary(), if the fit is there.
  boundary = function(fit) NULL,

  ## An end that takes something out of a margin
  # The role of that parameter, and what a message calls it. Above zero, some lifetimes never end.
  role = NULL, label = NULL,
  # Points from which to start a profile, since none leads there from the end.
  # Each has some `values` of coefficients, and says whether to `refit` the others.
  nearby = function(fit, law) NULL,
  # A clause for a warning, if limits that rest on the estimate alone are too narrow.
  caution = function(fit) NULL,

  # Why some lifetimes are zero or infinite, as in "With ... the fitted law".
  improper = function(fit) NULL
) {
  as.list(environment())
}

# An end of a `block` of the dependence. The optimiser says only that it stopped at one, so a
# dependence has at most one. There `limit(values, data)` gives the block's coefficients, which
# predictions take too if `is_law`.
new_joint_end <- function(block, noun, limit, boundary, is_law = FALSE) {
  as.list(environment())
}

# What is determined on a boundary. An entry is computed when it is first read.
#
# clause     as in "lambda is infinite"
# advice     what the warning says of it, which the printed fit repeats
# action     a sentence that starts with "Use", and goes before that if the fit is otherwise sound
# assurance  what then follows, on the results that hold
# remedy     a sentence on what to do when a method refuses the fit
# caveat     what to add to "Standard errors are from the observed information"
# irregular  for each parameter, whether it has no covariance; then no delta method holds
# lost       for each coefficient, whether it is infinite or undetermined though the rest are not
# flat       columns for the directions of theta along which the likelihood does not change
# unseen     those of the columns along which an outcome that no unit had becomes possible
# instant    whether some of the fitted lifetimes are zero
# ordinary   whether the limit is a sound model of the same kind, of which the fit need not warn
new_boundary <- function(clause = NULL, advice = NULL, remedy = NULL, caveat = NULL,
                         irregular = FALSE, lost = FALSE, flat = NULL, instant = FALSE,
                         assurance = NULL, action = NULL, ordinary = FALSE, unseen = NULL) {
  environment()
}

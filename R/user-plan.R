#' Plan a life test
#'
#' How precisely a test would estimate a quantile, such as B10, at the conditions of use; and for an
#' accelerated test, which stresses and how many units at each would do that best.
#'
#' The standard error comes from the expected information of a test that stops at `end`, if the
#' model and its parameters are right. Try a few guesses. A small test is less precise than that
#' says, so the plan is also simulated and refitted, and the print sets the two side by side. The
#' simulation has random numbers of its own, and gives the same result on every call.
#'
#' With `optimise`, the level of that stress which is nearest to `use` is moved, and the units are
#' shared anew among the levels, to make the standard error least. The harshest level is kept, since
#' only you know where other failure modes begin. Levels that get no unit are left out. The best
#' plan has no level to spare, so it cannot check the formula. For that, add a middle level to its
#' `design`, and see what it costs.
#'
#' @param model A pilot fit of one lifetime from [fit_smvbs()], whose `fixed` parameters count as
#'   known. Or a one-sided formula for the log of the scale, such as `~ log(volts)`.
#' @param design Data frame with a row for each level of the test: its covariates, and the `count`
#'   of units.
#' @param end Number or `difftime`: the time at which the test stops, or one for each level. `Inf`
#'   runs every unit to failure. The default is the column `end` of `design`.
#' @param use Data frame of one row: the covariates in use. Not needed without covariates.
#' @param p Number: the share that has failed at the quantile.
#' @param coef Numeric vector of guesses, for a formula. As in [coef()], the shape comes first
#'   (`alpha`, or `sigma`), and then the formula's coefficients. Values with names go to their
#'   places, and the rest are taken in order. A Weibull `shape` is 1 / `sigma`. For `~ 1` the second
#'   value is the scale itself, and not its log.
#' @param margin String: the law of a formula's lifetimes, as in [fit_smvbs()].
#' @param optimise String: the name of a numeric stress in `design`, or `NULL`.
#' @param nsim Whole number of simulated tests. With 0 there are none.
#' @param x A result of `plan_smvbs()`.
#' @param ... Not used.
#' @return A list of class `smvbs_plan`, with:
#' * `design`, with the expected `failures` at each level;
#' * `quantile`, under the model, and `std_error`, that of the log of its estimate;
#' * `simulated`, a list. Its `std_error` is the one that would give the distance within which 95%
#'   of the simulated estimates lay, and `no_estimate` is the share of tests that gave no finite
#'   one. If that is over 5%, there is no such distance.
#' @references Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*.
#'   Wiley.
#' @seealso [demonstration_smvbs()] for a test that is only passed or failed.
#' @concept sample size
#' @concept test plan
#' @concept accelerated life test
#' @examples
#' arrhenius <- ~ I(1000 / (celsius + 273.15))
#' guess <- c(sigma = 0.6, -16.73, 8.43)
#' levels <- data.frame(celsius = c(80, 100, 120), count = 30)
#' use <- data.frame(celsius = 50)
#' plan_smvbs(arrhenius, levels, 183, use, coef = guess, margin = "weibull")
#' plan_smvbs(arrhenius, levels, 183, use, coef = guess, margin = "weibull", optimise = "celsius")
#' @export
plan_smvbs <- function(model, design, end, use, p = 0.1, coef, margin = "bs", optimise = NULL,
                       nsim = 500) {
  if (missing(model) || missing(design)) abort("A plan needs `model` and `design`.")
  design <- check_design(design)
  if (inherits(model, "formula")) {
    if (missing(coef)) abort("A formula needs `coef`: guesses at the shape and its coefficients.")
    fit <- guessed_fit(model, design, coef, margin)
  } else {
    fit <- check_pilot(model, c("coef", "margin")[c(!missing(coef), !missing(margin))])
  }
  test <- timed_test(fit, design, if (!missing(end)) end)
  if (missing(use)) {
    if (has_covariates(fit$data)) abort("A plan needs `use`: the covariates in use.")
    use <- design[1, "count", drop = FALSE]
  }
  aim <- planned_quantile(fit, use, check_level(p, "p"))
  nsim <- check_count(nsim, "nsim")
  warn_of_unmodelled(fit, design, use)
  if (!is.null(optimise)) test <- best_test(fit, test, aim, optimise, use)
  levels <- level_informations(fit, test)
  test$design$failures <- test$design$count * levels$chances
  variance <- planned_variance(levels, test$design$count, aim)
  structure(
    list(
      design = test$design, end = test$ends, p = p, quantile = exp(aim$log(fit$coefficients)),
      std_error = sqrt(variance), simulated = if (nsim > 0) simulated_tests(fit, test, aim, nsim),
      law = margins_label(fit$data), coefficients = fit$coefficients, optimised = optimise
    ),
    class = "smvbs_plan"
  )
}

check_design <- function(design) {
  if (!is.data.frame(design) || nrow(design) == 0) {
    refuse_argument("design", "a data frame with a row for each level of the test", design)
  }
  if (is.null(design[["count"]])) abort("`design` needs a column `count`: the units at each level.")
  design <- as.data.frame(design)
  design$count <- unname(vapply(design$count, check_count, 0, "design$count"))
  if (anyNA(design)) abort("`design` has an NA in ", quoted(names(Filter(anyNA, design))), ".")
  if (sum(design$count) == 0) abort("`design` has no units, since every `count` is zero.")
  design
}

# The `test` of predict-plan.R. Its `end` may be a column of the design.
timed_test <- function(fit, design, end) {
  own <- spare_column(design, "end", fit$data)
  given <- Filter(Negate(is.null), list(end, own))
  if (length(given) == 0) abort("A plan needs `end`: the time at which the test stops.")
  ends <- lapply(given, function(end) {
    ends <- as.vector(check_numeric(end, "end"))
    if (!isTRUE(all(ends > 0))) refuse_argument("end", "a positive time", end)
    ends <- change_unit(ends, unit_of(end), fit$data$units[[1]], "end")
    one_for_each(ends, nrow(design), "end", "row of `design`")
  })
  if (any(ends[[1]] != ends[[length(ends)]])) {
    abort("`design` has a column `end` that differs from the argument `end`. Give only one.")
  }
  if (!is.null(own)) design$end <- NULL
  list(design = design, ends = ends[[1]])
}

# A stress that the model lacks would not shorten any life.
warn_of_unmodelled <- function(fit, design, use) {
  shared <- setdiff(intersect(names(design), names(use)), c("count", "end", "failures"))
  lacking <- Filter(function(name) {
    !is.null(spare_column(design, name, fit$data)) &&
      any(as.character(design[[name]]) != as.character(use[[name]]), na.rm = TRUE)
  }, shared)
  if (length(lacking) == 0) return(invisible())
  warn(
    "input", "`design` and `use` differ in ", quoted(lacking), ", which the model does not have, ",
    "so the plan gives that no effect on life. Put it in the formula."
  )
}

check_pilot <- function(model, given) {
  if (!is_own_fit(model)) refuse_argument("model", "a fit or a one-sided formula", model)
  if (length(given) > 0) abort("A pilot fit has its own ", quoted(given), ". Leave that out.")
  fit <- check_fit(model)
  if (length(fit$data$columns) > 1 || coordinate_count(fit$data) > 1 && is_dependent(fit)) {
    abort("A plan is for independent units with one lifetime each. Fit the pilot as such.")
  }
  if (fit$boundary || !fit$converged) {
    abort(
      "The pilot fit has no finite maximum, so it is no basis for a plan. Fit another `margin`, ",
      "or give a formula with guesses in `coef`."
    )
  }
  if (!any(varying_parameters(fit))) abort("The pilot fixes every parameter, so none is in doubt.")
  fit
}

# A fit to stand-in lifetimes at the levels of the design, with the guesses for its estimates.
guessed_fit <- function(formula, design, coef, margin) {
  if (length(formula) != 2) refuse_argument("model", "a fit or a one-sided formula", formula)
  life <- make.unique(c(names(design), all.vars(formula), "life"))
  life <- life[length(life)]
  design[[life]] <- seq_len(nrow(design))
  formula[2:3] <- list(as.name(life), formula[[2]])
  source <- list(columns = design, na_action = na.pass)
  data <- with_context("In `design`", read_sample(list(scale = formula), source, baseenv()))
  margin <- check_choice(margin, "margin", names(margin_families))
  model <- check_specification(list(margin = margin), data)
  kinds <- parameter_kinds(model$data, model$dependence)
  values <- check_parameter_values(placed_guesses(coef, kinds, model$data), "coef", kinds, data)
  check_levels_determine(design_of(data, "scale"))
  fit <- estimate(model$data, model, values, kinds = kinds)
  fit[c("fixed", "free")] <- list(NULL, !fit$free)
  layout <- design_layout(fit$data, fit$free)
  fit[names(layout)] <- layout
  replace(fit, "theta", list(to_working(unname(values), fit)))
}

# The guesses under the names of `kinds`. Their own names may leave out the response, or have any.
placed_guesses <- function(coef, kinds, data) {
  coef <- check_numeric(if (is.list(coef)) unlist(coef) else coef, "coef")
  terms <- colnames(design_of(data, "scale"))
  wanted <- c(parameter_labels(data, "shape"), terms %||% parameter_labels(data, "scale"))
  given <- names(coef) %||% character(length(coef))
  bare <- sub("^(alpha|beta|sigma|scale|shape)[.][^:]*$|^[^:]*:", "\\1", given)
  given <- ifelse(given %in% wanted, given, bare)
  if (!is.null(first_margin(data)$usual_shape)) {
    coef[given == "shape"] <- 1 / coef[given == "shape"]
    given[given == "shape"] <- wanted[1]
  }
  if (is.null(terms)) {
    coef[given == "(Intercept)"] <- exp(coef[given == "(Intercept)"])
    given[given == "(Intercept)"] <- wanted[2]
  }
  named <- given[nzchar(given)]
  if (length(coef) != length(wanted) || !all(named %in% wanted) || anyDuplicated(named)) {
    abort(
      "`coef` needs one guess for each of ", quoted(wanted, 12), ", but it has ",
      counted(length(coef), "value"), if (length(named) > 0) paste(", naming", quoted(named)), ".",
      if (any(named %in% c("sigma", "shape")) && wanted[1] != "sigma") " Name the `margin`."
    )
  }
  given[!nzchar(given)] <- setdiff(wanted, named)
  setNames(coef[match(wanted, given)], names(kinds))
}

#' @rdname plan_smvbs
#' @export
print.smvbs_plan <- function(x, ...) {
  check_no_dots(...)
  title <- if (is.null(x$optimised)) "Plan" else "Best plan"
  units <- counted(sum(x$design$count), "unit")
  cat(title, " for a test of ", units, ", if their lives are ", x$law, " with\n", sep = "")
  print(x$coefficients, digits = 5)
  cat("\n")
  print(cbind(x$design, end = x$end), digits = 4, row.names = FALSE)
  cat(plain_text("\nB", 100 * x$p, " in use: ", signif(x$quantile, 5), "\n"))
  errors <- c(x$std_error, x$simulated$std_error)
  table <- cbind(errors, exp(qnorm(0.975) * errors))
  dimnames(table) <- list(
    c("In a large sample", sprintf("In %d simulations", x$simulated$nsim)),
    c("Std. error of its log", "95% are within a factor of")
  )
  print(table, digits = 3)
  if (isTRUE(x$simulated$no_estimate > 0)) {
    print_notes(plain_text(
      signif(100 * x$simulated$no_estimate, 2), "% of the simulated tests gave no finite ",
      "estimate, as happens with too few failures for the model. They count as infinitely far off."
    ))
  }
  invisible(x)
}

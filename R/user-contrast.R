#' Ratios and differences of predictions
#'
#' Compares a prediction for each row of `newdata` with that for a `reference`, and gives confidence
#' limits. The ratio of the median life in use to that in a test is the test's acceleration factor.
#' Other examples are the ratio of two suppliers' B10 lives, a hazard ratio, and the gain in
#' restricted mean from a treatment. Two estimates from one fit are correlated, so their separate
#' intervals do not give that of their ratio.
#'
#' @details
#' If the two conditions differ only in the terms of the main formula, and it has no [sn_curve()],
#' every quantile of life has the same ratio, and so has the mean. That ratio is given even where
#' the lives are infinite, as a median is when most units never fail.
#'
#' Otherwise a contrast of two infinite lives, or the ratio of two chances of zero, is `NaN`. Its
#' limits are the ends of its range, with a warning. A row that equals the reference gives exactly 1
#' or 0.
#'
#' The methods are those of [smvbs_intervals]. The default limits cover those of any other model
#' that the data cannot rule out, but not a nonparametric estimate: if no model fits, they only
#' warn. Wald limits use the delta method, on the log of a ratio or on a difference itself.
#'
#' @section Groups that differ in scatter:
#' The ratio of B10 lives differs from that of medians if the fit has `shape = ~ group`. If its call
#' [named no law][smvbs_choice] and no `shape`, that model is tried for the groups that are
#' compared: the levels of a factor, or two codes such as 0 and 1. Where the data plainly reject
#' one scatter for all, the contrast is that model's, with a message. Where they reject it only at
#' the 5% level, the default limits cover it.
#'
#' @section Activation energy:
#' Under the Arrhenius law, the log of life rises by \eqn{E_a / (k T)}, where \eqn{T} is in kelvin
#' and \eqn{1 / k} is 11604.52 kelvin per electronvolt. So the coefficient of the term
#' `I(11604.52 / (celsius + 273.15))` is the activation energy in eV, and [confint()] gives its
#' interval.
#'
#' @param fit A fit from [fit_smvbs()].
#' @param newdata Data frame of the conditions to compare, as for [predict()][predict.smvbs_fit].
#' @param reference Data frame with the one row to compare them with, or a row for each. For a
#'   system of long data, it has the rows of one unit.
#' @param type String: any type of [prediction][predict.smvbs_fit].
#' @param ... What `predict()` takes to describe it: `p`, `times`, `given`, `system`, `survived`,
#'   `stress`, `durations` and `cycle`. They apply to both sides. If `survived` or `durations` names
#'   a column, each side has its own values. Under `durations`, a `reference` of one row is a steady
#'   load.
#' @param scale String: `"ratio"` for `newdata` over `reference`, or `"difference"` for `newdata`
#'   less `reference`, in the prediction's own unit.
#' @param level,side,method As in [predict.smvbs_fit()].
#' @return A data frame like that of `predict()` with intervals, whose `estimate`, `lower` and
#'   `upper` are those of the contrast.
#' @concept acceleration factor
#' @concept activation energy
#' @concept Arrhenius
#' @concept hazard ratio
#' @concept relative risk
#' @aliases acceleration_factor activation_energy
#' @examples
#' # How much higher the 90th percentile of breaks is at low tension than at high.
#' fit <- fit_smvbs(breaks ~ tension, warpbreaks, margin = "lognormal")
#' contrast_smvbs(fit, data.frame(tension = "L"), data.frame(tension = "H"), "quantile", p = 0.9,
#'                scale = "difference")
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' data(reliability, package = "survival")
#' motors <- fit_smvbs(survival::Surv(time, status) ~ I(11604.52 / (temp + 273.15)), imotor)
#'
#' # The acceleration factors of a test at 190 degrees, for use at 130 and at 150.
#' contrast_smvbs(motors, data.frame(temp = c(130, 150)), data.frame(temp = 190))
#'
#' # The activation energy in eV, with its interval.
#' cbind(estimate = coef(motors), confint(motors))[3, ]
#' @export
contrast_smvbs <- function(fit, newdata, reference, type = "median", ...,
                           scale = c("ratio", "difference"), level = 0.95,
                           side = c("both", "lower", "upper"),
                           method = c("calibrated", "profile", "wald")) {
  fit <- check_fit(fit)
  frames <- list(if (!missing(newdata)) newdata, if (!missing(reference)) reference)
  if (!all(vapply(frames, is.list, NA))) {
    abort("A contrast needs two data frames of conditions, `newdata` and `reference`.")
  }
  type <- check_choice(type, "type", names(targets))
  target <- c(targets[[type]], type = type)
  is_ratio <- check_choice(scale, "scale", c("ratio", "difference")) == "ratio"
  method <- check_choice(method, "method", c("calibrated", "profile", "wald"))
  tails <- limit_tails(level, side)
  asked <- contrast_arguments(frames, fit$data, ...)
  read <- function(fit) c(read_pair(fit, target, asked), list(target = target, is_ratio = is_ratio))
  limits_of <- function(fit, pair) with_warnings_once(contrast_limits(fit, pair, tails, method))
  pair <- read(fit)
  warn_of_like_rows(fit, pair)
  formulas <- given_formulas(fit$data)
  fit <- with_group_scatters(fit, frames)
  if (!identical(given_formulas(fit$data), formulas)) pair <- read(fit)
  table <- interval_table(limits_of(fit, pair), pair$labels)
  warn_of_misfit(fit, pair$grids[[1]], FALSE)
  if (method != "calibrated" || is.null(fit$choice)) return(table)
  table <- covering_choice(
    table, with_rivals(fit), function(rival) limits_of(rival, read(rival))[, 2:3, drop = FALSE],
    function(bands) matrix(NA, nrow(table), 2)
  )
  if (!is.null(attr(table, "widened_by"))) class(table) <- c("smvbs_limits", class(table))
  table
}

# One scatter for all gives every quantile of two groups the same ratio, whatever the data say. So
# where that was left open, a scatter for each is a rival, or replaces it if it plainly wins.
with_group_scatters <- function(fit, frames) {
  if (!"shape" %in% fit$choice$open || has_terms(fit$data, "shape")) return(fit)
  groups <- compared_groups(fit$data, frames)
  if (length(groups) == 0) return(fit)
  changes <- list(shape = reformulate(groups, env = environment(role_formula(fit$data))))
  found <- judge_terms(fit, changes)
  if (isTRUE(found$wins)) {
    inform(
      "choice", "The groups differ in scatter, so the contrast is from a fit with ",
      change_text(changes), ". Give that to fit_smvbs(), and predict() will allow for it too."
    )
    return(with_choice(refit(fit, changes), setdiff(fit$choice$open, "shape")))
  }
  if (isTRUE(found$p_value < 0.05)) fit$choice$plausible[["a scatter for each group"]] <- changes
  fit
}

# The factors and two-valued codes of the main formula that vary among the conditions.
compared_groups <- function(data, frames) {
  columns <- if (has_terms(data, "scale")) covariate_columns(formula_model(data)$frame)
  is_group <- function(x) {
    is_text(x) || is.logical(x) || is.null(dim(x)) && identical(diff(sort(unique(c(x)))) + 0, 1)
  }
  varies <- function(name) {
    length(unique(unlist(lapply(frames, function(rows) as.character(rows[[name]]))))) > 1
  }
  terms <- attr(formula_model(data)$terms, "term.labels")
  terms <- terms[gsub("^`|`$", "", terms) %in% names(Filter(is_group, columns))]
  Filter(function(term) any(vapply(all.vars(str2lang(term)), varies, NA)), terms)
}

# They may differ only in a column that the model does not have.
warn_of_like_rows <- function(fit, pair) {
  if (length(pair$cases[[1]]) == 0 || !all(is_same_case(pair))) return(invisible())
  warn(
    "input", "`newdata` and `reference` are alike in the model's variables (",
    if (has_covariates(fit$data)) quoted(formula_variables(fit$data)) else "it has none",
    "), so there is nothing to compare. Put what differs in the formula."
  )
}

# For each of the two data frames, what read_request() takes.
contrast_arguments <- function(frames, data, p, times, given, system = FALSE, survived, stress,
                               durations, cycle = FALSE, ...) {
  if (...length() > 0) {
    known <- setdiff(names(c(formals(contrast_smvbs), formals(contrast_arguments)[-(1:2)])), "...")
    name <- ...names()[1] %||% ""
    abort(
      "There is no argument `", name, "`.",
      suggestion(name, known) %||% paste0(" The arguments are ", quoted(known, 20), ".")
    )
  }
  call <- match.call()
  own <- environment()
  caller <- parent.frame()
  by_row <- intersect(c("survived", "durations"), names(call))
  shared <- mget(c(intersect(c("p", "times", "given", "stress"), names(call)), "system", "cycle"))
  read <- function(rows, names) {
    c(shared, list(newdata = rows), lapply(setNames(nm = names), function(name) {
      newdata_argument(call, name, get(name, own), rows, data, caller)
    }))
  }
  first <- read(frames[[1]], by_row)
  if (row_count(frames[[2]]) == 1) {
    by_row <- setdiff(by_row, "durations")
    shared$cycle <- FALSE
    if (!is.null(spare_column(frames[[2]], "durations", data))) frames[[2]]$durations <- NULL
  }
  list(first, of_reference(read(frames[[2]], by_row)))
}

# The readers' errors name `newdata`.
of_reference <- function(expression) {
  tryCatch(expression, smvbs_error = function(error) {
    text <- gsub("`newdata`", "`reference`", conditionMessage(error))
    abort(if (!grepl("`reference`", text)) "For `reference`: ", text)
  })
}

# The `grids` and `cases` of predict-contrast.R, and the `labels` of the result.
read_pair <- function(fit, target, asked) {
  first <- read_request(fit, target, asked[[1]], "confidence")
  is_rate <- identical(target$link, rate_link)
  if (is_rate && any(first$grid$at %in% c(0, Inf))) {
    abort("`times` must be positive and finite for a contrast of type = \"", target$type, "\".")
  }
  read <- function(rows) {
    asked[[2]]$newdata <- rows
    of_reference(read_request(fit, target, asked[[2]], "confidence"))
  }
  rows <- asked[[1]]$newdata
  reference <- asked[[2]]$newdata
  second <- read(reference)
  size <- first$labels$size
  if (row_count(reference) == 1 && second$labels$size > 1 && row_count(rows) == size) {
    # Values for each row may be matched to it by name, so copies of the reference take its names.
    copies <- `row.names<-`(some_rows(reference, rep(1, size)), row_labels(rows))
    labels <- setdiff(names(Filter(is_text, rows)), names(copies))
    second <- read(`[<-`(copies, labels, value = rows[labels]))
  }
  if (!second$labels$size %in% c(1, size)) {
    abort(
      "`reference` gives ", second$labels$size, " predictions, and `newdata` ", size, ". Give ",
      "`reference` one row, or one for each row of `newdata`."
    )
  }
  shape <- c(length(first$labels$points[[1]] %||% 1), size, length(first$labels$responses))
  cases <- array(seq_along(second$grid$at), replace(shape, 2, second$labels$size))
  list(
    grids = list(first$grid, second$grid), labels = first$labels,
    cases = list(seq_along(first$grid$at), c(cases[, rep_len(seq_len(ncol(cases)), size), ]))
  )
}

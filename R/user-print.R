#' Print and summarise a fit
#'
#' `print()` and `summary()` say what was fitted, and count the rows that were dropped and the
#' lifetimes that are censored or truncated (by their weights). [smvbs_terms] defines the terms.
#'
#' @section Notes:
#' Both add a note when the fit is in doubt or on a [boundary][smvbs_boundary], or when the data
#' plainly contradict its margins, its tails or its correlation. Each note starts with what to do,
#' such as the arguments to try in [update()][smvbs_fit], and the most serious comes first. Advice
#' on how to use a fit is given only if it has converged and its margins pass their check.
#'
#' That check compares each margin with the other choices of `margin`, and with the nonparametric
#' estimate. If it fails, the note gives the share that has failed or survived, by the fit and by
#' the data, at the time where they most plainly differ. It also says if no margin on offer fits.
#' With covariates, the share is for a row that the note names. It is estimated from the rows like
#' that one or, if those are few, from the residuals of all rows. A boundary's warning has the same
#' note.
#'
#' The check uses no random numbers. It reads at most 2,000 failures of a column, so it passes a
#' small misfit in a large sample, and it does not test the formula. [gof_smvbs()] is a formal test,
#' and `vignette("methods")` has the method.
#'
#' If a numeric covariate, such as a stress, was tested at a few replicated levels, the formula is
#' compared with a scale for each level. A note says when the levels do not follow it.
#'
#' @section Tests:
#' Each regression coefficient is tested against zero. Its p-value is below 0.05 just when the 95%
#' interval of [confint()][confint.smvbs_fit] leaves out zero, and likewise at other levels. The
#' z value is the normal deviate of that p-value, which in a small sample is not the estimate over
#' its standard error. Lambda, or all the correlations at once, get the test of [lr_test()]. Use
#' that function for a slant or `df`.
#'
#' @section Wide fits:
#' A fit of more than eight columns or components is printed in brief. It has a row for each of its
#' first 30 columns, the range of its correlations, and the five strongest. The results of [coef()]
#' and `summary()` always hold every coefficient.
#'
#' @param object,x A fit from [fit_smvbs()].
#' @param type String: the kind of standard error, as in [vcov.smvbs_fit()].
#' @param method String: the kind of interval with which the tests agree, as in
#'   [confint.smvbs_fit()].
#'   Only `"wald"` uses standard errors, so it is the default for another `type` than `"observed"`.
#'   It leaves the dependence to the likelihood ratio, which is far from quadratic in lambda.
#' @param digits Whole number of significant digits.
#' @param full Logical: whether to print every coefficient of a wide fit, or of its summary.
#' @param ... Must be empty for `summary()`, and is ignored by `print()`.
#' @return `summary()` gives a list of class `summary.smvbs_fit`, with the matrix `coefficients`,
#'   the `loglik`, the `aic` and `bic`, and the dependence's test in `lr_test`.
#' @examples
#' summary(fit_smvbs(volle), type = "expected")
#' @export
summary.smvbs_fit <- function(object, type = c("observed", "expected", "sandwich"), ...,
                              method = c("calibrated", "profile", "wald")) {
  check_no_dots(...)
  fit <- check_fit(object)
  type <- check_covariance_type(type)
  chosen <- if (!missing(method)) check_choice(method, "method", test_methods)
  method <- chosen %||% if (type == "observed") "calibrated" else "wald"
  table <- cbind(Estimate = fit$coefficients, "Std. Error" = shown_errors(fit, method, type))
  if (any(block_field(fit$kinds, "logarithmic"))) {
    tests <- coefficient_tests(fit, method, table[, 2], dependence = FALSE)
    table <- cbind(table, "z value" = tests$statistic, "Pr(>|z|)" = tests$p.value)
  }
  null <- independence_constraint(fit)
  structure(list(
    heading = fit_heading(fit), coefficients = table, fixed = !fit$free, loglik = logLik(fit),
    aic = AIC(fit), bic = BIC(fit), notes = fit_notes(fit),
    usual_shapes = usual_shape_lines(fit, 5), layout = wide_layout(fit),
    lr_test = if (length(null) > 0 && fit$method != "mme") {
      lr_test(fit, null, calibrate = is.null(chosen) || chosen == "calibrated")
    },
    method = if (ncol(table) > 2) method,
    tested = tested_names(names(null)),
    errors = errors_line(fit, method, type, table[, 2])
  ), class = "summary.smvbs_fit")
}

# Their stem stands for several parameters, unless it is also the name of one.
tested_names <- function(names) {
  stems <- unique(sub("[.].*", "", names))
  if (any(stems %in% names)) paste(names, collapse = " = ") else toString(stems)
}

errors_line <- function(fit, method, type, errors) {
  if (fit$boundary && all(is.na(errors))) return("There are no standard errors on this boundary.")
  ended <- parameter_blocks[unique(fit$kinds[at_null_end(fit)])]
  paste0(
    "Standard errors are from ", information_source(fit, type),
    if (type == "sandwich") ", in a sandwich",
    if (shows_sandwich(fit, method, type)) ", in a bias-reduced sandwich of the units",
    boundary_of(fit)$caveat, ".",
    paste(c("", vapply(ended, `[[`, "", "end_note")), collapse = " ")
  )
}

#' @export
print.summary.smvbs_fit <- function(x, digits = max(3, getOption("digits") - 2), ...,
                                    full = FALSE) {
  layout <- if (!check_flag(full, "full")) x$layout
  cat(x$heading, "", sep = "\n")
  table <- x$coefficients
  text <- array(significant(table, digits), dim(table), dimnames(table))
  if (ncol(table) > 2) {
    text[, 3] <- sprintf("%.2f", table[, 3])
    text[, 4] <- plain_text(vapply(table[, 4], format.pval, "", digits = 3))
    text[is.na(table[, 3]), 3:4] <- ""
  }
  text[x$fixed, 2] <- "fixed"
  if (is.null(layout)) {
    print(text, quote = FALSE, right = TRUE)
  } else {
    if (!is.null(layout$table)) cat("Estimates, with standard errors in brackets\n")
    errors <- ifelse(x$fixed, "fixed", significant(table[, 2], 2))
    print_wide(layout, paste0(text[, 1], " (", errors, ")"), table[, 1])
    listed <- text[layout$listed, , drop = FALSE]
    listed <- listed[, colSums(listed != "") > 0, drop = FALSE]
    if (nrow(listed) > 0) print(listed, quote = FALSE, right = TRUE)
    print_way_to_rest(nrow(table), "$coefficients")
  }
  tests <- switch(x$method %||% "wald",
    calibrated = "Tests are by likelihood ratio, calibrated as confint() is.",
    profile = "Tests are by likelihood ratio."
  )
  cat(c(strwrap(paste(x$errors, tests)), "", x$usual_shapes, likelihood_line(x$loglik)), sep = "\n")
  if (!is.null(x$lr_test)) cat(dependence_test_lines(x$lr_test, x$tested, digits), sep = "\n")
  print_notes(x$notes)
  invisible(x)
}

dependence_test_lines <- function(test, tested, digits) {
  is_calibrated <- test$p.value != test$uncalibrated
  c(
    paste0(
      sub(", calibrated .*", "", test$method), " of ", tested, " = 0: ",
      significant(test$statistic, digits), " on ", test$parameter, " df, p ",
      p_value_text(test$p.value)
    ),
    if (isTRUE(is_calibrated)) {
      paste0("  (calibrated; chi-squared gives p ", p_value_text(test$uncalibrated), ")")
    }
  )
}

#' @rdname summary.smvbs_fit
#' @export
print.smvbs_fit <- function(x, digits = max(3, getOption("digits") - 2), ..., full = FALSE) {
  fit <- check_fit(x)
  layout <- if (!check_flag(full, "full")) wide_layout(fit)
  cat(fit_heading(fit), "", sep = "\n")
  text <- setNames(significant(fit$coefficients, digits), names(fit$kinds))
  held <- names(text)[!fit$free]
  if (is.null(layout)) {
    print(text, quote = FALSE, right = TRUE)
  } else {
    print_wide(layout, text, fit$coefficients)
    listed <- text[layout$listed]
    cat(sprintf("%s %s\n", format(names(listed)), format(listed, justify = "right")), sep = "")
    print_way_to_rest(length(text), "coef()")
    if (length(held) > 8) held <- c(held[1:8], paste("and", length(held) - 8, "more"))
  }
  if (length(held) > 0) cat("Fixed: ", toString(held), "\n", sep = "")
  cat(c("", usual_shape_lines(fit, digits), likelihood_line(logLik(fit))), sep = "\n")
  print_notes(fit_notes(fit))
  invisible(x)
}

likelihood_line <- function(loglik) {
  sprintf(
    "Log-likelihood %.4f on %d df, AIC %.2f, BIC %.2f", round(loglik, 12) + 0, attr(loglik, "df"),
    AIC(loglik), BIC(loglik)
  )
}

fit_heading <- function(fit) {
  data <- fit$data
  method <- c(
    mle = "maximum likelihood", mme = "modified moments", penalized = "penalized likelihood"
  )
  cells <- if (!is_complete(data)) {
    kinds <- c(cell_kinds(data)[c("censored", "missing")], list(truncated = data$entry > 0))
    if (!is.null(data$modes)) kinds <- list(truncated = data$entry[, 1] > 0)
    vapply(kinds, function(x) sum(x * row_weights(data)), 0)
  }
  size <- c(
    layout_label(data),
    if (!is.null(data$weights)) paste("total weight", big_number(total_weight(data))),
    paste(vapply(cells, counted, "", "cell"), names(cells))[cells > 0],
    interval_failures(if (is.null(data$modes)) data else unit_lives(data)),
    dropped_rows(data)
  )
  formulas <- one_sided_text(data)
  capitalised <- function(text) sub("^(.)", "\\U\\1", text, perl = TRUE)
  c(
    capitalised(dependence_of(fit)$title(data)),
    if (has_formula(data)) plain_text("Formula: ", deparse1(role_formula(data))),
    parts_text(data, "lines"),
    if (length(formulas) > 0) plain_text(capitalised(names(formulas)), ": ", formulas),
    if (!is.null(correlation_formula(fit))) {
      paste("Correlation:", dependence_of(fit)$phrase(data$long$correlation))
    },
    if (length(dependence_of(fit)$generators) > 0 && has_generator(fit)) {
      paste0(
        "Generator: ", generator_label(used_generators(fit)), "; method: ", method[[fit$method]]
      )
    } else {
      paste("Method:", method[[fit$method]])
    },
    paste("Data:", paste(size, collapse = "; ")), modes_line(data), units_line(data),
    if (!is.null(fit$choice$reason)) strwrap(paste("Choice:", fit$choice$reason), exdent = 2)
  )
}

# A failure that is known only to an interval is censored, so that count does not show failures.
interval_failures <- function(data) {
  if (is.null(data$upper)) return(NULL)
  failed <- (data$upper < Inf) * row_weights(data)
  within <- sum(failed * (data$lower < data$upper))
  if (within == 0) return(NULL)
  share <- if (within == sum(failed)) "all" else big_number(within)
  paste0(counted(sum(failed), "failure"), ", ", share, " in intervals")
}

units_line <- function(data) {
  stated <- lengths(data$units) > 0
  if (!any(stated)) return(NULL)
  names <- vapply(data$units[stated], `[[`, "", "name")
  paste("Units:", toString(paste(data$columns[stated], "in", names)))
}

# What a printed fit adds to the coefficients of margins whose shape is usually written otherwise.
usual_shape_lines <- function(fit, digits) {
  usual <- usual_shapes(fit$data)
  lines <- margin_field(fit$data, "lines")
  own <- lapply(seq_along(lines), function(j) {
    values <- lapply(margin_roles(fit$data), function(role) {
      unname(fit$coefficients[margin_positions(fit$data, role, j)])
    })
    text <- lines[[j]](values, fit$data, digits)
    if (length(lines) > 1) sprintf("%s (%s)", text, fit$data$columns[j]) else text
  })
  c(unlist(own), vapply(names(usual), function(name) {
    shape <- usual[[name]]
    paste0(
      shape$label, ": ", name, " = ",
      significant(shape$value(fit$coefficients[[shape$own]]), digits),
      if (shape$own %in% names(fit$fixed)) ", fixed"
    )
  }, "", USE.NAMES = FALSE))
}

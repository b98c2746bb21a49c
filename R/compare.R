#' Rank models by AIC
#'
#' Given a data set, fits the skewed and independent models under the normal, `gen_t(4)` and
#' `gen_logistic2()` generators, and the Gaussian model. Given fits, ranks those.
#'
#' @param ... Fits from [fit_smvbs()] of the same data, optionally named. Or one data set or
#'   formula, with any of [fit_smvbs()]'s `data`, `weights`, `subset`, `na.action`, `control`,
#'   `shape`, `unit` and `component`.
#' @return A data frame, best first, with the columns `model`, `dependence`, `generator`, `df`,
#'   `logLik`, `AIC`, `delta_AIC`, `BIC` and `note`. The note says when a fit is on a boundary,
#'   doubtful or impossible. `BIC` is `NA` if the fits count different units.
#'   The attribute `"fits"` holds the fits, in the same order.
#' @examples
#' compare_smvbs(volle)
#' compare_smvbs(normal = fit_smvbs(volle), t4 = fit_smvbs(volle, generator = gen_t(4)))
#' @export
compare_smvbs <- function(...) {
  if (...length() == 0) abort("compare_smvbs() needs a data set, or some fits.")
  listed <- is.list(..1) && length(..1) > 0 && inherits(..1[[1]], "smvbs_fit")
  if (listed || inherits(..1, "smvbs_fit")) {
    fits <- lapply(if (listed) c(...) else list(...), check_fit, "...")
    check_same_data(fits, "compare_smvbs()")
  } else {
    call <- match.call(fit_smvbs, match.call())
    x <- if (identical(call$x, match.call()[[2]])) ..1 else call$x
    fits <- candidate_fits(call, x, parent.frame())
  }
  table <- do.call(rbind, lapply(fits, comparison_row))
  sizes <- vapply(Filter(function(fit) inherits(fit, "smvbs_fit"), fits), nobs, 0)
  if (any(sizes != sizes[1])) table$BIC <- NA_real_
  named <- nzchar(names(fits) %||% character(length(fits)))
  table$model[named] <- names(fits)[named]
  ranking <- order(table$AIC)
  table <- table[ranking, ]
  table$delta_AIC <- table$AIC - table$AIC[1]
  row.names(table) <- NULL
  structure(table, fits = unname(fits[ranking]))
}

candidate_fits <- function(call, x, env) {
  call[[1]] <- quote(smvbs::fit_smvbs)
  chosen <- intersect(names(call), c("dependence", "generator", "method", "fixed", "start"))
  if (length(chosen) > 0) {
    abort(
      "compare_smvbs() chooses ", quoted(chosen),
      " itself. To choose, pass it fits instead of data."
    )
  }
  # The data are evaluated once, in case they are random.
  evaluated <- call
  evaluated$x <- x
  evaluated$dependence <- "independent"
  quietly <- function(expression) {
    suppressWarnings(expression, c("smvbs_boundary", "smvbs_convergence", "smvbs_accuracy"))
  }
  base <- quietly(eval(evaluated, env))
  base$call <- formula_as_x(call)
  tried <- dependences[order(lengths(lapply(dependences, `[[`, "blocks")))]
  if (coordinate_count(base$data) == 1) tried <- tried[unique(vapply(tried, `[[`, "", "for_one"))]
  generators <- lapply(tried, function(dependence) dependence$candidates())
  with_progress("Comparing", sum(lengths(generators)), Map(function(dependence, generator) {
    on.exit(progress_step())
    tryCatch(
      quietly(do.call(update, list(base, dependence = dependence, generator = generator))),
      smvbs_error = function(error) {
        list(dependence = dependence, generator = generator, error = error)
      }
    )
  }, rep(names(tried), lengths(generators)), do.call(c, generators), USE.NAMES = FALSE))
}

comparison_row <- function(fit) {
  fitted <- inherits(fit, "smvbs_fit")
  generator <- if (fitted) generator_label(used_generators(fit)) else format(fit$generator)
  loglik <- if (fitted) logLik(fit) else structure(NA_real_, df = NA, nobs = NA, class = "logLik")
  data.frame(
    model = if (fitted) model_label(fit) else toString(c(fit$dependence, generator)),
    dependence = fit$dependence, generator = generator, df = attr(loglik, "df"), logLik = c(loglik),
    AIC = AIC(loglik), delta_AIC = NA, BIC = BIC(loglik),
    note = comparison_note(fit)
  )
}

comparison_note <- function(fit) {
  if (!inherits(fit, "smvbs_fit")) return(conditionMessage(fit$error))
  if (!fit$converged) return("did not converge")
  if (fit$boundary) boundary_clause(fit) else if (is_inaccurate(fit)) "approximate" else ""
}

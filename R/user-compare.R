#' Rank models
#'
#' Ranks models by AIC. Given several fits, it ranks those. Given one fit, it ranks that with the
#' [candidates][smvbs_choice] for what its call left open: each law under the fit's dependence, with
#' a cure too if there are run-outs; each dependence under the fit's laws; and the first candidate.
#' Given a data set, it does that for the default fit, but with every [dependence][smvbs_models].
#' [smvbs_terms] defines the terms.
#'
#' @details
#' A model that could take minutes is not fitted, and its row has a note. That applies to a model
#' with a slant for more than 12 columns, the t model when a unit has more than four censored cells,
#' and the skew-t model when one has more than three. Nor is a dependence tried for competing
#' risks, since the first failures say almost nothing of it. Fit such a model yourself to rank it.
#'
#' Lambda or a slant adds at most `log(2)` for each unit to the log-likelihood, unless the data are
#' truncated. A model that would still trail the best by more than 10 in AIC is not fitted. Its row
#' is at the foot, and its note says that it is ruled out, and by how much at least.
#'
#' A fit that estimates `df` and does not converge is ranked below the others, since tied values can
#' make its likelihood unbounded.
#'
#' @section Why a slanted model may not come first:
#' AIC is too kind to a model with a slant. So a fit that estimates one is ranked as if its AIC were
#' higher by 8, plus twice its [penalty][smvbs_models]. Its note gives that charge. Every row keeps
#' its own AIC, and `delta_AIC` is measured from the first row, so it can be negative.
#'
#' A fit with an infinite lambda gives no chance to any point beyond the edge of the data. So its
#' refit with `method = "penalized"` takes its place.
#'
#' @section Other families:
#' For each of this package's fits, `rivals` adds one with another `margin` and the normal
#' generator, whatever its call named. That keeps the dependence, covariates, `shape` and
#' truncation, any penalty, and the `fixed` values that still apply. Weibull and loglogistic margins
#' get Gaussian dependence in place of the t and slanted ones. To rank the dependences under one
#' margin alone, give `margin` with the data. Dependences that it cannot take are then left out.
#'
#' Fits by [survival::survreg()] and `flexsurv::flexsurvreg()` can be passed beside this package's.
#' They must be of the same lifetimes, in the same unit. For several responses, stack the columns.
#'
#' @param ... Fits of the same data, optionally named. Or one data set or formula, with any of
#'   [fit_smvbs()]'s `data`, `weights`, `subset`, `na.action`, `control`, `shape`, `unit`,
#'   `component`, `correlation`, `margin` and `cure`.
#' @param rivals Character vector: any of `"weibull"`, `"lognormal"` and `"loglogistic"`.
#' @return A data frame, best first, with the columns `model`, `dependence`, `generator`, `df`,
#'   `logLik`, `AIC`, `delta_AIC`, `BIC` and `note`. The `generator` is `NA` for margins that take
#'   none. The note says when a fit is on a boundary, doubtful, impossible or ruled out, and why it
#'   is out of the order of AIC. `BIC` is `NA` if the fits count different units. The attribute
#'   `"fits"` holds the fits, in the same order. A row that was not fitted has only its model there.
#' @examples
#' compare_smvbs(volle)
#' compare_smvbs(normal = fit_smvbs(volle), t4 = fit_smvbs(volle, generator = gen_t(4)))
#' compare_smvbs(cars, margin = "weibull")
#' compare_smvbs(fit_smvbs(precip))
#' @export
compare_smvbs <- function(..., rivals = NULL) {
  if (...length() == 0) abort("compare_smvbs() needs a data set, or some fits.")
  laws <- c("weibull", "lognormal", "loglogistic")
  rivals <- unique(vapply(rivals, check_choice, "", "rivals", laws, USE.NAMES = FALSE))
  listed <- is_list_of_fits(..1)
  if (listed || is_any_fit(..1)) {
    entries <- given_entries(if (listed) c(...) else list(...), length(rivals) == 0)
  } else {
    call <- match.call()
    call$rivals <- NULL
    first <- call[[2]]
    call <- match.call(fit_smvbs, call)
    base <- base_fit(call, if (identical(call$x, first)) ..1 else call$x, parent.frame())
    # Smaller models come first, so that those which contain them can start from their fits.
    joints <- names(dependences)[order(lengths(lapply(dependences, `[[`, "blocks")))]
    entries <- with_candidates(list(base), joints)
  }
  if (length(rivals) == 0) return(ranked(entries))
  own <- Filter(is_own_fit, entries)
  if (length(own) == 0) {
    abort("`rivals` takes its data from a result of fit_smvbs(), but there is none among the fits.")
  }
  bases <- rep(unname(own), length(rivals))
  changes <- Map(function(fit, law) {
    changes <- list(margin = law, generator = gen_normal())
    candidate_model(fit, changes, c(names(changes), "dependence", "method"))$changes %||% changes
  }, bases, rep(rivals, each = length(own)))
  ranked(with_changed_fits(entries, bases, changes, even_slow = TRUE))
}

# The entries for some `fits` of the same data. A lone fit of ours may `bring` its candidates.
given_entries <- function(fits, bring) {
  entries <- lapply(fits, function(fit) {
    if (is_foreign_fit(fit)) as_rival(fit) else check_fit(fit, "...")
  })
  all_own <- all(vapply(entries, is_own_fit, NA))
  if (all_own) check_same_data(entries, "compare_smvbs()") else check_same_cells(entries)
  if (!all_own || !bring || length(entries) > 1) return(entries)
  with_candidates(entries, dependence_candidates(entries[[1]]$data))
}

is_any_fit <- function(x) is_own_fit(x) || is_foreign_fit(x)

is_list_of_fits <- function(x) is.list(x) && !is_any_fit(x) && length(x) > 0 && is_any_fit(x[[1]])

ranked <- function(entries) {
  entries <- in_ranking_order(entries)
  rows <- lapply(unname(entries), comparison_row)
  table <- data.frame(lapply(setNames(nm = names(rows[[1]])), function(name) {
    unlist(lapply(rows, `[[`, name))
  }))
  sizes <- table$nobs[!is.na(table$nobs)]
  if (any(sizes != sizes[1])) table$BIC <- NA_real_
  named <- nzchar(names(entries) %||% character(length(entries)))
  table$model[named] <- names(entries)[named]
  table$delta_AIC <- table$AIC - table$AIC[1]
  table$delta_AIC[which(abs(table$delta_AIC) < 1e-6)] <- 0
  fits <- lapply(entries, function(entry) entry[["fit"]] %||% entry)
  structure(table[names(table) != "nobs"], fits = unname(fits))
}

# The data are evaluated once, in case they are random.
base_fit <- function(call, x, env) {
  call[[1]] <- quote(smvbs::fit_smvbs)
  chosen <- intersect(names(call), c("dependence", "generator", "method", "fixed", "start"))
  if (length(chosen) > 0) {
    abort("compare_smvbs() chooses ", quoted(chosen), " itself. To choose, pass it fits, not data.")
  }
  evaluated <- call
  evaluated$x <- x
  unsaid <- c("smvbs_boundary", "smvbs_convergence", "smvbs_accuracy")
  fit <- suppressMessages(suppressWarnings(eval(evaluated, env), unsaid), "smvbs_choice")
  fit <- with_call(fit, written_call(formula_as_x(call), env))
  replace(fit, "call", list(with_named_model(fit$call, fit)))
}

# A list of one fit, with its candidates. `joints` are the dependences to try.
with_candidates <- function(entries, joints) {
  fit <- entries[[1]]
  changes <- listed_candidates(fit, fit$choice$open, joints)
  with_changed_fits(entries, rep(list(fit), length(changes)), changes, even_slow = FALSE)
}

# Adds each of the `fits` after its change, unless that model is there already. Where it is refused,
# the entry is the model with its `error`.
with_changed_fits <- function(entries, fits, changes, even_slow) {
  key <- function(model) {
    data <- model$data
    list(
      model$dependence, model$method, model$fixed, generator_label(model$generators),
      parameter_kinds(data, model$dependence), data$margins, covariate_parts(data),
      row_units(data), coordinate_cells(data), row_positions(data)
    )
  }
  keys <- lapply(Filter(is_own_fit, entries), key)
  with_progress("Comparing", length(fits), for (k in seq_along(fits)) {
    fit <- fits[[k]]
    change <- changes[[k]]
    model <- fit[c("dependence", "method", "data", "generators")]
    model$dependence <- change$dependence %||% fit$dependence
    entry <- tryCatch({
      sheds_method <- "method" %in% fit$choice$open && !is.null(change$dependence)
      if (sheds_method) change["method"] <- list(NULL)
      model <- changed_model(fit, change)
      if (!any(vapply(keys, identical, NA, key(model)))) {
        keys <- c(keys, list(key(model)))
        call <- with_named_model(changed_call(fit$call, change), fit, change)
        ranked_fit(model, call, entries, even_slow, model$dependence != fit$dependence)
      }
    }, smvbs_error = function(error) c(model, list(error = error)))
    if (!is.null(entry)) entries <- c(entries, list(entry))
    progress_step()
  })
  entries
}

# A candidate's fit, or an error that says why it was not fitted. It `is_rejoined` if it has another
# dependence than the fit that it came from. Otherwise a bound would seldom repay its cost.
ranked_fit <- function(model, call, entries, even_slow, is_rejoined) {
  known <- Filter(function(entry) {
    is_own_fit(entry) && is.null(c(entry$fixed, model$fixed)) &&
      identical(entry$data, model$data) && identical(entry$generators, model$generators)
  }, entries)
  if (even_slow) return(fit_checked(model, call, known = known))
  check_worth_trying(model, is_rejoined)
  unskewed <- if (is_rejoined) unskewed_fit(model, known)
  if (!is.null(unskewed)) {
    gap <- least_delta_aic(model, unskewed, entries)
    if (gap > ruled_out_gap) abort("ruled out: its delta_AIC is at least ", big_number(floor(gap)))
    if (is.null(model$fixed)) known <- c(known, list(unskewed))
  }
  fit_checked(model, call, known = known)
}

check_worth_trying <- function(model, is_rejoined) {
  joint <- dependence_of(model)
  reason <- if (joint$is_slow(model$data)) {
    "it may take minutes"
  } else if (is_rejoined && length(joint$blocks) > 0 && has_competing_risks(model$data)) {
    "first failures say little of dependence"
  }
  if (!is.null(reason)) abort("not tried, as ", reason, ": pass its fit to rank it")
}

comparison_row <- function(entry) {
  loglik <- entry_loglik(entry)
  labels <- if (!is.null(entry[["generators"]])) {
    note <- if (is_own_fit(entry)) comparison_note(entry) else conditionMessage(entry$error)
    generator <- if (any(takes_generator(entry$data))) generator_label(used_generators(entry))
    list(model_label(entry), generator %||% NA_character_, note)
  } else {
    list(entry$model, NA_character_, entry$note)
  }
  list(
    model = labels[[1]], dependence = entry$dependence %||% "independent", generator = labels[[2]],
    df = attr(loglik, "df"), logLik = c(loglik), AIC = AIC(loglik), delta_AIC = NA,
    BIC = BIC(loglik), note = labels[[3]], nobs = attr(loglik, "nobs")
  )
}

comparison_note <- function(fit) {
  if (!fit$converged) return("did not converge")
  notes <- c(
    if (fit$boundary) boundary_of(fit)$clause else if (is_inaccurate(fit)) "approximate",
    if (needs_penalty(fit)) sprintf("charged %.1f for its slant", slant_charge(fit)),
    if (fit$method == "penalized" && !needs_penalty(fit)) "penalized"
  )
  paste(notes, collapse = "; ")
}

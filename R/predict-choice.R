# Default limits allow for the choice of a model. Each is the furthest of the reported model's, of
# those of the candidates that the data cannot rule out and, if none fits, of the nonparametric one.

# How far a candidate may be behind the best AIC, for its limits to be covered, or just its
# estimate: its parameters are then taken as known. That guards against a law that lies between
# two candidates, and costs next to nothing when the reported one is right.
choice_windows <- c(limits = 4, estimate = 8)

# Adds to `fit$choice` what those limits come from: the candidates as fits, in `rivals`, and by
# column the `bands` of predict-nonparametric.R. A caller that predicts often does this once.
with_rivals <- function(fit) {
  choice <- fit$choice
  if (is.null(choice) || !is.null(choice$rivals)) return(fit)
  rivals <- lapply(choice$plausible, refitted_candidate, fit)
  for (label in names(rivals)[lengths(rivals) == 0]) {
    warn_of_lost_rival(label, "Its fit did not converge.")
  }
  rivals <- Filter(length, rivals)
  # The candidates may have been chosen on a part of the rows.
  behind <- aic_behind(rivals, fit)
  for (k in which(behind > choice_windows[["limits"]])) rivals[[k]]$free[] <- FALSE
  fit$choice$rivals <- rivals[behind <= choice_windows[["estimate"]]]
  fit$choice$bands <- lapply(seq_along(fit$data$columns), function(j) {
    if (j %in% choice$unfitted) nonparametric_band(fit, j)
  })
  fit
}

# How far each rival trails the best. Several columns each have a best law of their own, so there it
# is measured from the reported fit, and shared among the columns whose law it changes.
aic_behind <- function(rivals, fit) {
  gaps <- vapply(rivals, function(x) 2 * (sum(x$free) - sum(fit$free) + fit$loglik - x$loglik), 0)
  if (length(fit$data$columns) == 1) return(gaps - min(gaps, 0))
  gaps / vapply(rivals, function(x) max(sum(margin_names(x$data) != margin_names(fit$data)), 1), 0)
}

# NULL if no maximum is found.
refitted_candidate <- function(changes, fit) {
  rival <- quietly(refit(fit, changes))$value
  if (!is.null(rival) && is_settled(rival)) rival
}

# The `value` or the `error` of a candidate's work, and any `doubt` about its numbers. Its other
# warnings, as of a boundary, mean nothing to a user who did not choose it.
quietly <- function(expression) {
  doubt <- NULL
  muffle <- function(warning) {
    if (inherits(warning, c("smvbs_convergence", "smvbs_accuracy"))) doubt <<- warning
    invokeRestart("muffleWarning")
  }
  found <- tryCatch(
    list(value = withCallingHandlers(expression, smvbs_warning = muffle)),
    smvbs_error = function(error) list(error = error)
  )
  c(found, list(doubt = doubt))
}

warn_of_lost_rival <- function(label, reason) {
  warn(
    "candidate", "The limits leave out one model that the data cannot rule out (", label,
    "), so they may be too narrow. ", reason
  )
}

# Widens the columns `lower` and `upper` of a `table`, and records what set each limit.
# `limits_of(rival)` gives those two under a candidate, and `limits_from(bands)` gives them from
# the nonparametric estimates. An NA says nothing. The `fit` is from with_rivals().
covering_choice <- function(table, fit, limits_of, limits_from) {
  found <- lapply(fit$choice$rivals, function(rival) quietly(limits_of(rival)))
  if (length(fit$choice$unfitted) > 0) {
    found[[nonparametric_label]] <- list(value = limits_from(fit$choice$bands))
  }
  ends <- c("lower", "upper")
  by <- matrix(NA_character_, nrow(table), 2, dimnames = list(row.names(table), ends))
  for (label in names(found)) {
    limits <- found[[label]]$value
    if (is.null(limits)) warn_of_lost_rival(label, conditionMessage(found[[label]]$error))
    if (is.null(limits)) next
    wider <- cbind(limits[, 1] < table$lower, limits[, 2] > table$upper)
    for (end in 1:2) table[[ends[end]]][which(wider[, end])] <- limits[which(wider[, end]), end]
    by[which(wider)] <- label
  }
  for (label in intersect(names(found), by)) {
    doubt <- found[[label]]$doubt
    if (is.null(doubt)) next
    warn("convergence", "A limit is from another model (", label, "). ", conditionMessage(doubt))
  }
  if (all(is.na(by))) table else structure(table, widened_by = by)
}

nonparametric_label <- "the nonparametric estimate"

# The same for a `table` from predict(). `reread(rival)` is the request as a rival reads it.
covering_predictions <- function(table, fit, grid, target, tails, is_new_unit, reread) {
  fit <- with_rivals(fit)
  limits_of <- function(rival) {
    own <- if (has_same_terms(rival, fit)) grid else reread(rival)$grid
    if (length(own$at) != length(grid$at)) abort("It needs its own covariates in `newdata`.")
    if (!is_new_unit && !target$question$has_limits(rival)) {
      return(cbind(NA, predictions(rival, own, target)))
    }
    bounded <- if (is_new_unit) new_unit_limits else target_limits
    bounded(rival, own, target, tails, "calibrated")[, c("lower", "upper"), drop = FALSE]
  }
  table <- covering_choice(table, fit, limits_of, function(bands) {
    nonparametric_limits(fit, bands, grid, target, tails, is_new_unit)
  })
  if (!is.null(attr(table, "widened_by"))) class(table) <- c("smvbs_limits", class(table))
  table
}

# The same for a `table` of forecasts.
covering_forecasts <- function(table, fit, fleet, horizons, tails) {
  limits_of <- function(rival) {
    check_independent_units(rival)
    if (!has_same_terms(rival, fit)) abort("It needs covariates that the fleet does not have.")
    forecast_counts(rival, fleet, horizons, tails)[, c("lower", "upper"), drop = FALSE]
  }
  covering_choice(table, with_rivals(fit), limits_of, function(bands) {
    if (!is.null(fit$data$modes)) return(matrix(NA, nrow(table), 2))
    t(vapply(horizons, nonparametric_count, numeric(2), fit, bands[[1]], fleet, tails))
  })
}

# Whether the covariates that were read for a fit serve a rival too.
has_same_terms <- function(rival, fit) {
  terms <- function(x) lapply(covariate_parts(x$data)$predictors, function(p) colnames(p$design))
  identical(terms(rival), terms(fit))
}

# For the answers on a `grid`, whose limits may be of a kind that `covers` the nonparametric ones.
# `has_band` says whether the default limits of such answers are.
warn_of_misfit <- function(fit, grid, covers, has_band = covers) {
  unfitted <- fit$choice$unfitted
  if (length(unfitted) == 0) return(invisible())
  columns <- band_columns(fit, grid)
  if (isTRUE(all(columns > 0))) unfitted <- intersect(unfitted, columns)
  if (length(unfitted) == 0) return(invisible())
  lacking <- if (!has_band) {
    "this kind of prediction"
  } else if (anyNA(columns)) {
    if (all(is.na(grid$units$given))) "this system" else "a prediction with `given`"
  }
  consequence <- if (!is.null(lacking)) {
    paste0(
      "No limits allow for that, since ", lacking, " has no nonparametric estimate here. They ",
      "allow only for chance and, by default, for the other models that were tried. The default ",
      "limits of one lifetime's reliability, quantiles and mean do, also with `survived`."
    )
  } else if (covers) {
    "The limits also cover the nonparametric estimate's."
  } else {
    "Only the default limits allow for that, by covering the nonparametric estimate's."
  }
  warn(
    "misfit", "No model that was tried fits ", quoted(fit$data$columns[unfitted]),
    ", so the estimate may be far off. ", consequence
  )
}

# What set the limits in the rows that a table still has; NULL if only the reported model did.
widening_note <- function(table) {
  by <- attr(table, "widened_by")
  if (is.null(by)) return(NULL)
  by <- by[rownames(by) %in% row.names(table), , drop = FALSE]
  sentences <- lapply(c("Lower", "Upper"), function(end) {
    labels <- paste(setdiff(by[, tolower(end)], NA), collapse = "; ")
    if (nzchar(labels)) paste0(end, " limits were widened by: ", labels, ".")
  })
  if (all(is.na(by))) return(NULL)
  paste(c("The limits allow for doubt about the model.", unlist(sentences)), collapse = " ")
}

# What a legend adds for a band that also covers the models with these `labels`.
covered_label <- function(labels) {
  labels <- setdiff(labels, NA)
  if (length(labels) == 0) return("")
  text <- paste(labels, collapse = "; ")
  if (nchar(text) > 36) text <- counted(length(labels), "other model")
  paste(", allowing for", text)
}

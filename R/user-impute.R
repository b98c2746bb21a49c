#' Fill in censored and missing values
#'
#' Replaces each censored or missing cell of a fit's data, such as a value below a limit of
#' detection. The replacement is given the cell's own range, its covariates, and all that is known
#' of the rest of its unit, other censored cells included.
#'
#' @details
#' **One imputation understates uncertainty.** Means and medians lack the scatter of the values that
#' they stand for, so the completed data have too little variance and distorted correlations. Draws
#' have that scatter, but take the fit's estimates as true, and any later analysis takes them as
#' observed. Its standard errors are then too small.
#'
#' For proper multiple imputations, let the estimates vary too: refit with a random weight for each
#' unit, and draw from each refit, as in the examples. (For long data, index the weights by the
#' unit's number.) Analyse each completed table, and pool the results by Rubin's rules. Put every
#' variable of that analysis into the fit. If the fit itself answers your question, use its own
#' intervals, which need no imputation.
#'
#' A mean is `Inf` for a right-censored or missing cell if some lifetimes never end, or if the tails
#' are too heavy. A median or a draw is `Inf` where that is the lifetime. A row with a weight gets
#' one draw, so repeat it in the data to draw for each of its units.
#'
#' Competing [modes][failure_modes] are imputed only if each failure has its cause and exact time.
#'
#' Draws are exact, by inverting each cell's distribution in turn, and follow [set.seed()]. With
#' more than four censored cells in a unit of wide data, probabilities come from a lattice rule, and
#' values have about three digits.
#'
#' @param fit A fit from [fit_smvbs()].
#' @param type String: `"mean"`, `"median"`, or `"draw"` for a joint draw of each unit's cells.
#' @return A data frame with a column for each response, in its own unit of time, and a row for each
#'   row of the data (of the `subset`, if there is one), in their order. Observed values are
#'   unchanged. Rows that the fit dropped for a missing response are imputed too. A row that lacks a
#'   covariate keeps what was observed, and has `NA` for the rest. Of a lifetime's
#'   [spells][smvbs_long], only the last changes, and its covariates are taken to go on.
#' @seealso [predict.smvbs_fit()], whose `given` asks the same of new units.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' # Ozone, as if it could not be measured below 15. Some days have no value at all.
#' air <- transform(airquality, ozone = pmax(Ozone, 15), detected = Ozone >= 15)
#' fit <- fit_smvbs(
#'   lifetimes(ozone = survival::Surv(ozone, detected, type = "left"), Temp) ~ 1, air,
#'   margin = "lognormal", dependence = "gaussian", na.action = na.pass
#' )
#' head(impute_smvbs(fit), 10)
#'
#' # Multiple imputations, and Rubin's rules for the mean of ozone.
#' completed <- replicate(20, impute_smvbs(update(fit, weights = rexp(153)), "draw")$ozone)
#' means <- colMeans(completed)
#' within <- mean(apply(completed, 2, var)) / 153
#' c(estimate = mean(means), std_error = sqrt(within + (1 + 1 / 20) * var(means)))
#' @export
impute_smvbs <- function(fit, type = c("mean", "median", "draw")) {
  fit <- check_fit(fit)
  type <- check_choice(type, "type", c("mean", "median", "draw"))
  rows <- rows_to_impute(fit)
  imputed <- imputed_cells(fit, rows$data, type)
  values <- rows$values
  values[rows$at, ] <- imputed
  warn_of_misfit_imputed(fit, rows$data)
  if (anyNA(values)) {
    warn(
      "input", "The fit cannot impute ", counted(sum(is.na(values)), "cell"), ", first in row ",
      (rows$labels %||% seq_len(nrow(values)))[match(TRUE, is.na(rowSums(values)))], ". That is ",
      "left as NA, since the row lacks a covariate or a label, or has a level that was not fitted."
    )
  }
  if (type == "mean" && any(imputed == Inf)) {
    inform(
      "boundary", "Under this fit, the mean is infinite for ", counted(sum(imputed == Inf), "cell"),
      ", as some lifetimes never end or the tails are heavy. Try type = \"median\"."
    )
  }
  columns <- lapply(seq_len(ncol(values)), function(j) with_unit(values[, j], fit$data$units[[j]]))
  labels <- if (!anyDuplicated(rows$labels)) rows$labels
  structure(
    columns, names = fit$data$columns, class = "data.frame",
    row.names = labels %||% .set_row_names(nrow(values))
  )
}

# The cells of a sample, with those that are not observed imputed.
imputed_cells <- function(fit, data, type) {
  open <- !cell_kinds(data)$observed
  if (!any(open)) return(data$lower)
  if (has_incomplete_rows(data)) {
    abort(
      "The failure in row ", row_label(data, match(TRUE, incomplete_rows(data))), " lacks its ",
      "cause or its exact time, so its modes have no ranges of their own to impute within. For ",
      "the life left under a mode, use predict() with `survived`."
    )
  }
  counts <- boxed_counts(data[names(data) != "entry"])
  check_joined_cells(fit, counts + (rowSums(by_unit(data, cell_kinds(data)$missing, FALSE)) > 0))
  law <- distribution_at(fit, own_covariates(data))
  law$model$coordinates <- data$long$size
  problem <- c(law_problem(law, data$lower, law$side), list(upper = data$upper))
  shares <- replace(array(0.5, dim(open)), open & type == "draw", runif(sum(open & type == "draw")))
  found <- cpp_impute(problem, law_theta(law), type, shares, thread_count())
  pmin(pmax(with_ended_times(found, law), data$lower), data$upper)
}

warn_of_misfit_imputed <- function(fit, data) {
  unfitted <- intersect(fit$choice$unfitted, which(colSums(!cell_kinds(data)$observed) > 0))
  if (length(unfitted) == 0) return(invisible())
  columns <- quoted(data$columns[unfitted])
  warn("misfit", "No model that was tried fits ", columns, ", so imputed values may be far off.")
}

# The user's rows: their `labels`, and their observed `values`, with NA in the other cells. Those
# `at` some positions can be imputed, and make the sample `data`.
rows_to_impute <- function(fit) {
  data <- fit$data
  if (length(data$na.action) == 0) {
    own <- data$spells %||% data
    given <- own$given %||% seq_len(nrow(own$lower))
    at <- given[data$places[, 2] %||% TRUE]
    values <- in_data_order(data, unname(own$lower))
    return(list(data = data, at = at, values = values, labels = own$rows[order(given)]))
  }
  table <- rows_as_given(fit)
  labels <- attr(table, "labels")
  cells <- new_cells(fit, table)
  limits <- cell_limits(cells)
  values <- unname(ifelse(limits$lower == limits$upper, limits$lower, NA))
  kept <- seq_len(nrow(table))[-data$na.action]
  if (!is.null(data$spells)) {
    values[kept, ] <- in_data_order(data, data$spells$lower)
    at <- kept[data$spells$given[data$places[, 2]]]
    return(list(data = data, at = at, values = values, labels = labels))
  }
  at <- sort(c(kept, intersect(data$na.action, rows_with_covariates(fit, table))))
  # A sample has no row without a lifetime, so an empty cell is read as one that outlasted a moment.
  moment <- 1e-300
  cells <- cells[at, ]
  cells[is.na(cells) | is_age_zero(cells)] <- new_lifetimes(complex(1, moment, Inf))
  sample <- new_sample(fit, some_rows(table, at), 1, na.pass, cells)
  sample$lower[sample$lower == moment] <- 0
  list(data = sample, at = at, values = values, labels = labels)
}

# The variables that were read, in all the rows of the subset, whose `labels` are an attribute.
rows_as_given <- function(fit) {
  source <- source_of(fit)
  source$omitted <- NULL
  if (has_formula(fit$data)) {
    table <- fitted_variables(fit, source = source)
    return(structure(table, labels = if (.row_names_info(table) > 0) attr(table, "row.names")))
  }
  table <- as_new_rows(source$columns, fit$data)
  labels <- row_labels(source$columns)
  rows <- source$values$subset
  if (is.null(rows)) return(structure(table, labels = labels))
  rows <- subset_rows(rows, list(lower = table, rows = labels))
  structure(some_rows(table, rows), labels = labels[rows] %||% rows)
}

# The rows of a `table` that have every variable but the response, and no level that is new.
rows_with_covariates <- function(fit, table) {
  if (!has_formula(fit$data)) return(seq_len(nrow(table)))
  covariates <- withCallingHandlers(
    covariate_matrix(new_covariates(fit$data, table)),
    smvbs_error = function(error) tryInvokeRestart("take_as_missing")
  )
  labels <- lapply(names(grouping_variables(fit$data)), fitted_argument, fit = fit, newdata = table)
  which(do.call(complete.cases, c(list(cbind(covariates, numeric(nrow(table)))), labels)))
}

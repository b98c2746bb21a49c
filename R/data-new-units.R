# Rows that are censored at age zero add nothing to a likelihood, so a fit leaves them out as it
# does rows with an NA. But they are units at risk, and `data$new_units` keeps their rows of the
# model frame for a forecast.

# The units that a forecast is for. They have `covariates`, as in a grid. Each group of like units
# has its row of those, its age, its size, and the time from now at which it `starts` to run.
new_fleet <- function(covariates, rows, ages, counts, starts = 0 * ages) as.list(environment())

# A fleet, followed by the fit's units of age zero.
with_new_units <- function(fleet, data) {
  if (is.null(data$new_units)) return(fleet)
  counts <- as.double(data$new_units[["(weights)"]] %||% rep(1, nrow(data$new_units)))
  frame <- data$new_units[counts > 0, , drop = FALSE]
  counts <- counts[counts > 0]
  if (length(counts) == 0) return(fleet)
  with_unaged_groups(fleet, function(role) new_unit_predictor(data, role, frame), counts)
}

# Adds groups of new units, which enter service `starts` from now. `predictor_of(role)` gives their
# `design` and `offset`.
with_unaged_groups <- function(fleet, predictor_of, counts, starts = 0) {
  n <- length(counts)
  stacked <- function(predictors) {
    Map(function(old, role) {
      new <- predictor_of(role)
      list(design = rbind(old$design, new$design), offset = rbind(old$offset, new$offset))
    }, predictors, names(predictors))
  }
  covariates <- fleet$covariates
  covariates$predictors <- stacked(covariates$predictors)
  if (!is.null(covariates$steps)) {
    # Each has one step, which goes on past its end as any last step does.
    steps <- covariates$steps
    covariates$places <- rbind(covariates$places, steps$size + cbind(1:n - 1, 1:n))
    covariates$steps <- new_steps(rbind(steps$lower, matrix(1, n)), stacked(steps$predictors))
  }
  rows <- covariates$size + seq_len(n)
  covariates$size <- covariates$size + n
  new_fleet(
    covariates, c(fleet$rows, rows), c(fleet$ages, numeric(n)), c(fleet$counts, counts),
    c(fleet$starts, rep_len(starts, n))
  )
}

# The `design` and `offset` of one predictor for the new units in `frame`.
new_unit_predictor <- function(data, role, frame) {
  model <- formula_model(data, role)
  remedy <- ". Describe the fleet with `newdata`, `age` and `count`."
  own <- model$frame[rep(1, nrow(frame)), , drop = FALSE]
  for (name in setdiff(names(covariate_columns(own)), "(weights)")) {
    values <- frame[[name]] %||%
      abort("The fit does not hold `", name, "` for its units of age zero", remedy)
    levels <- model$levels[[name]]
    unseen <- if (!is.null(levels)) unique(values[is.na(match_labels(values, levels))])
    if (length(unseen) > 0) {
      abort(
        "Level ", quoted(label_text(unseen)), " of `", name, "` has only units of age zero, so ",
        "the fit says nothing of their lives", remedy
      )
    }
    own[[name]] <- as_fitted_type(values, name, levels, own[[name]])
  }
  coded_rows(data, role, own)
}

# The conditions of a test, as users named them, for the probability and life-stress plots.

# A data frame of the formulas' variables, with the fit's rows. `given` is plot()'s `data`.
fitted_conditions <- function(fit, given) {
  data <- fit$data
  found <- data.frame(row.names = seq_len(nrow(data$lower)))
  if (!has_covariates(data)) return(found)
  source <- source_of(fit, data = given)
  rows <- match(data$spells$rows[first_spells(data)] %||% data$rows, source$rows)
  raw <- those(fitted_variables(fit, source = source), is.atomic)
  # Where a model frame has a variable, it is in the form that was fitted, without unused levels.
  frames <- lapply(unname(formula_models(data)), function(model) unclass(model$frame))
  values <- c(do.call(c, frames), some_rows(raw, rows))
  for (name in intersect(formula_variables(data), names(values))) {
    found[[name]] <- one_spelling(values[[name]])
  }
  if (is.null(tryCatch(suppressWarnings(new_covariates(data, found)), error = function(e) NULL))) {
    abort("This picture needs the formula's variables. Name them in the formula without `$`.")
  }
  found
}

# The rows of each distinct condition, in sorted order.
condition_groups <- function(conditions) {
  codes <- lapply(conditions, function(x) if (is.matrix(x)) x else xtfrm(x))
  rows_by_pattern(do.call(cbind, c(list(numeric(nrow(conditions))), unname(codes))))
}

condition_labels <- function(conditions) {
  parts <- Map(function(x, name) {
    text <- if (is.matrix(x)) apply(signif(x, 4), 1, toString) else x
    if (is.numeric(text)) text <- vapply(bare_numbers(text, name), format, "", digits = 4)
    paste(name, "=", text)
  }, conditions, names(conditions))
  make.unique(do.call(paste, c(unname(parts), sep = ", ")), " #")
}

# The row of each coordinate's cells that are not missing, and those `cells`.
present_rows <- function(data) {
  missing <- cell_kinds(data)$missing
  lapply(unname(coordinate_cells(data)), function(own) {
    cells <- own[!missing[own]]
    list(cells = cells, rows = (cells - 1) %% nrow(data$lower) + 1)
  })
}

# The position of the weighted median.
central <- function(values, weights) row_at_share(merged_rows(cbind(values), weights), 0.5 - 1e-9)

# Moves a time for each row of the distribution `from` to the same quantile of `to`.
moved_times <- function(times, from, to) {
  if (identical(from, to)) return(times)
  to <- law_rows(to, rep_len(seq_len(nrow(to$parameters$scale)), length(times)))
  idle <- Filter(function(part) {
    own <- c(from$parameters[part$law_roles], to$parameters[part$law_roles])
    part$keeps_ranks && length(unique(unlist(own, use.names = FALSE))) == 1
  }, all_parts)
  from <- without_parts(from, idle)
  to <- without_parts(to, idle)
  moved <- c(convert_cells(to, convert_cells(from, cbind(times), "score"), "time"))
  # Long after the last failure, a run-out's rank rounds to that of the cured.
  replace(moved, moved == Inf & times < Inf, max(moved[moved < Inf], 0))
}

# A function of coordinate k, conditions and probabilities, which gives the `estimate`, `lower` and
# `upper` of each quantile, with the probabilities varying fastest. One prediction serves all the
# columns of wide data.
quantile_source <- function(fit, settings) {
  known <- list()
  levels <- fit$data$long$levels
  # A rival with a scatter for each component reads it from the user's own variable.
  variable <- fit$data$long$variables$component
  variable <- if (is.name(variable)) setdiff(as.character(variable), formula_variables(fit$data))
  if (!is.null(levels)) fit$data$long$variables$component <- NULL
  function(k, conditions, p) {
    if (!is.null(levels)) {
      conditions[unique(c(grouping_column(fit$data, "component"), variable))] <- levels[k]
    }
    request <- list(conditions, p)
    same <- Position(function(entry) identical(entry$request, request), known)
    if (is.na(same)) {
      table <- banded_predictions(fit, conditions, settings, "quantile", p)
      known <<- c(list(list(request = request, table = table)), known)
      same <- 1
    }
    size <- nrow(conditions) * length(p)
    known[[same]]$table[seq_len(size) + size * if (is.null(levels)) k - 1 else 0, ]
  }
}

# `...` tells predict() what to predict.
banded_predictions <- function(fit, conditions, settings, ...) {
  fit <- fit$sharing$fit %||% fit
  if (settings$method == "none") {
    return(data.frame(
      estimate = c(predict(fit, conditions, ...)), lower = NA_real_, upper = NA_real_
    ))
  }
  table <- predict(
    fit, conditions, ...,
    interval = "confidence", level = settings$level, method = settings$method
  )
  as.data.frame(table)[c("estimate", "lower", "upper")]
}

# Adds the bands of the quantiles `found` at `curves`, and a key that says what they are. Only
# those of the series `shown` are drawn.
with_bands <- function(panel, curves, found, settings, shown = curves$series, along = "x") {
  if (settings$method == "none") return(panel)
  kind <- paste(if (settings$method == "wald") "Wald" else settings$method, "band")
  if (!all(curves$series %in% shown)) kind <- paste(kind, "(where it hides no other)")
  kind <- paste0(kind, settings$covered)
  panel$bands <- cbind(curves, setNames(found[c("lower", "upper")], paste0(along, c("min", "max"))))
  panel$series$band <- panel$series$series %in% shown
  panel$series <- rbind(
    panel$series, new_series(band_label(settings$level, kind), colours$data, band = TRUE)
  )
  panel
}

# For each coordinate, the rows of `newdata` that its panels show, with the fit's `conditions` that
# they set. A row that names a component belongs to that one alone.
further_conditions <- function(fit, newdata, conditions) {
  data <- fit$data
  if (is.null(newdata)) return(vector("list", length(coordinate_cells(data))))
  needed <- names(conditions)
  newdata <- if (is.data.frame(newdata)) with_fitted_names(newdata, needed)
  if (NROW(newdata) == 0 || !any(needed %in% names(newdata))) {
    abort(
      "`newdata` must be a data frame with values of ",
      if (length(needed) == 0) "the fit's covariates, which has none" else quoted(needed), "."
    )
  }
  further <- as.data.frame(with_fitted_units(fit, newdata))[intersect(needed, names(newdata))]
  if (anyNA(further)) abort("`newdata` has an NA, which gives no line to draw.")
  sources <- if (!is.null(data$long$levels)) {
    list(all.vars(data$long$variables$component), grouping_column(data, "component"))
  }
  source <- Find(function(names) length(names) > 0 & all(names %in% names(newdata)), sources)
  recorded <- c(all.vars(formula_model(data)$terms[[2]]), all.vars(data$long$variables$unit))
  # Any other column is probably a misspelt variable, for which a picture would put a tested value.
  unused <- setdiff(names(newdata), c(needed, source, recorded))
  if (length(unused) > 0) {
    warn(
      "input", "The picture cannot use ", quoted(unused), " of `newdata`, since the model's ",
      "variables are ", quoted(needed), ".", suggestion(unused[1], needed)
    )
  }
  component <- if (!is.null(source)) new_components(data, newdata)
  lapply(seq_along(coordinate_cells(data)), function(k) {
    own <- further[(component %||% k) == k, , drop = FALSE]
    if (nrow(own) > 0) own
  })
}

# Each row of `further`, with the value in the one row `reference` of each variable that it lacks.
completed_conditions <- function(further, reference) {
  result <- reference[rep(1, nrow(further)), , drop = FALSE]
  result[names(further)] <- lapply(further, one_spelling)
  result
}

# The data that count, on a scale where each coordinate has one distribution. The result has:
#   lower, upper, entry, shown, weights, and the kinds of cell_kinds()   a value for each cell
#   cells, labels   the positions and the name of each coordinate's cells
#   law             their distribution, with one row and a column for each coordinate
#   data            the data themselves
plotted_data <- function(fit) {
  data <- fit$data <- counted_rows(fit$data)
  law <- distribution_at(fit)
  cells <- coordinate_cells(data)
  limits <- list(
    lower = data$lower, upper = data$upper %||% data$lower, entry = data$entry %||% (0 * data$lower)
  )
  selected <- hides_entries(fit)
  if (selected) limits <- conditional_scores(fit)
  scales <- Map(common_scale, list(fit), list(law), unname(cells), seq_along(cells), selected)
  for (k in seq_along(cells)) {
    for (part in names(limits)) {
      limits[[part]][cells[[k]]] <- scales[[k]]$convert(limits[[part]][cells[[k]]])
    }
  }
  coordinates <- seq_along(cells)
  if (has_clusters(data)) coordinates <- rep(1, min(coordinate_count(data), 2))
  # One distribution is put together from those of the coordinates.
  joint <- Reduce(function(law, other) {
    law$parameters <- Map(cbind, law$parameters, other$parameters)
    parts <- c("margins", "origin", "columns")
    law$model[parts] <- Map(c, law$model[parts], other$model[parts])
    law
  }, lapply(scales[coordinates], `[[`, "law"))
  c(limits, cell_kinds(data), list(
    shown = ifelse(limits$lower > 0, limits$lower, limits$upper), data = data,
    cells = unname(cells), weights = array(row_weights(data), dim(data$lower)),
    labels = sprintf(vapply(scales, `[[`, "", "label"), cell_labels(data)), law = joint
  ))
}

cell_labels <- function(data) {
  labels <- data$columns
  # An older fit names a response in intervals after its lower limit, which an axis does not show.
  for (call in calls_to(role_formula(data)[[2]], "Surv")) {
    lower <- deparse1(interval_ends(call)[[1]])
    labels[labels == lower] <- response_label(call, length(labels) == 1)
  }
  components <- names(coordinate_cells(data))
  if (identical(components, data$columns)) labels else paste0(labels, ": ", components)
}

# Kaplan-Meier curves allow for a lifetime's own entry, but not for those of others in its unit, nor
# for an entry beside other kinds of censoring. The fit must then take the entries out.
hides_entries <- function(fit) {
  data <- fit$data
  joined <- coordinate_count(data) > 1 && any(in_dependence(fit$kinds))
  !is.null(data$entry) && (joined || any(cell_kinds(data)$censored & data$upper < Inf))
}

# One `law` for the `cells` of coordinate k, a function to `convert` their limits to it, and a
# `label` for the result. If `selected`, the limits are normal deviates.
common_scale <- function(fit, law, cells, k, selected) {
  own <- cell_law(law, cbind(cells))
  first <- law_rows(own, 1)
  varying <- names(Filter(function(x) max(x) > min(x) + 1e-9, own$parameters))
  if (!is.null(own$steps)) varying <- "steps"
  if (!selected && length(varying) == 0) return(list(law = first, convert = identity, label = "%s"))
  proper <- length(share_roles(law)) == 0 && all(law$side[cells] == 0)
  if (!selected && identical(varying, "scale") && proper) {
    medians <- cell_medians(fit, law)[cells]
    first$model$origin <- first$model$origin / medians[1]
    return(list(law = first, convert = function(t) t / medians, label = "%s / fitted median"))
  }
  typical <- typical_law(law, cells)
  convert <- function(x) if (selected) score_times(x, typical, k) else moved_times(x, own, typical)
  list(law = typical, convert = convert, label = "%s, standardised")
}

# The times of coordinate k that have these normal deviates, under the distribution of one cell.
score_times <- function(z, law, k) {
  ask_margin(law, k, "quantile", pnorm(ifelse(is.finite(z), pmin(z, 8), z)))
}

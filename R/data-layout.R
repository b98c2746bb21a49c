# How the rows of a sample form units, for callers that serve wide and long data alike.

layout_label <- function(data) {
  long <- data$long
  rows <- counted(nrow(data$lower), if (is.null(data$spells)) "row" else "lifetime")
  if (!is.null(data$spells)) rows <- paste(counted(nrow(data$spells$lower), "spell"), "of", rows)
  if (is.null(long) && !is.null(data$spells)) return(rows)
  noun <- if (is.null(data$modes)) "column" else "failure mode"
  if (is.null(long)) return(paste(rows, "of", counted(length(data$columns), noun)))
  units <- paste(rows, "in", counted(unit_count(data), "unit"))
  if (!has_clusters(data)) return(paste(units, "with the components", toString(long$levels, 60)))
  paste(units, "of", paste(unique(range(unit_sizes(long))), collapse = " to "))
}

grouping_columns <- function(data) {
  long <- data$long
  columns <- list(
    unit = long$labels[long$unit], component = long$levels[long$component],
    correlation = long$values
  )
  columns <- columns[names(long$variables)]
  setNames(columns, vapply(names(columns), function(name) {
    variable <- long$variables[[name]]
    if (is.name(variable)) as.character(variable) else grouping_column(data, name)
  }, ""))
}

# A bootstrap of rows would take the copies of a lifetime for more lifetimes of its unit.
refuse_resampled_rows <- function(old, new) {
  if (is.null(old$long) || is.null(new$long) || nrow(new$lower) != nrow(old$lower)) return()
  units <- lapply(list(old$long, new$long), function(long) plain_text(long$labels)[long$unit])
  before <- paste(units[[1]], old$lower)
  after <- paste(units[[2]], new$lower)
  drawn <- all(after %in% before) && !identical(sort(after), sort(before))
  if (drawn && !identical(units[[1]], units[[2]])) {
    abort(
      "The new data are the fit's rows, drawn with repeats, but the rows of a unit are dependent. ",
      "Use bootstrap_smvbs(), or draw whole units and give each draw a label of its own."
    )
  }
}

# The expressions that gave `unit`, `component` and the variable of `correlation`, by name.
# Wide data have none.
grouping_variables <- function(data) data$long$variables

# For each cell, its coordinate within its unit.
cell_coordinates <- function(data) {
  if (is.null(data$long)) col(data$lower) else row_coordinates(data$long)
}

# A unit as the subject of a message.
unit_name <- function(data, unit) {
  row <- row_label(data, first_rows(data)[unit])
  paste(if (is.null(data$long)) "Row" else "The unit of row", row)
}

# Labels a matrix with a row for each unit. Rows that na.exclude() set aside return if each is one.
labelled_by_unit <- function(data, values) {
  rownames(values) <- unit_labels(data)
  if (is.null(data$long)) naresid(data$na.action, values) else values
}

# The cells of two coordinates, with a row for each unit. A cluster's rows are paired with the next
# in their unit.
cell_pairs <- function(data, pair) {
  if (!has_clusters(data)) {
    return(by_unit(data, array(seq_along(data$lower), dim(data$lower)))[, pair, drop = FALSE])
  }
  members <- data$long$members
  cbind(members, c(members[-1], NA))[-data$long$starts[-1], , drop = FALSE]
}

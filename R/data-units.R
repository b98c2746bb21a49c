# Long data have one lifetime a row, and one margin. Their `long` is a list of:
#   unit, labels       the number of each row's unit, and each unit's label, in sorted order
#   component, levels  the same for components; NULL for clusters, whose rows have none
#   size               the number of coordinates: of components, or of rows in the largest unit
#   members, starts    the rows in order of unit, and how many come before each unit and at the end
#   variables          the expressions of `unit`, `component` and the variable of `correlation`
#   correlation        what the user said of it (see model-correlation.R), or NULL
#   values, positions  that variable in each row, and the number that its structure makes of it.
#                      A unit's members are in order of position
#
# The functions that take `data` also serve wide data, where a row is a unit.

# The column of new data that gives each row's "unit" or "component" directly.
grouping_column <- function(data, name) {
  if (name %in% formula_variables(data)) paste0(".", name) else name
}

# `codes` are those of the `groupings` in the rows that are left.
new_long <- function(codes, groupings, rows) {
  long <- list(
    unit = codes$unit, labels = groupings$unit$labels,
    variables = lapply(groupings, `[[`, "variable")
  )
  long$values <- groupings$correlation$labels[codes$correlation]
  component <- codes$component
  if (!is.null(component)) {
    used <- tabulate(component, length(groupings$component$labels)) > 0
    long$component <- cumsum(used)[component]
    long$levels <- label_text(groupings$component$labels[used])
  }
  long <- index_members(long)
  long$size <- if (is.null(component)) max(unit_sizes(long)) else length(long$levels)
  check_size(0, length(long$levels), limits$fit_columns)
  check_components(long, rows)
  long
}

index_members <- function(long) {
  sizes <- tabulate(long$unit, length(long$labels))
  if (any(sizes == 0)) {
    long$unit <- cumsum(sizes > 0)[long$unit]
    long$labels <- long$labels[sizes > 0]
  }
  within <- long$component %||% long$positions %||% long$unit
  long$members <- order(long$unit, within, method = "radix")
  long$starts <- c(0L, cumsum(sizes[sizes > 0]))
  long
}

check_components <- function(long, rows) {
  if (is.null(long$component)) return(invisible())
  cell <- (long$unit - 1) * length(long$levels) + long$component
  twice <- anyDuplicated(cell)
  if (twice > 0) {
    abort(
      "Row ", rows[twice], " repeats the component `", long$levels[long$component[twice]],
      "` of unit ", long$labels[long$unit[twice]], ", which row ", rows[match(cell[twice], cell)],
      " has already. Correct it, or leave `component` out if a unit's rows are exchangeable."
    )
  }
}

# A unit that is chosen twice becomes two.
select_units <- function(data, units) {
  long <- data$long
  if (is.null(long)) return(select_rows(data, units))
  sizes <- unit_sizes(long)[units]
  rows <- long$members[sequence(sizes, long$starts[units] + 1L)]
  data <- select_rows(data, rows)
  data$long$unit <- rep(seq_along(units), sizes)
  data$long$labels <- long$labels[units]
  data$long <- index_members(data$long)
  data
}

unit_sizes <- function(long) diff(long$starts)

unit_count <- function(data) if (is.null(data$long)) nrow(data$lower) else length(data$long$labels)

row_units <- function(data) data$long$unit %||% seq_len(nrow(data$lower))

# What a correlation structure knows of each row; NULL if none needs anything.
row_positions <- function(data) data$long$positions

first_rows <- function(data) {
  long <- data$long
  if (is.null(long)) seq_len(nrow(data$lower)) else long$members[utils::head(long$starts, -1) + 1L]
}

unit_weights <- function(data) {
  if (is.null(data$long)) row_weights(data) else row_weights(data)[first_rows(data)]
}

# Whether units have rows without components, however those are correlated.
has_clusters <- function(data) !is.null(data$long) && is.null(data$long$component)

coordinate_count <- function(data) data$long$size %||% length(data$columns)

coordinate_names <- function(data) {
  if (is.null(data$long)) return(data$columns)
  data$long$levels %||% paste("row", seq_len(data$long$size))
}

# Each row's component, or else its place in its unit.
row_coordinates <- function(long) {
  long$component %||% replace(long$unit, long$members, sequence(unit_sizes(long)))
}

# From a value for each cell of the data to a matrix of units by coordinates.
by_unit <- function(data, values, fill = NA) {
  long <- data$long
  if (is.null(long)) return(values)
  check_size(length(long$labels), long$size, Inf)
  result <- matrix(fill, length(long$labels), long$size)
  replace(result, cbind(long$unit, row_coordinates(long)), values)
}

# The positions of each coordinate's cells, by name. The rows of a cluster are of one kind.
coordinate_cells <- function(data) {
  n <- nrow(data$lower)
  long <- data$long
  if (is.null(long$component)) {
    return(lapply(setNames(seq_along(data$columns), data$columns), function(j) (j - 1) * n + 1:n))
  }
  lapply(setNames(seq_len(long$size), long$levels), function(k) which(long$component == k))
}

# A generator for each coordinate, and then the skewing one.
unit_generators <- function(generators, data) {
  if (is.null(data$long)) generators else generators[c(rep(1, data$long$size), 2)]
}

# Which coordinates each unit has.
present_cells <- function(data) by_unit(data, !cell_kinds(data)$missing, FALSE)

unit_noun <- function(data) if (is.null(data$long)) "row" else "unit"

unit_labels <- function(data) {
  plain_text(data$long$labels %||% data$rows %||% seq_len(nrow(data$lower)))
}

reweighted <- function(data, weights) {
  data$weights <- weights[row_units(data)]
  counted_rows(data)
}

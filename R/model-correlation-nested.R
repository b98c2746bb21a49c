# Groups within a unit: its rows have rho, and those that also share a label have rho.<variable>.
# A row's position is the number of its label, which means nothing outside its unit.

nested_rho_names <- function(data) c("rho", paste0("rho.", correlation_name(data$long$correlation)))

# For each row in the order of the units' members, the number of its group.
nested_groups <- function(long) {
  cumsum(c(TRUE, diff(long$unit[long$members]) != 0 | diff(long$positions[long$members]) != 0))
}

# How many pairs of a unit's rows have different labels, and how many have the same.
nested_pairs <- function(data) {
  long <- data$long
  groups <- nested_groups(long)
  rows <- tabulate(groups)[groups]
  weights <- row_weights(data)[long$members]
  whole <- unit_sizes(long)[long$unit[long$members]]
  c(sum(weights * (whole - rows)), sum(weights * (rows - 1))) / 2
}

check_nested_data <- function(data, held) {
  values <- held$dependence
  names <- nested_rho_names(data)
  variable <- correlation_name(data$long$correlation)
  if (isTRUE(values[1] > values[2])) {
    abort(
      "`fixed` gives `", names[2], "` the value ", values[2], ", which is below `rho`, ", values[1],
      ". Rows that share a label are at least as alike as other rows of their unit."
    )
  }
  if (is.na(values[1]) && values[2] %in% 0) {
    abort("With `", names[2], "` at 0, `rho` can only be 0 too. Hold both with `fixed`.")
  }
  unseen <- is.na(values) & nested_pairs(data) == 0
  if (unseen[2]) {
    abort(
      "No two rows of a unit have the same `", variable, "`, so `", names[2], "` has no estimate. ",
      "Use correlation = ~1",
      if (max(data$long$positions) < coordinate_count(data)) {
        paste0(", or component = ", variable, " for a correlation between each two labels")
      }, "."
    )
  }
  if (unseen[1]) {
    abort(
      "Each unit has only one `", variable, "`, so `rho`, that of rows with different labels, has ",
      "no estimate. `unit` is the outer grouping, so if units lie within `", variable, "`, swap ",
      "the two. Otherwise use correlation = ~1, or ~ factor(", variable, ") for a correlation in ",
      "each level."
    )
  }
  if (is.na(values[2]) && has_copied_groups(data)) {
    abort(
      "All rows of a unit with the same `", variable, "` are copies of each other, so they are ",
      "one measurement and have no joint density. Keep one of each, and use correlation = ~1."
    )
  }
}

has_copied_groups <- function(data) {
  rows <- data$long$members
  later <- which(diff(nested_groups(data$long)) == 0) + 1
  is_copy <- function(x) is.null(x) || all(x[rows[later], ] == x[rows[later - 1], ])
  is_copy(data$lower) && is_copy(data$upper) && any(cell_kinds(data)$observed[rows[later]])
}

nested_structure <- list(
  blocks = list(nested_rho = new_block(
    "dependence", nested_rho_names,
    range = function(data) c(0, 1), reach = 10, null = 0, pairwise = TRUE, ordered = TRUE,
    end_note = paste(
      "A correlation that is 0, or equal to the other, is at an end of its range. It has none, and",
      "the rest take that as known."
    )
  )),
  term = function(group) "nested",
  positions = function(values, correlation) {
    group_codes(values, correlation_name(correlation))$codes - 1
  },
  correlations = function(joint, first, second) joint$nested_rho[1 + (first == second)],
  pair_labels = function(correlation, first, second) {
    paste(c("Different", "Same"), correlation_name(correlation))[1 + (first == second)]
  },
  phrase = function(correlation) {
    paste0("nested, with groups of `", correlation_name(correlation), "` within a unit")
  },
  core = function(model, data) list(name = "nested"),
  check_data = check_nested_data
)

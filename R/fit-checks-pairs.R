# Refuses coordinates that are one measurement, when their dependence is to be estimated.
check_proportional <- function(data, dependence, held) {
  if (has_clusters(data)) return(check_copies(data, held))
  values <- by_unit(data, data$lower)
  for (inversely in c(FALSE, TRUE)) {
    is_suspect <- length(cpp_proportional_columns(values, inversely)) > 0
    if (is_suspect) check_pairs(data, values, inversely, dependence, held)
  }
}

check_pairs <- function(data, values, inversely, dependence, held) {
  pairs <- correlation_pairs(ncol(values))
  for (k in which(held$joined[pairs])) {
    pair <- pairs[k, ]
    if (length(cpp_proportional_columns(values[, pair], inversely)) == 0) next
    observed <- by_unit(data, cell_kinds(data)$observed)[, pair, drop = FALSE]
    both <- observed[, 1] & observed[, 2]
    if (!any(both) || !scores_can_coincide(data, pair, inversely, dependence, held)) next
    if (all(observed[, 1] == observed[, 2])) {
      names <- coordinate_names(data)[pair]
      abort(
        if (length(data$columns) > 1) "Columns `" else "Components `", names[1], "` and `",
        names[2], "` are ", if (inversely) "inversely ", "proportional, so they are one ",
        "measurement and have no joint density. Remove one of them."
      )
    }
    # Competing modes share their times, and a tie among them leaves most likelihoods bounded.
    dependence$check_tie(data, pair, row_label(data, first_rows(data)[which(both)[1]]))
  }
}

# Whether the free parameters can give two proportional coordinates the same latent scores, or
# scores of the same signs where that is enough.
scores_can_coincide <- function(data, pair, inversely, dependence, held) {
  cells <- cell_pairs(data, pair)
  margins <- pmin(pair, length(data$columns))
  can_meet <- function(role, values, sign) {
    sides <- Map(function(j, k) {
      rows <- row(data$lower)[cells[, k]]
      own <- held_predictor(data, held, role, j)
      list(left = (values[, j] - own$known)[rows], free = own$free[rows, , drop = FALSE])
    }, margins, 1:2)
    # Coordinates with one margin share their coefficients.
    join <- if (margins[1] == margins[2]) `-` else cbind
    in_span(sides[[1]]$left - sign * sides[[2]]$left, join(sides[[1]]$free, sign * sides[[2]]$free))
  }
  (dependence$signs_suffice || can_meet("shape", 0 * data$lower, 1)) &&
    can_meet("scale", log(data$lower), if (inversely) -1 else 1)
}

check_copies <- function(data, held) {
  first <- first_rows(data)[row_units(data)]
  copied <- function(x) all(x == x[first])
  if (!copied(data$lower) || !copied(data$upper %||% data$lower)) return(invisible())
  repeated <- match(TRUE, cell_kinds(data)$observed & first != seq_along(first))
  if (!is.na(repeated) && copied(held_predictor(data, held, "scale", 1)$known)) {
    abort(
      "The rows of each unit have the same time, as rows ", row_label(data, first[repeated]),
      " and ", row_label(data, repeated), " do, so they are one measurement and have no joint ",
      "density. Keep one row of each unit."
    )
  }
}

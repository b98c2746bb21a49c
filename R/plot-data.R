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
  scales <- lapply(seq_along(cells), function(k) common_scale(law, cells[[k]], k, selected))
  for (k in seq_along(cells)) {
    for (part in names(limits)) {
      limits[[part]][cells[[k]]] <- scales[[k]]$convert(limits[[part]][cells[[k]]])
    }
  }
  coordinates <- if (is_exchangeable(data)) rep(1, min(data$long$size, 2)) else seq_along(cells)
  reference <- function(part) rbind(vapply(scales, `[[`, 0, part)[coordinates])
  c(limits, cell_kinds(data), list(
    shown = ifelse(limits$lower > 0, limits$lower, limits$upper), data = data,
    cells = unname(cells), weights = array(row_weights(data), dim(data$lower)),
    labels = sprintf(vapply(scales, `[[`, "", "label"), cell_labels(data)),
    law = list(
      alpha = reference("alpha"), beta = reference("beta"),
      joint = marginal_joint(law$joint, seq_along(coordinates))
    )
  ))
}

cell_labels <- function(data) {
  labels <- data$columns
  # A response in intervals has the name of its lower limit, which is not what an axis shows.
  for (call in calls_to(data$model$formula[[2]], "Surv")) {
    given <- match.call(function(time, time2, event, type, origin, ...) NULL, call)
    if (!is.character(given$type) || !startsWith(given$type, "i")) next
    limits <- paste(deparse1(given[["time"]]), "to", deparse1(given[["time2"]]))
    labels[labels == response_label(call)] <- paste0("Lifetime (", limits, ")")
  }
  if (is.null(data$long$levels)) labels else paste0(labels, ": ", data$long$levels)
}

# Kaplan-Meier curves allow for a lifetime's own entry, but not for those of others in its unit, nor
# for an entry beside other kinds of censoring. The fit must then take the entries out.
hides_entries <- function(fit) {
  data <- fit$data
  joined <- coordinate_count(data) > 1 && any(in_dependence(fit$kinds))
  !is.null(data$entry) && (joined || any(cell_kinds(data)$censored & data$upper < Inf))
}

# One `alpha` and `beta` for the `cells` of coordinate k, a function to `convert` their limits to
# that law, and a `label` for the result. If `selected`, the limits are normal deviates.
common_scale <- function(law, cells, k, selected) {
  alpha <- law$alpha[cells]
  beta <- law$beta[cells]
  side <- law$side[cells] %||% numeric(length(cells))
  shared <- !selected && is_constant(alpha)
  if (shared && is_constant(beta)) {
    return(list(alpha = alpha[1], beta = beta[1], convert = identity, label = "%s"))
  }
  if (shared && all(side == 0)) {
    medians <- cell_medians(law)[cells]
    return(list(
      alpha = alpha[1], beta = beta[1] / medians[1], convert = function(t) t / medians,
      label = "%s / fitted median"
    ))
  }
  typical <- if (any(side == 0)) sqrt(prod(range(alpha[side == 0]))) else 1
  reference <- list(alpha = matrix(typical), beta = matrix(1), joint = marginal_joint(law$joint, k))
  convert <- function(x) {
    if (!selected) return(to_lifetime(to_latent(x, alpha, beta), typical, 1))
    score_times(x, reference)
  }
  list(alpha = typical, beta = 1, convert = convert, label = "%s, standardised")
}

# The times that have these normal deviates, under a law of one cell.
score_times <- function(z, law) {
  margin_curve(law, 1, "quantile", pnorm(ifelse(is.finite(z), pmin(z, 8), z)))
}

is_constant <- function(x) max(x) <= min(x) * (1 + 1e-9)

# The cells of two coordinates in each unit that has both. Exchangeable rows are paired with the
# next in their unit.
paired_cells <- function(plotted, pair) {
  data <- plotted$data
  cells <- if (is_exchangeable(data)) {
    members <- data$long$members
    cbind(members, c(members[-1], NA))[-data$long$starts[-1], , drop = FALSE]
  } else {
    by_unit(data, array(seq_along(data$lower), dim(data$lower)))[, pair, drop = FALSE]
  }
  present <- array(!plotted$missing[c(cells)] %in% c(TRUE, NA), dim(cells))
  cells[present[, 1] & present[, 2], , drop = FALSE]
}

# A curve of margin j, under a law of one row.
margin_curve <- function(law, j, type, at) {
  margin <- coordinate_law(law, j)
  # A density is given within the support only.
  inside <- type != "density" | at > 0 | is_plain_score(margin)
  replace(0 * at, inside, exp(predict_coordinate(margin, type, at[inside])))
}

# Lifetimes in successive spells, which `id` joins. The data then have a row for each lifetime, with
# the covariates of its first spell, and:
#   spells   the data as they were given, in order of lifetime and time, with the place that each
#            row was `given` in, its `lifetime`, and their `labels`
#   places   for each lifetime, how many spells come before its first, and up to its last
#   steps    if any lifetime's covariates change, the spells as data-steps.R describes them

# `data` has a row for each spell, and so have the `groupings` in the model `frame`.
data_from_spells <- function(data, frame, groupings) {
  id <- frame[["(id)"]]
  sorted <- order(id, data$entry %||% id, data$lower, method = "radix")
  if (is.unsorted(sorted)) data <- select_rows(data, sorted)
  used <- tabulate(id, length(groupings$id$labels)) > 0
  data$given <- sorted
  data$lifetime <- cumsum(used)[id[sorted]]
  data$labels <- label_text(groupings$id$labels[used])
  # Rows that na.exclude() set aside have no place among the lifetimes.
  if (!is.null(data$na.action)) class(data$na.action) <- "omit"
  data <- in_succession(data)
  check_constant(data, data$weights, "`weights` count repeated lifetimes, so they")
  groupings$id <- NULL
  codes <- lapply(setNames(nm = names(groupings)), function(name) {
    own <- frame[[paste0("(", name, ")")]][sorted]
    check_constant(data, own, paste0("If `id` repeats its labels, paste() them. `", name, "`"))
    own[!duplicated(data$lifetime)]
  })
  first <- data$rows[!duplicated(data$lifetime)]
  join_spells(data, if (length(codes) > 0) new_long(codes, groupings, first))
}

# The spells, each starting exactly where the one before it ends.
in_succession <- function(spells) {
  later <- which(c(FALSE, diff(spells$lifetime) == 0))
  start <- spells$entry[later] %||% numeric(length(later))
  end <- spells$lower[later - 1]
  # As in survival's `timefix`, times that differ by less than this are one.
  rounding <- sqrt(.Machine$double.eps) * spells$lower[later]
  refuse <- function(faulty, ...) {
    k <- match(TRUE, faulty)
    if (is.na(k)) return()
    abort(
      "Row ", row_label(spells, later[k]), " of lifetime ",
      spells$labels[spells$lifetime[later[k]]], " starts at ", start[k], ", but row ",
      row_label(spells, later[k] - 1), " ends at ", end[k], ...
    )
  }
  refuse(
    start < end - rounding | spells$lower[later] <= end,
    ", so they overlap. Rows that share an `id` are successive spells, ",
    "in Surv(start, stop, status). Join whole lifetimes with `unit`."
  )
  refuse(
    start > end + rounding, ", which leaves a gap. Damage needs the covariates at every time, ",
    "so add that spell, or close the gap if no damage was done in it."
  )
  refuse(
    (spells$upper %||% spells$lower)[later - 1] < Inf, " in a failure, which only the last spell ",
    "can. For repeated events, fit the gaps between them, and join them with `unit`."
  )
  if (length(later) > 0) spells$entry[later] <- end
  spells
}

# For each spell, whether a vector or matrix differs from that of the spell before in its lifetime.
changes <- function(spells, x) {
  x <- cbind(x)
  n <- nrow(x)
  c(FALSE, diff(spells$lifetime) == 0 & rowSums(x[-1, , drop = FALSE] != x[-n, , drop = FALSE]) > 0)
}

check_constant <- function(spells, x, subject) {
  row <- if (is.null(x)) NA else match(TRUE, changes(spells, x))
  if (is.na(row)) return(invisible())
  abort(
    subject, " must stay the same within a lifetime, but row ", row_label(spells, row),
    " differs from row ", row_label(spells, row - 1), " of lifetime ",
    spells$labels[spells$lifetime[row]], "."
  )
}

# `long` is that of the lifetimes.
join_spells <- function(spells, long) {
  coded <- covariate_parts(spells)$predictors
  for (role in setdiff(names(coded), "scale")) {
    check_constant(
      spells, do.call(cbind, coded[[role]]),
      paste0("Miner's rule lets covariates act on the scale alone. The terms of `", role, "`")
    )
  }
  last <- cumsum(tabulate(spells$lifetime))
  first <- c(0L, last[-length(last)]) + 1L
  data <- select_rows(spells, first)
  data$given <- data$lifetime <- data$labels <- NULL
  data$rows <- spells$labels
  data$lower <- spells$lower[last, , drop = FALSE]
  upper <- spells$upper[last, , drop = FALSE]
  data$upper <- if (!identical(upper, data$lower)) upper
  data$long <- long
  data$spells <- spells
  data$places <- cbind(first - 1, last, deparse.level = 0)
  if (!is.null(coded$scale) && any(changes(spells, do.call(cbind, coded$scale)))) {
    data$steps <- new_steps(spells$lower, coded["scale"])
  }
  finish_data(data, na.pass)
}

# A table with a row for each spell given or each one fitted, in the order of a fit's spells. NULL
# if it is no such table.
in_spell_order <- function(fit, table) {
  given <- fit$data$spells$given
  dropped <- fit$na.action
  if (is.null(given) || !nrow(table) %in% (length(given) + c(0, length(dropped)))) return(NULL)
  if (nrow(table) > length(given)) table <- table[-dropped, , drop = FALSE]
  table[given, , drop = FALSE]
}

first_spells <- function(data) data$places[, 1] + 1

# The data with a row for each step, which has its lifetime's limits. Their design is the one that
# coefficients are estimated from.
step_rows <- function(data) {
  if (is.null(data$steps)) return(data)
  counts <- data$places[, 2] - data$places[, 1]
  rows <- sequence(counts, first_spells(data))
  scale <- data$steps$predictors$scale
  if (has_formula(data)) scale$model <- formula_model(data$spells)
  data$steps <- data$spells <- data$places <- data$long <- data$predictors$scale <- NULL
  data <- select_rows(data, rep(seq_along(counts), counts))
  with_predictor(data, "scale", select_parts(scale, rows))
}

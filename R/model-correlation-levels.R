# Exchangeable rows, with a correlation for each level of a factor that is constant within a unit.
# A row's position is the number of its level, from zero.

level_rho_names <- function(data) paste0("rho.", data$long$correlation$levels)

level_rho_range <- function(data) cbind(-1 / (data$long$correlation$largest - 1), 1)

level_settings <- function(values, long) {
  variable <- deparse1(long$variables$correlation)
  if (is_quantity(values) || is_date(values)) {
    abort(
      "In `correlation = ~ ", variable, "`, `", variable, "` is a number. If it is a time, write ",
      "correlation = ~ serial(", variable, "). For a correlation in each of its levels, write ",
      "~ factor(", variable, "), and for groups within a unit ~ nested(", variable, ")."
    )
  }
  found <- group_codes(values, variable)
  if (length(found$labels) > 2 && identical(match(values, values), match(long$unit, long$unit))) {
    abort(
      "`correlation = ~ ", variable, "` would give every unit a correlation of its own, since no ",
      "two share a level. For one that they share, write correlation = ~1."
    )
  }
  largest <- tapply(unit_sizes(long)[long$unit], found$codes, max)
  list(levels = label_text(found$labels), largest = pmax(as.double(largest), 2))
}

check_level_units <- function(long, rows) {
  first <- first_rows(list(long = long))[long$unit]
  odd <- match(TRUE, long$positions != long$positions[first])
  if (is.na(odd)) return(invisible())
  variable <- correlation_name(long$correlation)
  found <- long$correlation$levels[long$positions[c(first[odd], odd)] + 1]
  abort(
    "`correlation = ~ ", variable, "` gives each unit the correlation of its level, but unit ",
    long$labels[long$unit[odd]], " has `", found[1], "` in row ", rows[first[odd]], " and `",
    found[2], "` in row ", rows[odd], ". The nearest model is correlation = ~ nested(", variable,
    "), in which rows that share a label are more alike. It leaves out any difference between ",
    "the levels' correlations.",
    if (!anyDuplicated(cbind(long$unit, long$positions))) {
      paste0(" As no unit repeats a label, you may mean component = ", variable, ".")
    }
  )
}

check_level_pairs <- function(data, held) {
  long <- data$long
  paired <- long$positions[first_rows(data)][unit_sizes(long) > 1] + 1
  lone <- match(TRUE, tabulate(paired, length(held$dependence)) == 0 & is.na(held$dependence))
  if (!is.na(lone)) {
    abort(
      "No unit of the level `", long$correlation$levels[lone], "` has two rows, so its ",
      "correlation has no estimate. Hold `", level_rho_names(data)[lone], "` with `fixed`."
    )
  }
}

levels_structure <- list(
  blocks = list(level_rho = new_block(
    "dependence", level_rho_names,
    range = level_rho_range, reach = 10, null = 0, pairwise = TRUE, shared = TRUE,
    end_note = floor_note
  )),
  settings = level_settings,
  positions = function(values, correlation) {
    as.integer(as_fitted_type(values, correlation_name(correlation), correlation$levels, NULL)) - 1
  },
  check_units = check_level_units,
  correlations = function(joint, first, second) joint$level_rho[first + 1],
  pair_labels = function(correlation, first, second) correlation$levels[first + 1],
  phrase = function(correlation) {
    paste0("exchangeable, for each level of `", correlation_name(correlation), "`")
  },
  core = function(model, data) {
    settings <- list(largest = data$long$correlation$largest, floors = as.double(model$floors))
    list(name = "levels", settings = settings)
  },
  check_data = check_level_pairs,
  check_new_units = function(joint, long) {
    check_shared_rho(joint$level_rho[long$positions + 1], unit_sizes(long)[long$unit])
  }
)

# Serial correlation: rows that are d apart in time have rho^d, and with a nugget that times
# 1 - nugget. A row's position is its time over a typical step, so the core's rho is rho^step.

serial_link <- function(data) {
  step <- data$long$correlation$step
  list(
    to = function(rho) rho^step, from = function(theta) theta^(1 / step),
    slope = function(theta) theta^(1 / step - 1) / step
  )
}

serial_blocks <- list(
  serial_rho = new_block(
    "dependence", function(data) "rho", link = serial_link, natural = plain_link,
    range = function(data) c(0, 1), reach = 10, null = 0, pairwise = TRUE
  ),
  nugget = new_block(
    "dependence", function(data) "nugget", range = function(data) c(0, 1), reach = 10, null = 0
  )
)

serial_settings <- function(values, long) {
  variable <- deparse1(long$variables$correlation)
  if (!is_quantity(values) && !is_date(values)) {
    abort("serial() takes times, but `", variable, "` is ", described(values), ". Give numbers.")
  }
  times <- bare_numbers(values, variable)
  sorted <- order(long$unit, times)
  gaps <- diff(times[sorted])[diff(long$unit[sorted]) == 0]
  list(unit = unit_of(values), step = if (any(gaps > 0)) median(gaps[gaps > 0]) else 1)
}

check_serial_ties <- function(long, rows) {
  members <- long$members
  tie <- match(TRUE, diff(long$positions[members]) == 0 & diff(long$unit[members]) == 0)
  if (is.na(tie)) return(invisible())
  variable <- correlation_name(long$correlation)
  abort(
    "Rows ", rows[members[tie]], " and ", rows[members[tie + 1]], " of unit ",
    long$labels[long$unit[members[tie]]], " have the same `", variable, "`, so they would be ",
    "perfectly correlated. Use correlation = ~ serial(", variable, ", nugget = TRUE)."
  )
}

serial_structure <- list(
  blocks = serial_blocks["serial_rho"],
  term = function(time, nugget = FALSE) {
    if (check_flag(nugget, "nugget")) "serial-nugget" else "serial"
  },
  settings = serial_settings,
  positions = function(values, correlation) {
    in_unit(values, correlation$unit, correlation_name(correlation)) / correlation$step
  },
  check_units = check_serial_ties,
  correlations = function(joint, first, second) {
    (1 - (joint$nugget %||% 0)) * joint$serial_rho^(abs(first - second) * joint$correlation$step)
  },
  is_timed = TRUE,
  phrase = function(correlation) {
    variable <- correlation_name(correlation)
    paste0("serial; rho is that of rows 1 apart in `", variable, "`")
  },
  core = function(model, data) list(name = data$long$correlation$name)
)

nugget_structure <- replace(
  serial_structure, c("blocks", "check_units", "most_censored"),
  list(serial_blocks, nothing, function(data) 20)
)

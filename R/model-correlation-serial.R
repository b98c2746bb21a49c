# Serial correlation: rows that are d apart in time have rho^d, and with a nugget that times
# 1 - nugget. Its settings are:
#   unit, origin, step   a position is (time - origin) / step, and the core's rho is for a step
#   signed               whether the gaps are whole steps, so that rho may be negative
#   usual_gap            in steps
#   tied                 whether any unit has two rows at one time

# Positions that differ by less than this do so by rounding.
least_gap <- 1e-6

# For each of the `sorted` rows, the gap to the next of its unit, or NA.
next_gaps <- function(long, times = long$positions, sorted = long$members) {
  gaps <- times[c(sorted[-1], NA)] - times[sorted]
  gaps[long$starts] <- NA
  gaps
}

unit_gaps <- function(...) {
  gaps <- next_gaps(...)
  gaps[is.finite(gaps)]
}

is_whole_steps <- function(gaps) all(abs(gaps - round(gaps)) < least_gap)

serial_settings <- function(values, long) {
  variable <- deparse1(long$variables$correlation)
  if (!is_quantity(values) && !is_date(values)) {
    abort("serial() takes times, but `", variable, "` is ", described(values), ". Give numbers.")
  }
  times <- bare_numbers(values, variable)
  every <- unit_gaps(long, times, order(long$unit, times, method = "radix"))
  gaps <- every[every > 1e-11 * mean(every)]
  if (length(gaps) == 0) gaps <- 1
  if (max(gaps) == min(gaps)) gaps <- gaps[1]
  usual <- median(gaps)
  if (usual > 1e10) {
    abort(
      "Rows are about ", signif(usual, 2), " apart in `", variable, "`, so the correlation of ",
      "rows 1 apart would round to 1. Give the times in a larger unit."
    )
  }
  # With no gap below 1, the likelihood is smooth at rho = 0.
  step <- max(min(gaps), 1e-5 * usual)
  # If few gaps are one step, chance decides whether the correlation alternates.
  signed <- is_whole_steps(gaps / step) && mean(gaps < 1.5 * step) >= 0.25
  if (signed) step <- sum(gaps) / sum(round(gaps / step))
  list(
    unit = unit_of(values), origin = min(times[is.finite(times)], Inf), step = step,
    signed = signed, usual_gap = if (signed) 1 else usual / step,
    tied = any(every < least_gap * step)
  )
}

# Over a unit of time that is many gaps long, a correlation can underflow. So logs below the first
# of these are squeezed into the room above the second, and the value still tells the angle.
least_logs <- c(-575, -690)

squeezed_log <- function(x) {
  ifelse(x < least_logs[1], least_logs[2] - diff(least_logs) * least_logs[1] / x, x)
}

true_log <- function(value) {
  x <- log(value)
  is_squeezed <- x < least_logs[1] & x > least_logs[2]
  ifelse(is_squeezed, diff(least_logs) * least_logs[1] / (least_logs[2] - x), x)
}

# The optimiser holds an angle, of which the correlation is a power of the sine. So an end of the
# range is an ordinary maximum, and an angle that is `near` one of them stands for it.
sine_link <- function(power, signed = FALSE, near = c(2e-4, 2e-4)) {
  logs <- function(angle) -power * log1p(tan(angle)^-2) / 2
  inside <- function(angle) (signed | abs(sin(angle)) >= near[1]) & abs(cos(angle)) >= near[2]
  from <- function(angle) {
    size <- ifelse(inside(angle), exp(squeezed_log(logs(angle))), round(sin(angle)^2))
    if (signed) sign(sin(angle)) * size else size
  }
  list(
    to = function(value) {
      log_sine <- true_log(abs(value)) / power
      sign(value) * atan2(exp(log_sine), sqrt(-expm1(2 * log_sine)))
    },
    from = from,
    slope = function(angle) {
      x <- logs(angle)
      squeeze <- ifelse(x < least_logs[1], diff(least_logs) * least_logs[1] / x^2, 1)
      slope <- from(angle) * squeeze * power / tan(angle)
      ifelse(inside(angle) & is.finite(slope) & slope != 0, slope, 1)
    }
  )
}

# From the angle to the correlation at a lag of so many steps.
serial_link <- function(data, steps = 1 / data$long$correlation$step) {
  own <- data$long$correlation
  reaches_one <- own$name != "serial"
  sine_link(steps * (2 - own$signed), own$signed, 2e-4 * c(1, reaches_one / sqrt(own$usual_gap)))
}

serial_blocks <- list(
  serial_rho = new_block(
    "dependence", function(data) "rho",
    link = serial_link, natural = function(data) serial_link(data, 1),
    range = function(data) c(-data$long$correlation$signed, 1), null = 0, pairwise = TRUE,
    ends = -1:1, end_note = "A rho at an end of its range has none, and the rest take it as known."
  ),
  nugget = new_block(
    "dependence", function(data) "nugget",
    link = sine_link(2), range = function(data) c(0, 1), null = 0, ends = 0:1,
    end_note = "A nugget at an end of its range has none, and the rest take it as known."
  )
)

serial_correlations <- function(joint, first, second) {
  rho <- joint$serial_rho
  gaps <- abs(first - second)
  one_step <- exp(true_log(abs(rho)) * joint$correlation$step)
  (1 - (joint$nugget %||% 0)) * one_step^gaps * (if (rho < 0) (-1)^round(gaps) else 1)
}

check_serial_ties <- function(long, rows) {
  members <- long$members
  tie <- match(TRUE, next_gaps(long) < least_gap)
  if (is.na(tie)) return(invisible())
  variable <- correlation_name(long$correlation)
  abort(
    "Rows ", rows[members[tie]], " and ", rows[members[tie + 1]], " of unit ",
    long$labels[long$unit[members[tie]]], " have the same `", variable, "`, ",
    format(long$values[members[tie]]), ", so they would be perfectly correlated. The nearest ",
    "model is correlation = ~ serial(", variable, ", nugget = TRUE), which adds noise of its own ",
    "to each row. It leaves out any difference between tied rows and those very close in time, ",
    "and takes at most 20 censored rows in a unit."
  )
}

# Each parameter needs a lag of its own.
check_serial_lags <- function(data, held) {
  if (!data$long$correlation$tied && coordinate_count(data) > 2) return(invisible())
  gaps <- unit_gaps(data$long)
  if (length(gaps) == 0 || !anyNA(held$dependence)) return(invisible())
  variable <- correlation_name(data$long$correlation)
  if (max(gaps) < least_gap) {
    abort(
      "`", variable, "` never changes within a unit, so `rho` has no estimate. For rows that are ",
      "all correlated alike, use correlation = ~1."
    )
  }
  has_one_lag <- coordinate_count(data) == 2 && diff(range(gaps)) < least_gap
  if (has_one_lag && anyNA(held$by_kind$nugget)) {
    abort(
      "All pairs of rows are equally far apart in `", variable, "`, so `rho` and `nugget` cannot ",
      "be told apart. Use correlation = ~ serial(", variable, "), or hold one with `fixed`."
    )
  }
}

check_new_serial_units <- function(joint, long) {
  gaps <- unit_gaps(long)
  variable <- correlation_name(joint$correlation)
  if (joint$serial_rho < 0 && !is_whole_steps(gaps)) {
    abort(
      "`rho` is negative, so the rows of a unit must be whole steps of ",
      signif(joint$correlation$step, 7), " apart in `", variable, "`."
    )
  }
  if (identical(joint$nugget, 0) && any(gaps < least_gap)) {
    abort("The nugget is 0, so two rows of a unit cannot have the same `", variable, "`.")
  }
}

# `values` are those that a smaller model holds.
serial_null_laws <- function(values, fit) {
  own <- fit$data$long$correlation
  free <- fit$kinds[fit$free]
  held <- values[names(values) %in% free & !is.na(values)]
  rho <- held["serial_rho"]
  # Under independence, a nugget or the scale of uneven gaps is one more thing to choose by chance.
  is_loose <- "nugget" %in% free || own$usual_gap > 2
  if ((rho %in% 0 && is_loose) || held["nugget"] %in% 1) return("loose")
  rep("end", (rho %in% c(-1, 1, if (!own$signed) 0)) + (held["nugget"] %in% 0))
}

serial_lag <- function(correlation, lag) {
  unit <- correlation$unit
  name <- switch(unit$kind %||% "plain", Date = "days", POSIXct = "secs", unit$name)
  lag <- paste(c(plain_text(signif(lag, 4)), name), collapse = " ")
  paste0(lag, " apart in `", correlation_name(correlation), "`")
}

# A rho for a lag that the data do not have is hard to read.
serial_advice <- function(fit) {
  own <- fit$data$long$correlation
  lag <- own$usual_gap * own$step
  joint <- joint_at(fit, fit$coefficients)
  if (abs(log(lag)) < log(if (joint$serial_rho < 0) 1.001 else 3)) return(NULL)
  paste0(
    "Successive rows are usually ", serial_lag(own, lag), ", and then have the correlation ",
    signif(serial_correlations(joint, 0, own$usual_gap), 3), ".",
    if (joint$serial_rho != 0 && abs(joint$serial_rho) < 1e-249) {
      " `rho` is too small to be shown exactly: to read it, give the times in a smaller unit."
    }
  )
}

serial_structure <- list(
  blocks = serial_blocks["serial_rho"],
  term = function(time, nugget = FALSE) {
    if (check_flag(nugget, "nugget")) "serial-nugget" else "serial"
  },
  settings = serial_settings,
  positions = function(values, correlation) {
    times <- in_unit(values, correlation$unit, correlation_name(correlation))
    (times - correlation$origin) / correlation$step
  },
  check_units = check_serial_ties,
  correlations = serial_correlations,
  is_timed = TRUE,
  phrase = function(correlation) {
    paste("serial; rho is that of rows", sub("^(1 [a-z]+)s ", "\\1 ", serial_lag(correlation, 1)))
  },
  core = function(model, data) {
    own <- data$long$correlation
    list(name = own$name, settings = lapply(own[c("signed", "usual_gap", "tied")], as.double))
  },
  check_data = check_serial_lags,
  check_new_units = check_new_serial_units,
  null_laws = serial_null_laws,
  advice = serial_advice
)

nugget_structure <- utils::modifyList(serial_structure, list(
  blocks = serial_blocks,
  check_units = nothing,
  exchangeable_case = function(rho) c(1, 1 - rho),
  most_censored = function(data) 20,
  censoring_advice = function(model, data) {
    paste0(
      " with a nugget. There is no limit for correlation = ~ serial(",
      correlation_name(data$long$correlation), "), which has no nugget, or for ~1 or ~ nested()."
    )
  }
))

# Conversion between the units that unit_of() finds. A fit keeps each column in its own.

seconds_in <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)

unit_label <- function(unit) {
  if (is.null(unit)) return("plain numbers")
  switch(unit$kind,
    difftime = paste("a difftime in", unit$name),
    units = paste("in", unit$name),
    other = paste0("marked as \"", unit$name, "\""),
    unit$name
  )
}

# `x` as doubles in the unit `to`. Plain numbers are taken to be in it already.
in_unit <- function(x, to, name) change_unit(bare_numbers(x, name), unit_of(x), to, name)

change_unit <- function(values, from, to, name) {
  converted(values, from, to) %||% abort(
    "`", name, "` is ", unit_label(from), ", which cannot be converted to match the data (",
    unit_label(to), "). Give it in the same form as the data."
  )
}

# NULL if there is no conversion.
converted <- function(values, from, to) {
  if (identical(from, to)) return(values)
  switch(paste(from$kind %||% "plain", "to", to$kind %||% "plain"),
    "plain to difftime" = , "plain to units" = , "plain to other" = , "other to plain" = ,
    "POSIXct to POSIXct" = values,
    "difftime to difftime" = values * seconds_in[[from$name]] / seconds_in[[to$name]],
    "units to units" = , "units to difftime" = , "difftime to units" = {
      converted_by_units(values, from, to)
    },
    "Date to POSIXct" = {
      clock <- format(.POSIXct(values * 86400, "UTC"), "%Y-%m-%d %H:%M:%S")
      as.double(as.POSIXct(clock, to$detail %||% "", format = "%Y-%m-%d %H:%M:%S"))
    },
    "POSIXct to Date" = {
      clock <- as.POSIXlt(with_unit(values, from))
      as.double(as.Date(clock)) + (clock$hour + (clock$min + clock$sec / 60) / 60) / 24
    }
  )
}

converted_by_units <- function(values, from, to) {
  require_package("units", "Converting units")
  size <- function(unit) if (unit$kind == "difftime") seconds_in[[unit$name]] else 1
  symbols <- function(unit) unit$detail %||% units(units::as_units("s"))
  x <- structure(values * size(from), units = symbols(from), class = "units")
  tryCatch(as.double(`units<-`(x, symbols(to))) / size(to), error = function(error) NULL)
}

# A result of numeric_columns(), with each column converted to its entry in the list `to`.
columns_in_units <- function(values, to) {
  from <- attr(values, "units")
  for (j in which(lengths(from) > 0)) {
    values[, j] <- change_unit(values[, j], from[[j]], to[[j]], colnames(values)[j])
  }
  `attr<-`(values, "units", NULL)
}

# The distinct units in a list of them, leaving out the columns that have none.
distinct_units <- function(units) unique(units[lengths(units) > 0])

# What turns each column's values into the first unit among them; NULL if factors cannot.
unit_factors <- function(units) {
  distinct <- distinct_units(units)
  if (length(distinct) < 2) return(1)
  if (any(lengths(units) == 0)) return(NULL)
  ends <- lapply(units, converted, values = 0:1, to = distinct[[1]])
  if (all(vapply(ends, function(end) isTRUE(end[1] == 0), NA))) vapply(ends, `[`, 0, 2)
}

# For values that are about to lose their classes, and then meet as numbers.
check_one_unit <- function(values) {
  units <- lapply(values, unit_of)
  units <- units[lengths(units) > 0]
  odd <- match(FALSE, vapply(units, function(unit) identical(unit, units[[1]]), NA))
  if (!is.na(odd)) {
    abort(
      "`", names(units)[1], "` is ", unit_label(units[[1]]), ", but `", names(units)[odd], "` is ",
      unit_label(units[[odd]]), ". Convert them to one unit."
    )
  }
}

check_amounts <- function(x, name, unit = NULL) {
  values <- setNames(as.vector(check_numeric(x, name)), names(x))
  if (length(values) == 0) abort("`", name, "` is empty. Give it at least one value.")
  odd <- match(FALSE, is.finite(values) & values >= 0)
  if (!is.na(odd)) {
    abort("`", name, "` must be finite and not negative, but it has ", values[[odd]], ".")
  }
  change_unit(values, unit_of(x), unit, name)
}

check_positive <- function(x, name, unit = unit_of(x)) {
  value <- as.vector(check_numeric(x, name))
  if (!is_number(value) || value <= 0 || value == Inf) refuse_argument(name, "a positive number", x)
  change_unit(value, unit_of(x), unit, name)
}

# Surv() turns what it cannot read into NA, and shifts every status code if the largest is 2. A fit
# would then drop some rows as missing and misread the rest, so these are refused.

# The arguments of a `call` to Surv() in a formula have these `values`.
check_surv_arguments <- function(call, values) {
  matched <- function(call) {
    as.vector(match.call(function(time, time2, event, type, origin, ...) NULL, call), "list")[-1]
  }
  values <- matched(as.call(c(quote(Surv), values)))
  type <- if (is.character(values[["type"]])) values[["type"]][1] else ""
  status <- if ("event" %in% names(values)) "event" else if (type != "interval2") "time2" else ""
  unreadable <- function(x) is_text(x) || (is_date(x) && !is_date(values[["origin"]]))
  for (name in names(those(without_names(values, c(status, "type")), unreadable))) {
    abort_not_numeric(values[[name]], deparse1(matched(call)[[name]]))
  }
  if (length(values[[status]]) > 0) check_status(values[[status]], matched(call), status, type)
  if (type %in% c("interval", "interval2")) check_interval_ends(values, matched(call))
}

check_status <- function(codes, written, argument, type) {
  if (is_blank(codes)) abort_empty_column(deparse1(written[[argument]]))
  if (is.logical(codes) || !is.atomic(codes)) return(invisible())
  codes <- if (is_text(codes)) as.character(codes) else as.vector(unclass(codes))
  if (is.numeric(codes)) {
    whole <- is.integer(codes) || all(codes == trunc(codes), na.rm = TRUE)
    least <- min(codes, na.rm = TRUE)
    allowed <- if (type == "interval") 3 else min(least + 1, 2)
    if (all(whole, least >= 0, max(codes, na.rm = TRUE) <= allowed)) return(invisible())
  }
  abort_status(sort(unique(codes)), written[[argument]], type, may_be_end = length(written) == 2)
}

abort_status <- function(codes, status, type, may_be_end) {
  if (is.call(status) && called_name(status) %in% c("factor", "as.factor")) status <- status[[2]]
  name <- deparse1(status)
  shown <- vapply(utils::head(codes, 6), described, "")
  many <- length(codes) > 6
  abort(
    "The status `", name, "` has the values ", toString(shown),
    if (many) paste(" and", length(codes) - 6, "more"), ", but Surv() reads only ",
    if (type == "interval") {
      "0, 1, 2 and 3 with type = \"interval\". Recode it."
    } else if (many) {
      "codes for whether a row failed, which come after its times."
    } else {
      paste0(
        "FALSE and TRUE, 0 and 1, or 1 and 2. Say which rows are failures, as in ",
        paste(name, "==", shown, collapse = " or "), ".",
        if (length(codes) > 2) " For competing causes, see failure_modes()."
      )
    },
    if (may_be_end && many) " For the two ends of an interval, add type = \"interval2\"."
  )
}

check_interval_ends <- function(values, written) {
  ends <- values[c("time", "time2")]
  if (!all(vapply(ends, function(x) is_quantity(x) || is_date(x), NA))) return(invisible())
  names <- vapply(written[c("time", "time2")], deparse1, "")
  ends <- Map(in_unit, ends, list(unit_of(ends[[1]]) %||% unit_of(ends[[2]])), names)
  rows <- if (length(ends[[1]]) == length(ends[[2]])) {
    which((ends[[1]] > ends[[2]] | ends[[1]] == Inf) & (values[["event"]] %||% 3) == 3)
  }
  if (length(rows) == 0) return(invisible())
  abort(
    "The interval in row ", rows[1], " holds no time: `", names[1], "` is ",
    ends[[1]][rows[1]], " and `", names[2], "` is ", ends[[2]][rows[1]], such_rows(length(rows)),
    ". Correct it. An end that is open is NA."
  )
}

surv_remedy <- paste(
  "A status must be FALSE and TRUE, 0 and 1, or 1 and 2, so for other codes write a condition, as",
  "in status == 1. An interval must not end before it starts."
)

# For calls to Surv() whose arguments cannot be seen, as within another function.
refusing_surv_faults <- function(expression) {
  withCallingHandlers(expression, warning = function(warning) {
    said <- conditionMessage(warning)
    if (grepl("^(Invalid status value|Status must be 0|Invalid interval: start)", said)) {
      abort("Surv() could not read some rows (\"", said, "\"). ", surv_remedy)
    }
  })
}

# In a Surv object that was made earlier, such rows look like those whose status is missing.
check_made_surv <- function(columns) {
  made <- those(columns, function(x) inherits(x, "Surv"))
  for (j in seq_along(made)) {
    coded <- unclass(made[[j]])
    rows <- which(is.na(coded[, ncol(coded)]) & !is.na(coded[, 1]))
    if (length(rows) == 0) next
    warn(
      "input", "Column `", column_labels(names(made), length(made))[j], "` has a time but no ",
      "status in ", counted(length(rows), "row"), ", such as row ", rows[1], ". If Surv() warned ",
      "when it was made, this fit is wrong. ", surv_remedy
    )
  }
}

# The matrix of a Surv object, with the true values of its times.
true_surv_matrix <- function(x, name) {
  coded <- unclass(x)
  if (!is.double(coded)) storage.mode(coded) <- "double"
  inputs <- attr(x, "inputAttributes")
  if (is.null(inputs)) return(coded)
  garbled <- intersect(unlist(lapply(inputs, `[[`, "class")), c("integer64", "Period"))
  if (length(garbled) > 0) {
    abort(
      "Column `", name, "` was made by Surv() from values of class ", garbled[1], ", which it ",
      "misreads. Convert them with as.numeric() first, or call Surv() in the formula."
    )
  }
  if (attr(x, "type") == "counting") {
    check_one_unit(lapply(c(entry = "time", time = "time2"), surv_input, x = x, values = numeric()))
  }
  for (j in seq_len(ncol(coded) - 1)) {
    coded[, j] <- bare_numbers(surv_input(x, c("time", "time2")[j], coded[, j]), name)
  }
  coded
}

# Stands in for Surv() in a formula, where its arguments can still be read by their classes.
measured_surv <- function(...) {
  arguments <- as.list(match.call(survival::Surv, as.call(c(quote(Surv), list(...)))))[-1]
  times <- arguments[intersect(c("time", "time2", "origin"), names(arguments))]
  # The second argument may be the status.
  times <- times[names(times) == "time" | lengths(lapply(times, unit_of)) > 0]
  unit <- Find(Negate(is.null), lapply(times, unit_of))
  if (!is_date(times[["time"]]) || !is_date(times[["origin"]])) {
    for (name in names(times)) numeric_column(times[[name]], name, TRUE)
  }
  arguments[names(times)] <- Map(in_unit, times, list(unit), names(times))
  # Surv() turns an entry at or after its time into NA, and warns. The fit refuses such a row if it
  # uses it, so an entry that was truly missing must be told apart, by a missing time.
  result <- withCallingHandlers(do.call(survival::Surv, arguments), warning = function(warning) {
    if (grepl("> start time", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
  coded <- unclass(result)
  if (attr(result, "type") == "counting") {
    coded[is.na(arguments[["time"]]), 2] <- NA
    # Only (0, 0] is a new unit. As a failure, any other spell that ends at zero is refused.
    coded[which(coded[, 2] == 0 & arguments[["time"]] != (arguments[["origin"]] %||% 0)), 3] <- 1
  }
  if (is_date(times[["time"]])) {
    unit <- new_unit("difftime", if (unit$kind == "Date") "days" else "secs")
  }
  inputs <- list(time = attributes(with_unit(numeric(), unit)))
  structure(coded, inputAttributes = inputs, class = oldClass(result))
}

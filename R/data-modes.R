#' Competing modes of failure
#'
#' Builds the response for units that can fail in several ways, where the first failure ends the
#' unit's life: competing risks. Each cause gets a column, with its own law and coefficients, as in
#' `fit_smvbs(failure_modes(hours, cause, censored = "Running") ~ 1, data)`.
#'
#' The modes are independent unless `dependence` says otherwise, which first failures can hardly
#' test. [predict()][predict.smvbs_fit] gives the life under each mode alone, as if the others were
#' designed out, and with `system = TRUE` the life of a unit. [plot()][plot.smvbs_fit] draws both on
#' probability paper, and [forecast_smvbs()] counts the failures to come by mode.
#'
#' @section Unknown causes:
#' A failure whose cause is `NA` is kept, as one that any mode may have caused. That assumes that
#' the chance of a diagnosis does not depend on the cause. Residuals, pictures and checks share such
#' a failure among the modes by their fitted chances, and likewise one that an inspection found
#' among the times at which it may have happened.
#'
#' If no cause is known, `modes` gives their number. They are then `mode1`, `mode2` and so on, from
#' the one with the earliest failures to the one with the latest, and `margin` and `fixed` follow
#' that order. Only the form of the laws tells such modes apart, so name `margin`. The likelihood is
#' unbounded, since a mode can close in on the last failure. The fit is the highest maximum without
#' such a spike. For just the life of a unit, see `margin = "weibull-modes"` in [smvbs_models].
#'
#' @param time Numeric vector, perhaps with a [unit of time][smvbs_data]: when each unit failed or
#'   was last seen working. For late entry or inspections, a `survival::Surv()` object. Its status
#'   then says which units failed, and the others' `cause` is `NA` or in `censored`.
#' @param cause Vector of labels: a factor, text or numbers. Case and spaces make no difference.
#' @param censored Vector of the labels of units that did not fail. Include `NA` or `""` if those
#'   mean a survivor. A label such as `"Suspended"` or 0 is refused unless it is here or in `modes`.
#' @param modes Whole number of modes, up to 6, when every cause is unknown. Or the labels of all
#'   the causes, which sets their order, and makes any other label an error.
#' @return A [lifetimes()] object with a column for each mode. Causes that are numbers give the
#'   columns `mode1` and so on. A `?` marks a mode that may have caused a failure.
#' @concept competing risks
#' @examples
#' # Early defects and wear-out, in a test that stops at 400 hours.
#' set.seed(1)
#' defect <- rweibull(80, 0.7, 1000)
#' wear <- rweibull(80, 5, 350)
#' test <- data.frame(hours = pmin(defect, wear, 400))
#' test$cause <- ifelse(test$hours == 400, "running", ifelse(defect < wear, "defect", "wear"))
#' test$cause[test$hours < 400 & 1:80 %% 4 == 0] <- NA
#'
#' fit <- fit_smvbs(failure_modes(hours, cause, "running") ~ 1, test, margin = "weibull")
#' fit
#' predict(fit, type = "quantile", p = 0.1)
#' predict(fit, type = "quantile", p = 0.1, system = TRUE, interval = "confidence")
#' plot(fit)
#' @export
failure_modes <- function(time, cause, censored = NULL, modes = NULL) {
  if (missing(time)) abort("failure_modes() needs `time`: when each unit failed or was last seen.")
  label <- response_label(substitute(time))
  if (!nzchar(label)) label <- "time"
  cells <- as_lifetimes(setNames(list(refusing_surv_faults(time)), label))
  if (ncol(cells) > 1) refuse_argument("time", "one time for each unit", time)
  if (missing(cause)) {
    if (is.null(modes)) abort("failure_modes() needs `cause`, or else the number of `modes`.")
    cause <- NA
  }
  if (length(cause) == 1 && is.na(cause)) cause <- rep(NA, nrow(cells))
  check_equal_lengths(list(cells, cause), c("time", "cause"))
  read <- read_causes(cause, censored, modes)
  limits <- lapply(cell_limits(cells), c)
  if (inherits(time, c("Surv", "smvbs_lifetimes"))) check_statuses(limits$upper, read$codes, cause)
  own <- c(unclass(cells))
  passed <- truncated_cells(limits$entry %||% numeric(length(own)), limits$lower, 0 * limits$lower)
  columns <- sub("^([0-9]+)$", "mode\\1", read$causes)
  result <- matrix(passed, length(own), length(columns), dimnames = list(NULL, columns))
  possible <- col(result) == read$codes | is.na(read$codes)
  result[possible] <- own[row(result)[possible]]
  new_lifetimes(
    result, rep(attr(cells, "units"), length(columns)), list(time = label, causes = read$causes)
  )
}

most_modes <- 6

cause_key <- function(labels) {
  keys <- tolower(gsub("[\\h\\v]", "", normal_text(label_text(labels), "cause"), perl = TRUE))
  replace(keys, is.na(labels), NA)
}

# The `causes`, and each row's number among them in `codes`: 0 if it is censored, or NA if unknown.
read_causes <- function(cause, censored, modes) {
  found <- group_codes(cause, "cause")
  keys <- cause_key(found$labels)
  ends <- if (length(censored) > 0) group_codes(censored, "censored")$labels
  is_censored <- keys %in% cause_key(ends)
  is_named <- is_text(modes) || length(modes) > 1
  if (is_named) {
    causes <- label_text(modes)
    if (anyNA(modes) || anyDuplicated(cause_key(c(causes, label_text(ends))))) {
      abort("`modes` must name each cause once, and none that is `censored`: ", quoted(causes), ".")
    }
  } else {
    check_cause_labels(found, keys, is_censored, ends)
    # Each cause takes its commonest spelling.
    common <- order(-tabulate(found$codes, length(keys)))
    spelt <- common[match(unique(keys[!is_censored]), keys[common])]
    causes <- counted_causes(trimws(label_text(found$labels[spelt])), modes)
  }
  codes <- replace(match(keys, cause_key(causes)), is_censored, 0)
  odd <- match(NA, codes)
  if (!is.na(odd)) {
    refuse_cause(found, odd, paste0("is neither `censored` nor one of ", quoted(causes), "."))
  }
  codes <- codes[found$codes]
  list(causes = causes, codes = if (anyNA(censored)) replace(codes, is.na(codes), 0) else codes)
}

refuse_cause <- function(found, k, problem) {
  rows <- which(found$codes == k)
  label <- found$labels[k]
  abort(
    "`cause` has the label ", described(if (is_text(label)) as.character(label) else label),
    " in row ", rows[1], such_rows(length(rows)), ", which ", problem
  )
}

# Refuses what would otherwise become one more mode, silently.
check_cause_labels <- function(found, keys, is_censored, ends) {
  absent <- ends[!cause_key(ends) %in% keys]
  if (length(absent) > 0) {
    absent <- label_text(absent[1])
    abort(
      "`censored` has the label ", quoted(absent), ", but no row of `cause` does.",
      suggestion(absent, label_text(found$labels)), " Its labels are ",
      if (length(keys) > 0) quoted(label_text(found$labels)) else "all NA",
      ". If every unit failed, leave `censored` out."
    )
  }
  words <- gsub("[-_./]", "", keys)
  survivor <- paste0(
    "censor|^(0|false|cens|susp|suspended|suspensions?|surviv.*|runouts?|(still)?(running|working)",
    "|(un|no|not|non)fail.*|none|no|ok|good|pass(ed)?|alive|inservice|right|withdrawn|removed)$"
  )
  is_initial <- words %in% c("s", "c")
  problems <- list(
    list(!nzchar(keys), "is blank. For a survivor, add \"\" to `censored`. Else set it to NA."),
    list(
      grepl(survivor, words) | (is_initial & identical(words[!is_initial], "f")),
      "looks like a unit that did not fail. Add it to `censored`, or name every cause in `modes`."
    ),
    list(
      grepl("^([?]*|na|nan|null|unk|unknown.*|undetermined|unidentified|masked|missing)$", words),
      "looks like an unknown cause. Set it to NA, or name every cause in `modes`."
    )
  )
  for (problem in problems) {
    odd <- match(TRUE, problem[[1]] & !is_censored)
    if (!is.na(odd)) refuse_cause(found, odd, problem[[2]])
  }
}

# The causes that the data name, or else that number of `modes`.
counted_causes <- function(causes, modes) {
  if (!is.null(modes)) modes <- check_count(modes, "modes", 1, max(most_modes, length(causes)))
  if (length(causes) == 0) {
    if (is.null(modes)) {
      abort("No failure has a known `cause`. Give the number of modes, as in modes = 2.")
    }
    return(paste0("mode", seq_len(modes)))
  }
  if (!is.null(modes) && modes != length(causes)) {
    abort(
      "`modes` is ", modes, ", but `cause` has ", quoted(causes), ". Leave `modes` out, or give ",
      "the labels of all the causes."
    )
  }
  if (length(causes) > limits$fit_columns) {
    abort("`cause` has ", length(causes), " labels. Check that it comes after `time`.")
  }
  causes
}

check_statuses <- function(upper, codes, cause) {
  row <- match(TRUE, (upper < Inf) != (codes > 0))
  if (is.na(row)) return(invisible())
  abort(
    "In row ", row, ", `time` is ", if (upper[row] < Inf) "a failure" else "censored", ", but ",
    "`cause` is ", quoted(label_text(cause[row])), ", which is ", if (codes[row] > 0) "not ",
    "in `censored`. Correct one of them."
  )
}

# New rows then have the fit's columns, whichever causes they show.
#' @importFrom stats makepredictcall
#' @export
makepredictcall.smvbs_lifetimes <- function(var, call) {
  if (!is.call(call) || called_name(call) != "failure_modes") return(call)
  call <- match.call(failure_modes, call)
  call$modes <- attr(var, "modes")$causes
  call
}

# The rest serves a sample with `modes`, or the limits of such cells.

possible_causes <- function(data) rowSums(data$upper < Inf)

# Whether each row's failure lacks its cause or its exact time. Its cells are then no box of times.
incomplete_rows <- function(data) {
  if (is.null(data$modes)) return(FALSE)
  possible_causes(data) > 1 | rowSums(data$upper < Inf & data$lower < data$upper) > 0
}

has_incomplete_rows <- function(data) any(incomplete_rows(data), na.rm = TRUE)

has_nameless_modes <- function(data) !is.null(data$modes) && !any(possible_causes(data) == 1)

# The sample of each unit's own life, in one column.
unit_lives <- function(data) {
  first <- column_parts(data, 1)
  first$upper[] <- do.call(pmin, asplit(data$upper, 2))
  first$predictors <- lapply(first$predictors, column_parts, 1)
  replace(first, "columns", data$modes$time)
}

# Cells or a table of them, for a fit that says itself that its columns are modes.
without_modes <- function(x) {
  if (is.list(x)) replace(x, TRUE, lapply(x, without_modes)) else `attr<-`(x, "modes", NULL)
}

modes_line <- function(data) {
  if (is.null(data$modes)) return(NULL)
  weights <- row_weights(data)
  causes <- possible_causes(data)
  known <- colSums((data$upper < Inf) * (weights * (causes == 1)))
  counts <- c(
    if (any(known > 0)) paste(vapply(known, big_number, ""), data$columns),
    if (any(causes > 1)) paste(big_number(sum(weights[causes > 1])), "of unknown cause")
  )
  survivors <- counted(sum(weights[causes == 0]), "unit")
  strwrap(paste0("Failures: ", toString(counts), "; ", survivors, " did not fail"), exdent = 2)
}

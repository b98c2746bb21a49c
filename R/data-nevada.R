#' Lifetimes from a Nevada chart of warranty returns
#'
#' A Nevada chart has a row for each period of shipping, and a column for each period in which units
#' came back. This turns it into grouped lifetimes, measured in periods.
#'
#' Row 1 starts in column 1, row 2 in column 2, and so on. A return in a row's first cell lasted
#' less than one period, and one in its second cell between one and two. Units that have not come
#' back are censored at the end of the last column.
#'
#' Cells before a row starts are blank or zero, and later ones need a number. But if every cell past
#' some age is blank, returns were not recorded after a warranty of that length, and units are
#' censored there. Give the same `warranty` to [forecast_smvbs()].
#'
#' @param shipped Numeric vector: the number of units shipped in each period, in order.
#' @param returns Numeric matrix or data frame, with a row for each element of `shipped`.
#' @return A data frame with the columns `from`, `to` and `count`. So many units failed between
#'   those ages or, where `to` is `NA`, have lasted to the age `from`.
#' @concept warranty
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' returns <- rbind(c(3, 6, 9, 11), c(NA, 2, 7, 10), c(NA, NA, 4, 8), c(NA, NA, NA, 3))
#' ages <- nevada_chart(c(900, 1000, 1100, 1200), returns)
#' ages
#' fit <- fit_smvbs(survival::Surv(from, to, type = "interval2") ~ 1, ages, weights = count)
#' forecast_smvbs(fit, 1:3, warranty = 6, planned = data.frame(start = 0:2, count = 1200))
#' @export
nevada_chart <- function(shipped, returns) {
  if (missing(shipped) || missing(returns)) abort("A Nevada chart needs `shipped` and `returns`.")
  shipped <- check_amounts(shipped, "shipped")
  returns <- check_returns(returns, shipped)
  ages <- chart_ages(returns, shipped)
  followed <- pmax(apply(replace(ages, is.na(returns), 0), 1, max), 0)
  returns[is.na(returns)] <- 0
  left <- unname(shipped - rowSums(returns))
  odd <- match(TRUE, left < 0)
  if (!is.na(odd)) {
    abort(
      "Row ", odd, " of `returns` adds up to ", sum(returns[odd, ]), ", but only ", shipped[[odd]],
      " were shipped. Each cell counts one period's returns, and is no running total."
    )
  }
  failed <- rowsum(c(returns), c(ages))
  lasted <- rowsum(left, followed)
  to <- as.double(rownames(failed))
  from <- c(to - 1, as.double(rownames(lasted)))
  table <- data.frame(from, to = c(to, NA * lasted), count = c(failed, lasted))
  `row.names<-`(table[table$count > 0, ], NULL)
}

# As a numeric matrix.
check_returns <- function(returns, shipped) {
  if (length(dim(returns)) != 2 || any(dim(returns) == 0)) {
    refuse_argument("returns", "a matrix or a data frame", returns)
  }
  check_period_labels(dimnames(returns), names(shipped))
  labels <- colnames(returns)
  columns <- if (is.data.frame(returns)) returns else split(c(returns), col(returns))
  names <- paste0("returns[, ", seq_along(columns), "]")
  returns <- matrix(unlist(Map(check_numeric, columns, names)), nrow(returns))
  if (nrow(returns) != length(shipped)) {
    abort(
      "`returns` has ", counted(nrow(returns), "row"), ", but `shipped` has ",
      counted(length(shipped), "period"), ". Each period needs a row, even with no returns."
    )
  }
  odd <- match(TRUE, returns < 0 | returns == Inf)
  if (!is.na(odd)) abort("`returns` must hold counts, but it has ", returns[odd], ".")
  check_no_totals(returns, labels)
  returns
}

# A spreadsheet's column of totals would pass for one more period. A few returns may add up by
# chance.
check_no_totals <- function(returns, labels) {
  last <- ncol(returns)
  totals <- rowSums(returns[, -last, drop = FALSE], na.rm = TRUE)
  adds_up <- isTRUE(all(totals == returns[, last])) && sum(totals > 1) >= 3
  if (adds_up || any(grepl("^(grand|row)?[ ._]?(total|sum)s?$", tolower(labels[last])))) {
    abort("The last column of `returns` holds the totals of its rows, and no period. Leave it out.")
  }
}

check_period_labels <- function(labels, shipments) {
  # A table of the returns that occurred has no column for a period without any.
  gaps <- if (all(grepl("^[0-9]{1,3}$", labels[[2]]))) diff(as.double(labels[[2]]))
  if (length(unique(gaps[gaps > 0])) > 1) {
    abort("`returns` needs a column for every period, but it has ", quoted(labels[[2]], 12), ".")
  }
  if (setequal(shipments, labels[[1]]) && !identical(shipments, labels[[1]])) {
    abort("`shipped` and the rows of `returns` name their periods in different orders.")
  }
}

# The age at the end of each cell's period.
chart_ages <- function(returns, shipped) {
  ages <- col(returns) - row(returns) + 1
  where <- function(cell) paste0("row ", row(returns)[cell], ", column ", col(returns)[cell])
  early <- match(TRUE, returns > 0 & ages < 1)
  if (!is.na(early)) {
    abort(
      "`returns` has ", returns[early], " in ", where(early), ", before that row was shipped. Its ",
      "columns must be periods of return, not ages, so that row k starts in column k."
    )
  }
  if (nrow(returns) > ncol(returns) + 1) {
    abort(
      "`returns` has ", counted(ncol(returns), "column"), " for ", nrow(returns), " shipments, so ",
      "the last are still to come. Give those to forecast_smvbs() as `planned`."
    )
  }
  oldest <- max(ages[!is.na(returns)], 1)
  # A blank corner alone may as well be a period without returns.
  if (oldest == max(ages) - 1) oldest <- Inf
  blank <- match(TRUE, is.na(returns) & ages >= 1 & ages <= oldest & shipped > 0)
  if (!is.na(blank)) {
    abort(
      "`returns` is blank in ", where(blank), ". Write 0 where nothing came back.",
      if (blank == 1) " If units start to run in the period after shipping, leave out column 1."
    )
  }
  ages
}

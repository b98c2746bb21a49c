# What went wrong when a file was read, and the remedy.

abort_text_column <- function(column, name) {
  text <- trimws(iconv(enc2utf8(as.character(column)), "UTF-8", "UTF-8", sub = "byte"))
  filled <- !is.na(text) & nzchar(text)
  number <- filled & !is.na(suppressWarnings(as.numeric(text)))
  offending <- which(filled & !number)
  if (!any(filled)) abort_empty_column(name)
  kind <- if (is.factor(column)) "a factor" else "text"
  if (length(offending) == 0) {
    abort(
      "Column `", name, "` is ", kind, ", not numeric, though its values look like numbers, such ",
      "as \"", text[filled][1], "\". Convert it with as.numeric(as.character()). In a matrix, one ",
      "text column turns all the others to text."
    )
  }
  diagnosis <- diagnose_text(text, offending, number)
  abort(
    "Column `", name, "` is ", kind, ", not numeric: row ", diagnosis$row, " has ",
    encodeString(strtrim(text[diagnosis$row], 60), quote = "\""), ". ", diagnosis$remedy
  )
}

text_patterns <- c(
  "[0-9];|;[0-9]" = "The file seems to be separated by semicolons: use read.csv2().",
  "\t" = "The file seems to be separated by tabs: use read.delim().",
  "[0-9] *[|] *[0-9]" = "The file seems to be separated by bars: use sep = \"|\".",
  "^[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?$" = paste(
    "If that is a decimal comma, read the file with dec = \",\" or read.csv2(). If it separates",
    "thousands, remove it with as.numeric(gsub(\",\", \"\", column))."
  ),
  "^[0-9]+([,.' \u00a0\u202f][0-9]{3})+([.,][0-9]+)?$" =
    "Remove the thousands separators with gsub(), and convert it with as.numeric().",
  "^[<>] *[0-9.]+$|^[0-9.]+[+]$" = "If that marks a censored value, use Surv() and lifetimes()."
)

diagnose_text <- function(text, offending, number) {
  found <- function(remedy, row = offending[1]) list(row = row, remedy = remedy)
  for (pattern in names(text_patterns)) {
    matching <- offending[grepl(pattern, text[offending])]
    if (length(matching) > 0) return(found(text_patterns[[pattern]], matching[1]))
  }
  marker <- grepl(
    "^(#?n[./]?[ad][.]?|null|none|missing|nil|#.*|[^[:alnum:]]+)$", text[offending], TRUE
  )
  if (all(marker)) {
    markers <- encodeString(c("NA", utils::head(setdiff(text[offending], "NA"), 4)), quote = "\"")
    return(found(paste0(
      "If that means a missing value, read the file with na.strings = c(", toString(markers), ")."
    )))
  }
  if (!any(number)) {
    return(found(paste(
      "If it is a label or a covariate, leave it out or put it on the right of a formula. If the",
      "numbers carry units, remove those."
    )))
  }
  if (offending[1] < min(which(number))) {
    return(found(paste0(
      "If the file has a title or a line of units beside its header, skip that, as in ",
      "read.csv(file, skip = 1). Otherwise correct the cell, or name it in na.strings."
    )))
  }
  found("Correct the cell, or, if it means a missing value, name it in read.csv()'s na.strings.")
}

# Numeric data that are probably not what the file meant.
check_misreading <- function(x, values, columns) {
  first <- values[1, ]
  for (j in which(first %in% 0:1 | columns %in% c("X", "...1"))) {
    if (is_row_number(values[!is.na(values[, j]), j], columns[j], length(columns))) {
      warn(
        "input", "Column `", columns[j],
        "` looks like row numbers, and is being fitted as lifetimes. ",
        "To leave it out, read the file with row.names = 1."
      )
    }
  }
  if (!is.data.frame(x)) return(invisible())
  if (all(startsWith(columns, "X")) && is_numeric_header(columns, values)) {
    warn(
      "input", "The column names ", quoted(columns), " look like data. If the file has no header, ",
      "its first row is lost: read it with header = FALSE."
    )
  }
  if (length(columns) == 1) check_split_decimals(attr(x, "row.names"), x[[1]], columns)
}

# A status of 0 and 1 is refused for its zeros, but survival also codes one as 1 and 2.
check_status_columns <- function(data, ranges) {
  for (j in which(ranges[1, ] == 1 & ranges[2, ] == 2)) {
    if (nrow(data$lower) < 4 || !all(data$lower[, j] %in% 0:2)) next
    warn(
      "input", "Column `", data$columns[j], "` holds only 1 and 2, and is being fitted as ",
      "lifetimes. If it is a status, write the response as Surv(time, status)."
    )
  }
}

is_row_number <- function(values, name, columns) {
  if (length(values) < 4) return(FALSE)
  steps <- diff(values)
  # These are the names that R's readers give to the unnamed column that write.csv() adds.
  if (name %in% c("X", "...1")) {
    return(all(steps >= 1 & steps == round(steps)) && mean(steps == 1) > 0.3)
  }
  columns > 1 && all(steps == 1)
}

is_numeric_header <- function(columns, values) {
  header <- suppressWarnings(as.numeric(substring(columns, 2)))
  # X1, X2, ... are R's own default names.
  if (anyNA(header) || all(header %in% 1:200 & c(1, diff(header)) %in% 1:3)) return(FALSE)
  ranges <- suppressWarnings(apply(values, 2, range, na.rm = TRUE))
  all(header > ranges[1, ] / 3 & header < ranges[2, ] * 3)
}

# With one more comma in each line than in the header, read.csv() takes what comes before that comma
# as the row's name, and the decimals as its value.
check_split_decimals <- function(row_names, values, name) {
  if (!is.character(row_names) || !is.integer(values)) return(invisible())
  cause <- paste0(
    "Column `", name, "` has row names such as \"", row_names[1], "\". If the file has decimal ",
    "commas, each line was split at its comma: read it with read.csv2() or read.delim2()."
  )
  if (any(grepl("[;\t] *[0-9]+$", row_names, useBytes = TRUE))) abort(cause)
  if (all(grepl("^[0-9]+$", row_names, useBytes = TRUE))) warn("input", cause)
}

# What is wrong with the data that a formula failed on, if that can be told.
diagnose_formula_data <- function(formula, data) {
  if (!is.data.frame(data)) return(invisible())
  check_readable_names(formula, data)
  if (ncol(data) == 1) check_split_decimals(attr(data, "row.names"), data[[1]], names(data))
  used <- if (ncol(data) == 1) names(data) else intersect(all.vars(formula), names(data))
  for (name in used) {
    column <- data[[name]]
    if (!is_text(column)) next
    if (ncol(data) == 1 || !is.null(stray_text(column))) abort_text_column(column, name)
  }
}

check_readable_names <- function(formula, data) {
  garbled <- names(data)[!validEnc(names(data))]
  if (any(c(".", garbled) %in% all.vars(formula)) && length(garbled) > 0) {
    abort(
      "The column names ", quoted(garbled), " are not valid text in this locale. Read the file ",
      "with its encoding, as in fileEncoding = \"latin1\"."
    )
  }
}

# The first value that is not a number, in text that is mostly numbers; otherwise NULL.
stray_text <- function(column) {
  values <- unique(as.character(column[!is.na(column)]))
  number <- grepl("^ *[-+]?[0-9]*[.]?[0-9]+([eE][-+]?[0-9]+)? *$", values, useBytes = TRUE)
  with_comma <- grepl("^[-+]?[0-9]+,[0-9]+$", values, useBytes = TRUE)
  if (length(values) > 0 && mean(number | with_comma) > 0.7 && !all(number)) values[!number][1]
}

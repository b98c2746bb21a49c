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
  "[0-9];|;[0-9]" = "The file seems to be separated by semicolons: use read.csv2(), or sep = \";\".",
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
  marker <- grepl("^(#?n[./]?[ad][.]?|null|none|missing|nil|#.*|[^[:alnum:]]+)$", text[offending], TRUE)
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
warn_if_misread <- function(x, values, columns) {
  for (j in which(values[1, ] %in% 0:1)) {
    present <- values[!is.na(values[, j]), j]
    if (length(present) >= 4 && all(diff(present) == 1)) {
      warn(
        "input", "Column `", columns[j], "` runs from ", present[1], " to ", max(present),
        " like row numbers, and is being fitted as lifetimes. To leave it out, read the file with ",
        "row.names = 1."
      )
    }
  }
  if (!is.data.frame(x)) return(invisible())
  if (all(startsWith(columns, "X")) && is_numeric_header(columns)) {
    warn(
      "input", "The column names ", quoted(columns), " look like data. If the file has no header, ",
      "its first row is lost: read it with header = FALSE."
    )
  }
  if (length(columns) == 1 && is.integer(x[[1]]) && is_split_decimal(attr(x, "row.names"))) {
    warn(
      "input", "Column `", columns, "` has whole numbers for row names, such as \"", row.names(x)[1],
      "\". If the file has decimal commas, each value was split in two: use read.csv2()."
    )
  }
}

is_numeric_header <- function(columns) {
  header <- suppressWarnings(as.numeric(sub("^X([0-9]*[.]?[0-9]+).*$", "\\1", columns, useBytes = TRUE)))
  # X1, X2, ... are R's own default names.
  !anyNA(header) && !all(header %in% 1:20 & !duplicated(header))
}

is_split_decimal <- function(row_names) {
  is.character(row_names) && all(grepl("^[0-9]+$", row_names, useBytes = TRUE))
}

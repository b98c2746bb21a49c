# Labels of units, components and levels. One label is the same in any declared encoding, locale and
# Unicode spelling, and a number is the same as an integer and as a double.

is_text <- function(x) is.character(x) || (is.object(x) && is.factor(x))

check_text <- function(x, name) {
  text <- c(as.character(x), levels(x))
  odd <- match(FALSE, utf8::utf8_valid(text))
  if (!is.na(odd)) {
    abort(
      "`", name, "` is not valid text: ", if (odd > length(x)) "a level" else paste("row", odd),
      " has ", described(text[odd]), ". ", see_remedies
    )
  }
}

# Text in Unicode's composed form (NFC), in which labels can be compared.
normal_text <- function(text, name = "label") {
  check_text(text, name)
  utf8::utf8_normalize(as.character(text))
}

# Text or a factor in which each label keeps the first of its spellings, so that names in results
# are those of the user's data. Anything else is kept.
one_spelling <- function(x, name = "label") {
  if (!is_text(x)) return(x)
  check_text(x, name)
  labels <- if (is.factor(x)) levels(x) else unique(as.vector(x))
  text <- normal_text(labels)
  if (!anyDuplicated(text)) return(x)
  spelt <- labels[match(text, text)]
  if (is.factor(x)) `levels<-`(x, spelt) else replace(x, TRUE, spelt[match(x, labels)])
}

# Pasting would garble text that the locale cannot hold.
label_text <- function(x) if (is_text(x)) as.character(x) else plain_text(x)

# As match(). R writes 100000L as "100000" and the same double as "1e+05".
match_labels <- function(x, table) {
  labels <- unique(x)
  if (length(labels) == 0) return(integer())
  text <- replace(normal_text(label_text(labels)), is.na(labels), NA)
  table <- replace(normal_text(label_text(table)), is.na(table), NA)
  at <- match(text, table)
  if (anyNA(at)) {
    respelt <- function(text) {
      number <- suppressWarnings(as.numeric(text))
      ifelse(text == plain_text(number), sprintf("%.15g", number), text)
    }
    at[is.na(at)] <- match(respelt(text[is.na(at)]), respelt(table), incomparables = NA)
  }
  at[match(x, labels)]
}

# Warns of distinct `labels` that were probably meant as one, or as none.
check_labels <- function(labels, name) {
  if (is.double(labels) && !is.object(labels) && any(labels != round(labels))) {
    alike <- duplicated(signif(labels, 14))
    if (any(alike)) {
      warn(
        "input", "`", name, "` has labels near ", labels[alike][1], " that differ only by ",
        "rounding error, and are kept apart. If they are one, round them."
      )
    }
  }
  if (!is_text(labels)) return(invisible())
  text <- normal_text(labels[!is.na(labels)], name)
  folded <- tolower(gsub("[\\h\\v]", "", text, perl = TRUE))
  repeated <- unique(folded[duplicated(folded)])
  if (length(repeated) > 0) {
    sets <- vapply(utils::head(repeated, 3), function(one) {
      paste(encodeString(text[folded == one], quote = "\""), collapse = " and ")
    }, "")
    warn(
      "input", "`", name, "` has labels that differ only in case or spaces, and are kept apart: ",
      paste(sets, collapse = "; "), if (length(repeated) > 3) "; and more",
      ". If they are one, correct them, as with trimws() or tolower()."
    )
  }
  if (!all(nzchar(folded))) {
    warn(
      "input", "`", name, "` has blank labels, whose rows are taken as one group. If they are ",
      "unknown, set them to NA, as with na.strings = c(\"NA\", \"\") in read.csv()."
    )
  }
}

# The `codes` of some values, and their `labels` in an order that no locale changes.
group_codes <- function(values, name) {
  # As doubles, long identifiers would run together.
  values <- if (inherits(values, "integer64")) as.character(values) else true_values(values)
  if (inherits(values, "haven_labelled")) values <- as.vector(unclass(values))
  if (!is.atomic(values) || !is.null(dim(values))) {
    abort(
      "`", name, "` must be a vector of labels, but it is ", described(values), ". Name one ",
      "column, as in ", name, " = lot, or join several with paste()."
    )
  }
  values <- one_spelling(values, name)
  # unique() would drop a difftime's unit.
  labels <- if (is.null(unit_of(values))) unique(values) else unname(values[!duplicated(values)])
  keys <- if (is.character(labels)) normal_text(labels) else labels
  labels <- labels[order(keys, na.last = NA, method = "radix")]
  list(codes = match(values, labels), labels = labels)
}

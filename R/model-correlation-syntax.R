# What `correlation` refuses, with the nearest call that it takes.

correlation_choices <- paste(
  "`correlation` must be ~1 for exchangeable rows, ~ serial(time), ~ nested(group), or ~ factor",
  "for a correlation in each of its levels"
)

refuse_correlation <- function(correlation) {
  if (inherits(correlation, "corStruct")) refuse_nlme_structure(correlation)
  abort(
    correlation_choices, ", but it is ",
    if (inherits(correlation, "formula")) deparse1(correlation) else described(correlation),
    ". Without it, tests and intervals allow for a correlation of any shape."
  )
}

refuse_nlme_structure <- function(structure) {
  kind <- class(structure)[1]
  sides <- operands_of(attr(structure, "formula")[[2]], "|")
  time <- if (is.language(sides[[1]])) deparse1(sides[[1]]) else "visit"
  nugget <- if (isTRUE(attr(structure, "nugget")) || kind == "corARMA") ", nugget = TRUE"
  ours <- switch(kind,
    corCompSymm = "correlation = ~1", corSymm = , corNatural = paste("component =", time),
    paste0("correlation = ~ serial(", time, nugget, ")")
  )
  is_same <- kind %in% c("corCompSymm", "corSymm", "corNatural", "corAR1", "corCAR1", "corExp")
  abort(
    "`correlation` takes a formula, and ", kind, "() is nlme's. ",
    if (is_same) "Write " else "The nearest model is ", "unit = ",
    if (length(sides) > 1) unit_text(sides[[2]]) else "subject", ", ", ours, ".",
    if (!is_same) " It leaves out any fall with the lag that is not geometric.",
    if (!is.language(sides[[1]]) && kind != "corCompSymm") " Number a unit's rows in `visit`."
  )
}

# A formula's operators would be computed as arithmetic, which only a time can mean.
check_correlation_variable <- function(found, correlation) {
  variable <- found$variable
  if (!is.language(variable) || identical(variable, quote(.))) refuse_correlation(correlation)
  if (!is.call(variable)) return(invisible())
  written <- deparse1(correlation)
  refuse <- function(...) abort("`correlation = ", written, "` is not supported. ", ...)
  if (called_name(variable) == "|") {
    inner <- variable[[2]]
    term <- rewritten(found$term, function(part) if (identical(part, variable)) inner)
    if (is.name(term)) term <- call("serial", term)
    refuse(
      "The groups go in `unit`: write unit = ", unit_text(variable[[3]]), ", correlation = ~ ",
      deparse1(term), "."
    )
  }
  if (found$name == "levels" && grepl("^(cor[A-Z]|ar1$|ou$|cs$|us$)", called_name(variable))) {
    refuse("That is another package's syntax. ", correlation_choices, ".")
  }
  parts <- Filter(is.language, operands_of(variable, formula_operators))
  is_time <- correlation_structures[[found$name]]$is_timed
  if (is_time || identical(parts, list(variable))) return(invisible())
  if (length(calls_to(variable, names(correlation_structures))) > 0 || length(parts) < 2) {
    refuse("It takes one term, so structures cannot be combined. ", correlation_choices, ".")
  }
  joined <- as.call(c(quote(interaction), parts))
  term <- rewritten(found$term, function(part) if (identical(part, variable)) joined)
  refuse(
    "It takes one variable. The nearest model is correlation = ~ ", deparse1(term), ", which ",
    "treats each combination as one label, and leaves out what the labels of one variable share."
  )
}

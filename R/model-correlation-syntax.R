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

check_correlation_variable <- function(found, correlation) {
  variable <- found$variable
  if (!is.language(variable) || identical(variable, quote(.))) refuse_correlation(correlation)
  with_variable <- function(new) {
    rewritten(found$term, function(part) if (identical(part, variable)) new)
  }
  advice <- if (is.call(variable)) correlation_advice(variable, found$name, with_variable)
  if (!is.null(advice)) {
    abort("`correlation = ", deparse1(correlation), "` is not supported. ", advice, ".")
  }
}

# What to write in place of a `variable` that is a call, or NULL if it may be evaluated. A formula's
# operators would be computed as arithmetic, which only a time can mean.
correlation_advice <- function(variable, name, with_variable) {
  if (called_name(variable) == "|") {
    term <- with_variable(variable[[2]])
    return(paste0(
      "The groups go in `unit`: write unit = ", unit_text(variable[[3]]), ", correlation = ~ ",
      deparse1(if (is.name(term)) call("serial", term) else term)
    ))
  }
  if (grepl("^(cor[A-Z]|ar1$|ou$|cs$|us$)", called_name(variable))) {
    return(paste("That is another package's syntax.", correlation_choices))
  }
  parts <- Filter(is.language, operands_of(variable, formula_operators))
  if (correlation_structures[[name]]$is_timed || identical(parts, list(variable))) return(NULL)
  if (length(calls_to(variable, names(correlation_structures))) > 0 || length(parts) < 2) {
    return(paste("It takes one term, so structures cannot be combined.", correlation_choices))
  }
  paste0(
    "It takes one variable. The nearest model is correlation = ~ ",
    deparse1(with_variable(as.call(c(quote(interaction), parts)))), ", which treats each ",
    "combination as one label, and leaves out what the labels of one variable share"
  )
}

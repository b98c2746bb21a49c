# The random effects of lme4 and nlme, and the nearest call here.

refuse_random_effects <- function(formula) {
  is_barred <- function(term) is.call(term) && called_name(term) %in% c("|", "||")
  bars <- Filter(is_barred, operands_of(formula[[3]], formula_operators))
  if (length(bars) == 0) return(invisible())
  # In nlme's y ~ age | subject, the bar takes in the fixed terms too.
  fixed <- if (is_barred(formula[[3]])) list(bars[[1]][[2]]) else operands_of(formula[[3]], "+")
  fixed <- Filter(function(term) !mentions(term, c("|", "||")), fixed)
  formula[[3]] <- if (length(fixed) > 0) Reduce(function(a, b) call("+", a, b), fixed) else 1
  slopes <- unique(unlist(lapply(bars, function(bar) all.vars(bar[[2]]))))
  groups <- do.call(c, lapply(bars, function(bar) operands_of(bar[[3]], c("/", "("))))
  groups <- unique(groups[order(lengths(lapply(groups, all.vars)))])
  is_crossed <- length(groups) > 1 && !any(vapply(bars, mentions, NA, c("/", ":")))
  refuse_term(
    bars[[1]], "Groups go in `unit = `, and the nearest call is fit_smvbs(", deparse1(formula),
    ", data, ", grouping_advice(groups, slopes, ")"),
    if (is_crossed) paste0(" If `", deparse1(groups[[2]]), "` is crossed, add it as a factor."),
    " ", ways[["shape"]], " For a logical `or`, write I(a | b)."
  )
}

# The arguments for `groups`, each within the one before, and for random `slopes`; then the `end` of
# the call, and what it leaves out.
grouping_advice <- function(groups, slopes = NULL, end = "") {
  unit <- paste("unit =", unit_text(groups[[1]]))
  inner <- setdiff(all.vars(groups[-1][1][[1]]), all.vars(groups[[1]]))
  if (length(slopes) > 0) {
    return(paste0(
      unit, end, ". That leaves out each unit's own effect of ", quoted(slopes), ", but its tests ",
      "and intervals allow for one. If `", slopes[1], "` is a time, correlation = ~ serial(",
      slopes[1], ") also makes near rows more alike than far ones."
    ))
  }
  paste0(
    unit, ", correlation = ~", if (length(inner) > 0) paste0(" nested(", inner[1], ")") else 1, end,
    ". That gives correlations, and leaves out each group's own effect",
    if (length(groups) > 2) paste0(", and the grouping by ", deparse1(groups[[3]])), "."
  )
}

# Formula syntax that means something to another package, and would be a plain covariate here.

ways <- c(
  unit = paste(
    "For a frailty or a random effect among whole lifetimes, name the groups in `unit = `, with",
    "any structure in `correlation`. For clustered standard errors alone, fit without the groups",
    "and use vcov(fit, cluster = ). For the spells of one lifetime, use `id = `."
  ),
  spells = paste(
    "`unit` joins whole lifetimes. Join the spells of each with `id`. For repeated events, fit the",
    "gaps, as in Surv(stop - start, status)."
  ),
  strata = paste(
    "For a scatter of each stratum's own, use `shape = ~ terms`. For a median of its own, add it",
    "as a factor."
  ),
  shape = "For scatter that changes with covariates, use `shape = ~ terms`.",
  smooth = "For a smooth term, use splines::ns() or poly(). Nothing is penalized.",
  time = paste(
    "Write covariates as for lm(), with constant effects.",
    "If they change, give spells and `id`."
  ),
  censoring = "For censoring, use Surv() or lifetimes(). For weights, use `weights`.",
  offset = "Write offset() with no package before it, as R knows it by that name alone."
)

# These return their argument, or a factor of it, and only their own packages give them a meaning.
# Other terms of the kind have a penalty's class, or cannot be evaluated.
foreign_terms <- c(
  cluster = "unit", subcluster = "unit", frailty = "unit", strata = "strata", strat = "strata",
  s = "smooth", tt = "time", timedep = "time", offset = "offset"
)

foreign_arguments <- c(
  cluster = "unit", clusters = "unit", group = "unit", groups = "unit", subject = "unit",
  random = "unit", frailty = "unit", strata = "strata", anc = "shape", dispformula = "shape",
  sigma.formula = "shape"
)

check_foreign_arguments <- function(names) {
  for (name in names[names %in% names(foreign_arguments)]) {
    abort("There is no argument `", name, "`. ", ways[[foreign_arguments[[name]]]])
  }
}

check_syntax <- function(formula) {
  if (length(formula) != 3) {
    abort("The formula needs a response on its left, as in cbind(t1, t2) ~ stress.")
  }
  refuse_operators(formula[[2]], "|", ways[["censoring"]])
  refuse_operators(formula[[2]], "~", "A formula takes one `~`. ", ways[["shape"]])
  refuse_random_effects(formula)
  check_terms(formula[[3]], environment(formula))
}

refuse_term <- function(term, ...) {
  abort("The term ", deparse1(term), " is not supported: it is another package's syntax. ", ...)
}

# The right side of a formula.
check_terms <- function(side, env) {
  refuse_operators(
    side, c("|", "||"), ways[["unit"]], " ", ways[["shape"]],
    " For fixed effects, add a factor; and for a logical `or`, write I(a | b)."
  )
  refuse_operators(side, "~", "A formula takes one `~`. ", ways[["shape"]])
  for (term in calls_to(side, names(foreign_terms))) {
    # A function of that name in the workspace, or beside the formula, is the user's own.
    own <- c("R_GlobalEnv", environmentName(topenv(env)))
    if (identical(term[[1]], quote(offset)) || home_package(term, env) %in% own) next
    refuse_term(term, ways[[foreign_terms[[called_name(term)]]]])
  }
}

# A penalized term shows in its class, under whatever name it was called.
check_unpenalized <- function(frame) {
  penalized <- match(TRUE, vapply(unclass(frame), inherits, NA, c("coxph.penalty", "smooth")))
  if (!is.na(penalized)) {
    abort(
      "The term ", names(frame)[penalized], " is not supported: it would be fitted without its ",
      "penalty. ", ways[["unit"]], " ", ways[["smooth"]]
    )
  }
}

# Only where the formula itself reads the `operators`, and not a function within it.
refuse_operators <- function(side, operators, ...) {
  terms <- if (mentions(side, operators)) Filter(is.call, operands_of(side, formula_operators))
  for (term in terms) if (called_name(term) %in% operators) refuse_term(term, ...)
}

# The package whose function a call would run: "" if there is no such function.
home_package <- function(call, env) {
  if (is_qualified(call)) return(as.character(call[[1]][[2]]))
  found <- get0(called_name(call), env %||% globalenv(), mode = "function")
  if (is.null(found)) "" else environmentName(topenv(environment(found) %||% baseenv()))
}

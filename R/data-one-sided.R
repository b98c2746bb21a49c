# The one-sided formulas, for a margin's shape and its cure. Their variables travel in the main
# model frame until rows have been chosen and dropped, so that `subset` and `na.action` act once.

# NULL for a constant.
check_one_sided <- function(formula, role) {
  if (is.null(formula)) return(NULL)
  name <- paste0("`", role, "`")
  if (!inherits(formula, "formula") || length(formula) != 2) {
    abort(
      name, " must be a one-sided formula, as in ", role, " = ~ log(stress), but it is ",
      if (inherits(formula, "formula")) deparse1(formula) else described(formula),
      ". To hold ", if (role == "shape") "the shape" else formula_roles[[role]],
      " at a value, use `fixed`."
    )
  }
  if ("." %in% all.vars(formula)) abort(name, " must name its terms, so it takes no `.`.")
  check_terms(formula[[2]], environment(formula))
  if (length(calls_to(formula[[2]], "sn_curve")) > 0) {
    abort("sn_curve() belongs in the main formula. In ", name, ", use a term such as log(stress).")
  }
  terms <- with_context(paste(name, "is not valid"), terms(formula))
  if (length(attr(terms, "variables")) > 1) return(formula)
  if (attr(terms, "intercept") == 0) abort(name, " has no terms. For a constant, use ~1.")
}

# A column of `frame` such as "(shape)" says which rows of that formula's own frame it has.
with_role_columns <- function(frame, found) {
  for (role in names(found)) {
    label <- paste0("(", role, ")")
    chosen <- found[[role]]$frame[frame[[label]], , drop = FALSE]
    for (name in names(chosen)) frame[[paste(label, name)]] <- chosen[[name]]
  }
  frame
}

# Takes the main `frame` apart again, into a model frame for each role.
role_frames <- function(frame, found) {
  frames <- list()
  for (role in names(found)) {
    own <- found[[role]]$frame
    columns <- setNames(frame[paste0("(", role, ") ", names(own))], names(own))
    frames[[role]] <- structure(columns, terms = attr(own, "terms"))
  }
  for (name in names(frame)[startsWith(names(frame), "(")]) {
    if (grepl("^[(](shape|cure|unit|component|id)[)]", name)) frame[[name]] <- NULL
  }
  c(frames, list(scale = frame))
}

# The intercept that a constant parameter stands for.
as_intercept <- function(values, role) {
  switch(role, shape = , scale = log(values), cure = qlogis(values), values)
}

one_sided_formulas <- function(data) {
  lapply(without_names(formula_models(data), "scale"), `[[`, "formula")
}

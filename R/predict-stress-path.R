# The values of a stress, along a path whose position is the asinh of their distance from the middle
# of those tested, in halves of their range.

# The variable's `name`, `unit` and tested `span`, and whether failure always `rises` with it. The
# path also keeps the `newdata` and `history` into which its values go.
stress_path <- function(fit, stress, newdata, history) {
  spans <- Filter(function(span) span[1] < span[2], tested_spans(fit))
  name <- stress_name(names(spans), fit$data, stress)
  if (!is.list(newdata %||% list())) {
    abort("`newdata` must be a data frame, but it is ", described(newdata), ".")
  }
  if (!is.null(history) && length(unique(newdata[[name]])) > 1) {
    abort(
      "type = \"stress\" finds one value of `", name, "` for all the steps, but `newdata` ",
      "gives them several. Leave that column out, or ask for the life under this history."
    )
  }
  if (is.null(newdata)) {
    terms <- unlist(lapply(formula_models(fit$data), function(model) names(model$frame)))
    untransformed <- intersect(formula_variables(fit$data), terms)
    others <- setdiff(c(names(tested_spans(fit)), untransformed), name)
    if (length(others) > 0) {
      abort("type = \"stress\" needs `newdata`, with the values of ", quoted(others), ".")
    }
    newdata <- data.frame(row.names = 1)
  }
  unit <- covariate_units(fit)[[name]]
  newdata[[name]] <- with_unit(rep(mean(spans[[name]]), row_count(newdata)), unit)
  list(
    name = name, unit = unit, span = spans[[name]], rises = identical(curve_stress(fit$data), name),
    history = history, newdata = newdata
  )
}

# Which of the variables in `choices` to solve for. None that makes a factor will do, since the fit
# says nothing between its levels.
stress_name <- function(choices, data, stress) {
  factors <- unlist(lapply(formula_models(data), function(model) {
    as.list(attr(model$terms, "variables"))[1 + match(names(model$levels), names(model$frame))]
  }))
  for (term in factors) {
    used <- intersect(all.vars(term), choices)
    choices <- setdiff(choices, used)
    name <- c(intersect(stress, used), if (length(choices) == 0) used)[1]
    if (isTRUE(name %in% used)) {
      abort(
        "type = \"stress\" cannot solve for `", name, "`, which enters the fit as a factor, in ",
        deparse1(term), ". Fit it as a number, as in log(", name, ")."
      )
    }
  }
  if (length(choices) == 0) {
    abort("type = \"stress\" needs a numeric covariate that was tested at several values.")
  }
  if (!is.null(stress)) return(check_choice(stress, "stress", choices))
  of_curve <- intersect(all.vars(data$curve$variable), choices)
  if (length(of_curve) == 1) return(of_curve)
  if (length(choices) > 1) {
    abort("Name the variable to solve for in `stress`: one of ", quoted(choices), ".")
  }
  choices
}

# Adds to the path its `reach`, and `at(positions)` for its values. They are spread on the log of
# their distance from any value past which the formulas are undefined, as log(stress) is past zero.
with_scale <- function(path, fit) {
  is_defined <- function(value) {
    tryCatch(
      !all(is.na(rowSums(covariate_matrix(stressed_covariates(fit, path, path$newdata, value))))),
      smvbs_error = function(error) FALSE
    )
  }
  width <- diff(path$span)
  far <- path$span + c(-300, 300) * width
  if (path$span[1] > 0) far[1] <- min(far[1], -path$span[1])
  edges <- vapply(far, domain_edge, 0, mean(path$span), is_defined)
  path$link <- link_between(edges[1], edges[2])
  on_edge <- abs(path$span - edges) < 1e-12 * pmax(abs(path$span), width * (path$span == 0))
  ends <- path$link$to(path$span + on_edge * c(1, -1) * width / 100)
  path$half <- diff(ends) / 2
  # Only at zero can a value come very near such an end without being rounded to it.
  depth <- if (all(is.infinite(edges))) Inf else if (all(edges %in% c(-Inf, 0, Inf))) 100 else 20
  path$reach <- min(7, max(asinh(depth / path$half), 1))
  path$at <- function(positions) path$link$from(mean(ends) + path$half * sinh(positions))
  path
}

# Where values stop being defined, between one that is `inside` and one `far` off; else infinite.
domain_edge <- function(far, inside, is_defined) {
  if (is_defined(far) || !is_defined(inside)) return(sign(far - inside) * Inf)
  if (all(far * inside < 0, !is_defined(-1e-40 * inside), is_defined(1e-40 * inside))) return(0)
  for (halving in 1:60) {
    middle <- (inside + far) / 2
    if (is_defined(middle)) inside <- middle else far <- middle
  }
  signif(inside, 13)
}

# A link from the values between two ends, of which either may be infinite, to the whole line.
link_between <- function(low, high) {
  if (low == -Inf && high == Inf) return(plain_link)
  if (high == Inf) return(list(to = function(x) log(x - low), from = function(y) low + exp(y)))
  if (low == -Inf) return(list(to = function(x) -log(high - x), from = function(y) high - exp(-y)))
  list(
    to = function(x) log((x - low) / (high - x)), from = function(y) low + (high - low) * plogis(y)
  )
}

# A grid of times for some `cases` of a grid of stresses, each at the positions in its row of a
# matrix. With one row, they all share those.
grid_on_path <- function(fit, grid, cases, positions) {
  path <- grid$path
  asked <- grid$unit[cases]
  distinct <- if (nrow(positions) == 1) unique(asked) else asked
  number <- if (nrow(positions) == 1) match(asked, distinct) else seq_along(asked)
  nodes <- ncol(positions)
  each <- function(x) rep(x, each = nodes)
  units <- copied_units(grid$units, each(distinct))
  stresses <- rep_len(path$at(t(positions)), length(distinct) * nodes)[units_of_rows(units)]
  steps <- path$history$rows
  check_size(length(stresses) * max(length(steps), 1), length(fit$kinds), Inf)
  rows <- if (is.null(steps)) units$rows else rep(steps, length(stresses))
  stresses <- rep(stresses, each = max(length(steps), 1))
  covariates <- stressed_covariates(fit, path, some_rows(path$newdata, rows), stresses)
  if (!is.null(steps)) covariates <- with_history(covariates, path$history)
  units$rows <- seq_along(units$rows)
  new_grid(
    covariates, units, (each(number) - 1) * nodes + seq_len(nodes), each(grid$coordinate[cases]),
    each(grid$at[cases]), each(grid$ages[cases]), grid$time_units,
    grid$reaches[each(cases), , drop = FALSE]
  )
}

# Far along the path, a formula may be undefined, or a spline past its knots.
stressed_covariates <- function(fit, path, newdata, stresses) {
  newdata[[path$name]] <- with_unit(rep_len(stresses, row_count(newdata)), path$unit)
  suppressWarnings(new_covariates(fit$data, newdata))
}

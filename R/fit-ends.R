# The registry of the ends of parameters' ranges, and the questions that other code asks of them.
# fit-boundary.R says what describes one.

# Where a message names only one, the later is preferred.
margin_ends <- list(alpha_end, cure_end, limit_end, scale_end)

joint_ends <- list(lambda_end, correlation_end, level_end, serial_end, nested_end)

# The installed package would hold each of these twice.
rm(alpha_end, cure_end, limit_end, scale_end, lambda_end, level_end, serial_end, nested_end)

# The answers of the margins' ends to one entry.
from_ends <- function(entry, ...) do.call(c, lapply(margin_ends, function(end) end[[entry]](...)))

last_of <- function(x) if (length(x) > 0) x[[length(x)]]

joint_ends_of <- function(layout) {
  Filter(function(end) end$block %in% names(dependence_of(layout)$blocks), joint_ends)
}

# The `bases` of the coefficients, by role and then margin, and whatever an end adds.
design_layout <- function(data, free) {
  data <- step_rows(data)
  layout <- list(bases = lapply(margin_roles(data), orthonormal_bases, data, free))
  for (end in margin_ends) layout <- end$prepare(layout, data, free)
  layout
}

has_converged <- function(peaks) peaks$status %in% c("converged", "boundary")

# Adds to the core's local maxima, for each: the `coefficients` to show, the `usable` ones that give
# its distribution even on a `boundary`, and whether it has `converged`.
read_peaks <- function(peaks, layout) {
  stopped <- peaks$status == "boundary"
  peaks$converged <- has_converged(peaks)
  usable <- from_working(peaks$theta, layout)
  dimnames(usable) <- list(names(layout$kinds), NULL)
  shown <- usable
  for (end in margin_ends) shown <- end$limits(shown, layout, peaks)
  lost <- colSums(is.finite(usable) & (is.na(shown) | shown != usable))
  for (k in which(stopped)) {
    for (end in joint_ends_of(layout)) {
      own <- layout$kinds == end$block
      shown[own, k] <- end$limit(usable[own, k], layout$data)
      if (end$is_law) usable[own, k] <- shown[own, k]
    }
  }
  held <- names(layout$fixed)
  if (length(held) > 0) shown[held, ] <- usable[held, ] <- layout$fixed
  c(peaks, list(coefficients = shown, usable = usable, boundary = stopped | lost > 0))
}

# Puts the dependence at its limit in each column of `theta` whose `usable` coefficients have it so.
theta_at_limits <- function(theta, usable, layout) {
  own <- in_dependence(layout$kinds)
  for (k in which(colSums(is.infinite(usable) & own & !has_null_end(layout$kinds)) > 0)) {
    theta[own, k] <- to_working(usable[, k], layout)[own]
  }
  theta
}

# The working parameters from which to draw.
generating_theta <- function(fit) {
  if (is_regular(fit)) fit$theta else c(theta_at_limits(cbind(fit$theta), cbind(fit$usable), fit))
}

# All of a fit's boundaries as one. A fit that is on none has the defaults.
boundary_of <- function(fit) {
  stopping <- if (fit$status == "boundary") {
    fit$saved_boundaries %||% lapply(joint_ends_of(fit), function(end) end$boundary(fit))
  }
  parts <- if (fit$boundary) c(from_ends("boundary", fit), stopping)
  each <- function(entry) lapply(parts, `[[`, entry)
  text <- function(entry, between) paste(unlist(each(entry)), collapse = between)
  either <- function(entry) Reduce(`|`, each(entry), logical(length(fit$kinds)))
  new_boundary(
    text("clause", " and "), text("advice", " "), last_of(unlist(each("remedy"))),
    paste(rev(unlist(each("caveat"))), collapse = ""), either("irregular"), either("lost"),
    do.call(cbind, each("flat")), any(either("instant")), text("assurance", " "),
    text("action", " "), all(unlist(each("ordinary"))), do.call(cbind, each("unseen"))
  )
}

# Whether every estimate has a covariance, at least in the directions that are determined.
is_regular <- function(fit) !any(boundary_of(fit)$irregular)

refuse_at_boundary <- function(fit, consequence) {
  boundary <- boundary_of(fit)
  cause <- gsub(" is ", " ", boundary$clause, fixed = TRUE)
  abort("With ", cause, " ", consequence, ". ", boundary$remedy)
}

# The boundaries that a refit may reach, as in "infinite lambda"; NULL if there are none.
boundary_noun <- function(fit) {
  nouns <- c(vapply(joint_ends_of(fit), `[[`, "", "noun"), from_ends("noun", fit))
  if (length(nouns) > 0) paste(nouns, collapse = " or ")
}

# Whether some of the fitted lifetimes are zero or infinite.
is_improper <- function(fit) length(from_ends("improper", fit)) > 0

# The ends of the parameters that this fit allows to keep some lifetimes from ending.
endless_ends <- function(fit) {
  Filter(function(end) !is.null(end$role) && !all(lacks_role(fit, end$role)), margin_ends)
}

# What a message calls such a parameter, as in "cured share"; NULL if there is none.
endless_parameter <- function(fit) last_of(endless_ends(fit))$label

warn_of_zero_share <- function(fit, limits) {
  caution <- last_of(from_ends("caution", fit))
  if (is.null(caution)) return()
  warn(
    "boundary", caution, ", so ", limits, " are too narrow for whatever depends on it. ",
    "The default limits allow for that."
  )
}

# For each parameter, false if it puts the dependence or a part of a margin at an end of its range.
is_off_boundary <- function(fit) {
  regular <- !in_dependence(fit$kinds) | (is_regular(fit) & is.finite(fit$coefficients))
  regular & !at_null_end(fit)
}

# For each parameter, whether its estimate lies inside its range, where the usual theory holds.
is_interior <- function(fit) is_off_boundary(fit) & !boundary_of(fit)$lost

# The same for a whole fit, whose other local maxima are lower by at least this `fall`.
has_clear_maximum <- function(fit, fall) {
  rivals <- fit$objective - fit$search$objective[-1] < fall
  isTRUE(fit$converged && !fit$boundary && !any(at_null_end(fit), rivals)) &&
    is.null(few_failures(fit))
}

# Whether it has the likelihood's supremum, as it does where that is flat.
is_settled <- function(fit) fit$converged || fit$status == "flat"

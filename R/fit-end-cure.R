# Cured shares of 0 or 1. A constant share of zero is an ordinary point. With covariates their
# logits are infinite, and theta holds them at 40 or beyond, as search/separation.h describes.

infinite_logits <- function(fit) in_role(fit$kinds, "cure") & !is.finite(unname(fit$coefficients))

has_cure_ends <- function(fit) fit$boundary && any(infinite_logits(fit))

estimated_shares <- function(fit) fit$free & in_role(fit$kinds, "cure") & has_null_end(fit$kinds)

cure_ends <- function(layout, theta) {
  data <- counted_rows(layout$data)
  logits <- do.call(cbind, lapply(seq_along(data$columns), function(j) {
    margin_design(data, layout$bases, "cure", j) %*% theta[margin_positions(data, "cure", j)]
  })) + (data$predictors$cure$offset %||% 0)
  separated_cells(layout, "cure", sign(logits) * (abs(logits) > 30))
}

infinite_logit <- function(fit) {
  if (!has_cure_ends(fit)) return(NULL)
  delayedAssign("ends", cure_ends(fit, fit$theta))
  delayedAssign("flat", separated_directions(ends))
  shares <- function(end) {
    rows <- table(as.numeric(end$sides > 0))
    paste0(names(rows), " for ", vapply(rows, counted, "", "lifetime"), " of `", end$column, "`")
  }
  new_boundary(
    "a cured share is 0 or 1",
    advice = paste0(
      "The cured share is estimated as ", paste(unlist(lapply(ends, shares)), collapse = " and "),
      ", which leaves no finite value for ", quoted(names(fit$kinds)[infinite_logits(fit)]), "."
    ),
    remedy = "Use confint() or predict().", caveat = ", taking cured shares of 0 or 1 as known",
    lost = infinite_logits(fit), flat = flat, unseen = flat,
    assurance = "confint() bounds such a share on one side, and the rest is as usual.",
    ordinary = are_grouped(ends)
  )
}

cure_end <- new_end(
  noun = function(fit) if (has_terms(fit$data, "cure")) "a cured share of 0 or 1",
  limits = function(values, layout, peaks) {
    if (!has_terms(layout$data, "cure")) return(values)
    own <- in_role(layout$kinds, "cure")
    reach <- colSums(abs(values[own, , drop = FALSE]) * term_sizes(layout, "cure")[own])
    reach <- reach + max(abs(layout$data$predictors$cure$offset %||% 0))
    for (k in which(peaks$converged & reach > 30)) {
      ends <- cure_ends(layout, peaks$theta[, k])
      values[, k] <- separated_limits(values[, k], layout, "cure", ends)
    }
    values
  },
  law = function(parameters, fit, ...) {
    # As Cure::kNone reads it, since the least share above zero would make a mean infinite.
    logits <- parameters$cure
    if (has_cure_ends(fit)) {
      parameters$cure <- ifelse(logits < -30, -705, pmin(logits, 705))
    }
    parameters
  },
  boundary = infinite_logit, role = "cure", label = "cured share",
  # Far in the tail, the least share above zero changes a prediction at a stroke, and no profile can
  # follow that.
  nearby = function(fit, law) {
    slight <- max(1e-4 / sum(row_weights(fit$data)), 4e-8)
    raised <- names(fit$kinds)[estimated_shares(fit) & fit$coefficients < slight]
    values <- setNames(rep(slight, length(raised)), raised)
    if (length(raised) > 0) list(list(values = values, refit = FALSE))
  },
  caution = function(fit) {
    if (has_cure_ends(fit)) return("A cured share is estimated at 0 or 1")
    if (any(estimated_shares(fit) & fit$coefficients == 0)) "A cured share is estimated at zero"
  },
  improper = function(fit) if (has_cure(fit$data)) "a cure, part of"
)

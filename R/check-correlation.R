# The printed note on the correlation within clusters.

# Names the coefficient whose interval an open correlation changes the most, if by a third or more.
# Of a correlation that was stated, it says so only if the interval is plainly too narrow.
cluster_note <- function(fit) {
  is_open <- has_open_correlation(fit)
  is_stated <- !is.null(correlation_formula(fit)) && coordinate_count(fit$data) > 2
  reference <- if (is_open || is_stated) sampling_reference(fit, with_sandwich = TRUE)
  if (is.null(reference)) return(NULL)
  own <- in_role(fit$kinds, "scale")
  slopes <- (working_jacobian(fit) %*% all_axes(reference))[own, , drop = FALSE]
  ratios <- apply(slopes, 1, width_ratio, reference, if (is_open) Inf else plain_level / sum(own))
  most <- which.max(abs(log(ratios)))
  if (abs(log(ratios[most])) < log(4 / 3)) return(NULL)
  width <- plain_text(
    "the interval for `", names(fit$kinds)[own][most], "` about ", signif(ratios[most], 2),
    " times as wide"
  )
  if (!is_open) {
    return(paste0(
      "Try another `correlation`, or leave it out: see plot(fit, \"correlation\"). The units ",
      "differ more than this one allows, and to allow for any would make ", width, "."
    ))
  }
  paste(
    "Tests and intervals allow for a correlation of any shape within a unit. That makes", width,
    "as the model's own. If a unit's rows are exchangeable, say so with correlation = ~1.",
    "plot(fit, \"correlation\") shows whether they are, or need ~ serial(time)."
  )
}

# The width of the sandwich's interval over the model's, for a quantity with these `slopes`. It is 1
# unless a right model would give so large a variance with a chance below `level`.
width_ratio <- function(slopes, reference, level) {
  tested <- tested_scatter(reference, slopes)
  if (is.null(tested)) return(1)
  used <- tested$used
  reach <- function(scatter) qt(0.975, scatter$df) * sqrt(scatter$variance)
  # Scores that are not normal have a noisier scatter, so at most 30 degrees of freedom count.
  chance <- pf(used$variance / tested$model$variance, min(used$df, 30), Inf, lower.tail = FALSE)
  if (isTRUE(chance < level)) reach(used) / reach(tested$model) else 1
}

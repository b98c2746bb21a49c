#' Profile the likelihood
#'
#' Holds one parameter at each of a range of values, and maximises the likelihood over the others.
#' Each refit starts from the one at the neighbouring value, with a global search where that may
#' matter. A penalized fit profiles its penalized likelihood.
#'
#' @param fitted A fit from [fit_smvbs()].
#' @param parm Names or positions of parameters. The default is all that were estimated.
#' @param level Number: the confidence level, whose interval `profile()` covers and `plot()` marks.
#' @param points Whole number of values for each parameter.
#' @param x,object A result of `profile()`.
#' @param ... For `plot()`, graphical parameters.
#' @return A data frame of class `smvbs_profile`, with the columns `parameter`, `value`, `loglik`,
#'   and `deviance`, which is twice the drop from the maximum.
#' @seealso [confint.smvbs_fit()]
#' @examples
#' plot(profile(fit_smvbs(volle), "lambda"))
#' @export
profile.smvbs_fit <- function(fitted, parm, level = 0.99, points = 41, ...) {
  check_no_dots(...)
  fit <- check_likelihood_fit(fitted, "A profile")
  points <- check_count(points, "points", 3, 1e4)
  parm <- chosen_parameters(fit, if (!missing(parm)) parm)
  fixed <- intersect(parm, names(fit$kinds)[!fit$free])
  if (length(fixed) > 0) abort(quoted(fixed), " is fixed, so it has no profile.")
  roots <- normal_roots(limit_tails(level, "both"))
  limits <- profile_intervals(fit, parm, matrix(roots, length(parm), 2, byrow = TRUE))
  global <- !is_regular(fit) || length(fit$search$objective) > 1
  curves <- lapply(parm, function(name) {
    held <- held_parameter(fit, name)
    centre <- held$position(fit$coefficients[[name]])
    ends <- sort(held$position(limits[name, ]))
    # An open end is shown for some way past the last finite landmark.
    landmarks <- Filter(is.finite, c(ends, centre))
    if (length(landmarks) == 0) landmarks <- 0
    ends <- ifelse(is.finite(ends), ends, range(landmarks) + c(-4, 4))
    if (parameter_floors(fit)[held$k] > -Inf) ends[1] <- max(ends[1], held$ends[1])
    grid <- seq(ends[1], ends[2], length.out = points)
    if (is.finite(centre)) grid[1 + which.min(abs(grid[-c(1, points)] - centre))] <- centre
    # Each half is refitted outward from the estimate.
    halves <- list(below = rev(grid[grid < centre]), above = grid[grid >= centre])
    found <- with_progress(
      "Profiling", NA, cpp_profile_values(held$problem, held$core, halves, global, thread_count())
    )
    loglik <- c(rev(found$below), found$above)
    deviance <- 2 * (fit$objective - loglik)
    data.frame(parameter = name, value = held$value(grid), loglik, deviance)
  })
  structure(
    do.call(rbind, curves), estimates = fit$coefficients[parm], kinds = fit$kinds[parm],
    class = c("smvbs_profile", "data.frame")
  )
}

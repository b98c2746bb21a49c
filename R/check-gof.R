#' Goodness of fit
#'
#' Tests whether the fitted distribution suits the data: first each lifetime's own distribution, or
#' [margin][smvbs_terms], and then their joint one. A small p-value is evidence against the model.
#' All p-values come from one parametric bootstrap that refits the model, so they allow for
#' estimation, and they follow [set.seed()].
#'
#' Each margin gets the modified Cramér-von Mises and Anderson-Darling statistics, W* and A*, of
#' Chen and Balakrishnan (1995).
#'
#' Good margins do not make a good joint model. The joint test takes each column's fitted
#' probability given the columns before it (the Rosenblatt transform), so it depends on their order.
#' If the model holds, these probabilities are independent and uniform. The statistic is that of
#' Neyman's smooth test: a sum of squared, standardised means of Legendre polynomials. It has terms
#' up to degree 4 in each column, up to degree 2 in each column of a pair, and for the product of
#' all columns. With one lifetime for each unit, it is just another test of the margin.
#'
#' In [long data][smvbs_long] each component is a margin. The exchangeable rows of a cluster are
#' tested as one margin, and enter the joint test in the order given. Under a `correlation`
#' structure the terms are pooled over all rows, and over the pairs of rows that are one, two, or
#' more places apart in a unit's order of times or labels.
#'
#' @section The number of replicates:
#' Unless `R` is given, each p-value stops once 20 replicates have reached its statistic, and is
#' then about 20 over the number drawn (Besag and Clifford, 1991). So a large p-value is quick and
#' rough, one near 0.05 takes about 400 replicates, and none takes more than 999. It also stops if
#' none of the first 124 has. It is then given as 0.008, or as 0.001 if a gamma distribution fitted
#' to them puts it below 1e-5. The test keeps its size at any level of 1% or more. For a smaller
#' level, or more digits, give `R`.
#'
#' @section Censored and truncated data:
#' The fitted probability of a censored lifetime is known only to lie in an interval, over which it
#' is uniform if the model holds. It is spread evenly over that interval, so the statistics involve
#' no random imputation. `W` and `A` are then the plain Cramér-von Mises and Anderson-Darling
#' distances of the resulting distribution from the uniform. The joint test takes each lifetime
#' given what is known of the earlier ones, and averages each polynomial over its interval. Under
#' truncation, all probabilities are conditional on the unit having outlasted its entry times.
#'
#' Each failure of [unknown cause][failure_modes] is given one, systematically, by the fitted
#' chances, in the data and in every simulated sample alike.
#'
#' The simulated samples are censored by the model that [bootstrap_smvbs()] describes. No test can
#' check the distribution where nothing was seen, as beyond the end of a life test.
#'
#' @inheritParams bootstrap_smvbs
#' @param R Whole number of replicates, or `NULL` to stop once every p-value is settled.
#' @return A list of class `smvbs_gof`: `margins`, a data frame with `W`, `A` and their p-values
#'   `p_W` and `p_A`; `joint`, an `htest`; the bootstrap's counts `R` (the replicates taken),
#'   `infinite` and `failed`; and whether any cell is `censored`.
#' @references Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. *Biometrika*, 78,
#'   301-304.
#'
#'   Chen, G. and Balakrishnan, N. (1995). A general purpose approximate goodness-of-fit
#'   test. *Journal of Quality Technology*, 27, 154-161.
#'
#'   Davison, A. C. and Hinkley, D. V. (1997). *Bootstrap Methods and their Application*. Cambridge
#'   University Press.
#' @examples
#' set.seed(1)
#' gof_smvbs(fit_smvbs(volle))
#' @export
gof_smvbs <- function(fit, R = NULL, progress = getOption("smvbs.progress", interactive())) {
  label <- short_label(substitute(fit))
  fit <- current_fit(check_fit(fit))
  budget <- sample_budget(R)
  progress <- check_flag(progress, "progress")
  if (has_scale_ends(fit) && fit$loglik > -1e-6) {
    refuse_at_boundary(fit, "the model fits any such data perfectly, so there is nothing to test")
  }
  job <- bootstrap_job(fit, "parametric")
  censored <- any(cell_kinds(job$data)$censored)
  check_size(unit_count(job$data), coordinate_count(job$data), Inf)
  observed <- c(fit_statistics(job, cbind(fit$theta), cbind(usable_coefficients(fit)), censored))
  # With coarse intervals a replicate can equal the data, up to the error of its refit.
  reach <- observed * (1 - 1e-7 * censored)
  total <- if (budget$stops) NA else budget$most
  found <- with_progress("Testing", total, fit_tails(job, reach, censored, budget), progress)
  counts <- status_counts(found$status, "The p-values leave")
  p_values <- found$p
  by_margin <- matrix(
    c(observed[-1], p_values[-1]), ncol = 4,
    dimnames = list(names(coordinate_cells(job$data)), c("W", "A", "p_W", "p_A"))
  )
  joint <- structure(list(
    statistic = c(smooth = observed[[1]]), parameter = c(replicates = found$used[[1]]),
    p.value = p_values[[1]], data.name = label,
    method = "Joint goodness of fit (Rosenblatt transform, parametric bootstrap)"
  ), class = "htest")
  structure(
    list(
      margins = as.data.frame(by_margin), joint = joint, R = as.double(length(found$status)),
      infinite = counts$infinite, failed = counts$failed, boundary = boundary_noun(fit),
      censored = censored, settled = any(found$is_settled),
      unreached = any(found$is_settled & found$reached %in% 0)
    ),
    class = "smvbs_gof"
  )
}

# For each statistic, the entries of monte_carlo_tail(); and the `status` of each replicate up to
# the last that any of them used.
fit_tails <- function(job, reach, censored, budget) {
  status <- character()
  found <- matrix(0, length(reach), 0)
  is_open <- rep(TRUE, length(reach))
  while (any(is_open) && length(status) < budget$most) {
    done <- length(status)
    size <- min(max(25, 16 * future_workers(), done %/% 4), budget$most - done)
    refits <- read_peaks(refit_replicates(job, size, FALSE, done), job$fit)
    status <- c(status, refit_status(refits))
    own <- which(refits$converged)
    progress_step(size)
    if (length(own) == 0) next
    found <- cbind(found, fit_statistics(
      job, refits$theta[, own, drop = FALSE], refits$usable[, own, drop = FALSE], censored,
      done + own - 1, is_open
    ))
    tails <- lapply(seq_along(reach), function(k) {
      monte_carlo_tail(reach[k], found[k, ], budget$stops, least = 124, enough = 124)
    })
    is_open <- !vapply(tails, `[[`, NA, "is_settled")
  }
  if (ncol(found) == 0) abort("No bootstrap replicate converged, so there are no p-values.")
  tails <- do.call(Map, c(list(c), tails))
  # These statistics have longer tails than a gamma, so claim no more than the whole budget could.
  tails$p <- pmax(tails$p, 1 / (1 + budget$most))
  if (!any(is_open)) status <- status[seq_len(which(status != "failed")[max(tails$used)])]
  c(tails, list(status = status))
}

# For each column of working parameters `theta`, and of the `usable` coefficients that go with it:
# the joint statistic, each W, and each A. They are of a job's replicates with those numbers, or
# else of its data. `censored` says whether the data have a censored cell. A replicate's
# statistics that are not `wanted` may be left at zero.
fit_statistics <- function(job, theta, usable, censored, numbers = NULL, wanted = c(TRUE, TRUE)) {
  if (!is_complete(job$data)) check_conditioned_cells(job$data, job$fit)
  if (is_complete(job$data)) theta <- theta_at_limits(theta, usable, job$fit)
  parts <- list(number = as.double(numbers), joint = wanted[1], margins = any(wanted[-1]))
  replicates <- if (!is.null(numbers)) c(job[c("theta", "key")], parts)
  cpp_fit_statistics(job$problem, theta, replicates, censored, thread_count())
}

#' @export
print.smvbs_gof <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  kind <- if (isTRUE(x$censored)) "W and A, for censored data" else "W* and A*"
  cat("Goodness of fit of each margin (", kind, ")\n\n", sep = "")
  force(digits)
  cat(plain_text(utils::capture.output(print(x$margins, digits = digits))), sep = "\n")
  cat(
    "\nJoint test: smooth statistic ", significant(x$joint$statistic, digits), ", p = ",
    plain_text(signif(x$joint$p.value, 3)), "\n",
    sep = ""
  )
  replicates <- counted(x$R, "bootstrap replicate")
  writeLines(strwrap(paste0(
    "p-values are from ", replicates, ": ", replicate_counts(x),
    if (isTRUE(x$settled)) ". Those that were settled stopped early; give R for more digits.",
    if (isTRUE(x$unreached)) " Where no replicate reached the statistic, p may be far smaller."
  )))
  invisible(x)
}

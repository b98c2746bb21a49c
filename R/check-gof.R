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
#' @return A list of class `smvbs_gof`: `margins`, a data frame with `W`, `A` and their p-values
#'   `p_W` and `p_A`; `joint`, an `htest`; the bootstrap's counts `R`, `infinite` and `failed`;
#'   and whether any cell is `censored`.
#' @references Chen, G. and Balakrishnan, N. (1995). A general purpose approximate goodness-of-fit
#'   test. *Journal of Quality Technology*, 27, 154-161.
#'
#'   Davison, A. C. and Hinkley, D. V. (1997). *Bootstrap Methods and their Application*. Cambridge
#'   University Press.
#' @examples
#' set.seed(1)
#' gof_smvbs(fit_smvbs(volle), R = 199)
#' @export
gof_smvbs <- function(fit, R = 999, progress = getOption("smvbs.progress", interactive())) {
  label <- short_label(substitute(fit))
  fit <- current_fit(check_fit(fit))
  R <- check_count(R, "R", 1, limits$replicates)
  progress <- check_flag(progress, "progress")
  if (has_scale_ends(fit) && fit$loglik > -1e-6) {
    refuse_at_boundary(fit, "the model fits any such data perfectly, so there is nothing to test")
  }
  job <- bootstrap_job(fit, "parametric")
  censored <- any(cell_kinds(job$data)$censored)
  check_size(unit_count(job$data), coordinate_count(job$data), Inf)
  found <- run_bootstrap(job, R, progress)
  usable <- which(found$status != "failed")
  if (length(usable) == 0) abort("No bootstrap replicate converged, so there are no p-values.")
  observed <- c(fit_statistics(job, cbind(fit$theta), cbind(usable_coefficients(fit)), censored))
  exceeded <- Reduce(`+`, in_batches("Testing", length(usable), progress, 16, function(first, n) {
    own <- usable[first + seq_len(n)]
    again <- fit_statistics(
      job, found$theta[, own, drop = FALSE], found$usable[, own, drop = FALSE], censored, own - 1
    )
    # With coarse intervals a replicate can equal the data, up to the error of its refit.
    rowSums(again >= observed * (1 - 1e-7 * censored))
  }))
  p_values <- (1 + exceeded) / (1 + length(usable))
  by_margin <- matrix(
    c(observed[-1], p_values[-1]), ncol = 4,
    dimnames = list(names(coordinate_cells(job$data)), c("W", "A", "p_W", "p_A"))
  )
  joint <- structure(list(
    statistic = c(smooth = observed[[1]]), parameter = c(replicates = length(usable)),
    p.value = p_values[[1]], data.name = label,
    method = "Joint goodness of fit (Rosenblatt transform, parametric bootstrap)"
  ), class = "htest")
  structure(
    list(
      margins = as.data.frame(by_margin), joint = joint, R = R, infinite = found$infinite,
      failed = found$failed, boundary = boundary_noun(fit), censored = censored
    ),
    class = "smvbs_gof"
  )
}

# For each column of working parameters `theta`, and of the `usable` coefficients that go with it:
# the joint statistic, each W, and each A. They are of a job's replicates with those numbers, or
# else of its data. `censored` says whether the data have a censored cell.
fit_statistics <- function(job, theta, usable, censored, numbers = NULL) {
  if (!is_complete(job$data)) check_conditioned_cells(job$data, job$fit)
  if (is_complete(job$data)) theta <- theta_at_limits(theta, usable, job$fit)
  replicates <- if (!is.null(numbers)) c(job[c("theta", "key")], list(number = as.double(numbers)))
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
  writeLines(strwrap(paste0("p-values are from ", replicates, ": ", replicate_counts(x))))
  invisible(x)
}

#' Bootstrap a fit
#'
#' Refits the model to many samples, which are drawn from the fit or resampled from its units. Each
#' refit has its own global search. The refits run on threads; or, if a `future` plan with workers
#' is set, on those workers, through future.apply. The same [set.seed()] gives the same result
#' either way, on processors of one kind.
#'
#' Nothing is dropped silently. A replicate on a [boundary][smvbs_boundary], as with an infinite
#' lambda, stays in with the values that [coef()] would show. A replicate that does not converge is
#' a row of `NA`, with a warning, and intervals leave it out. Printing the result counts both kinds.
#'
#' @section The model of censoring:
#' Simulated lifetimes have to be censored as the data were, but the data show only part of how that
#' was done. Each [cell][smvbs_terms], or lifetime of a unit, keeps what is known of its own
#' censoring, and borrows the rest from other cells. Censoring is taken to be independent of the
#' lifetimes.
#' * **Right censoring.** A survivor keeps its censoring time. A failure draws a later one from the
#'   Kaplan-Meier estimate of the censoring times, measured from entry. This is the conditional
#'   bootstrap of Davison and Hinkley (1997). A test that stopped at a given failure is taken to
#'   have stopped at that time.
#' * **Left censoring** among exact times is the mirror image, as for a limit of detection.
#' * **Intervals** are gaps between inspections. A simulated time outside its cell's own interval
#'   takes that of another cell which contains it, so a common schedule is kept. If every cell is
#'   left- or right-censored, each keeps its one inspection.
#' * **Truncation.** A unit keeps its entry times, and is drawn given that it outlasts them.
#' * **Missing cells** stay missing.
#' * **Unknown causes** of [failure_modes()] stay unknown. A survivor that now fails has one as
#'   often as the failures did.
#'
#' Cells borrow only within their own column or component. They also borrow only from cells with the
#' same covariates, if such groups average five cells or more, as the levels of a life test do. A
#' unit's lifetimes share one end of follow-up, if the data of every unit agree with that. If they
#' always end together, with at most one failure, they are treated as competing risks.
#' [`simulate(fit, censored = TRUE)`][smvbs_fit] shows such data.
#'
#' @section Weights:
#' A weight counts repeated rows. Resampling draws new counts, so its cost does not grow with them.
#' With one censored lifetime for each unit and constant covariates, a parametric replicate draws
#' how many of a row's units survive or fall in each interval, and then only the exact times. Other
#' parametric replicates draw every unit. Past ten million units or exact times they are refused,
#' and the default is to resample.
#'
#' @references Davison, A. C. and Hinkley, D. V. (1997). *Bootstrap Methods and their Application*.
#'   Cambridge University Press.
#' @param fit A fit from [fit_smvbs()]. Its weights, if any, must be whole numbers.
#' @param R Whole number of replicates.
#' @param type String: `"parametric"` draws new responses from the fit, and `"nonparametric"`
#'   resamples its units. The second is the default for censored, truncated or missing cells, since
#'   the first then needs a model of how they came to be so. It needs more than one unit.
#' @param progress Logical: whether a job of more than two seconds shows a progress bar.
#' @return A list of class `smvbs_bootstrap`, with the `R` by parameters matrix `estimates`, each
#'   replicate's `status`, and the counts `infinite` (on a boundary) and `failed`.
#'   [confint()][confint.smvbs_bootstrap] gives intervals.
#' @examples
#' set.seed(1)
#' replicates <- bootstrap_smvbs(fit_smvbs(volle))
#' replicates
#' confint(replicates, "lambda", level = 0.9)
#' @export
bootstrap_smvbs <- function(fit, R = 999, type = c("parametric", "nonparametric"),
                            progress = getOption("smvbs.progress", interactive())) {
  fit <- current_fit(check_fit(fit))
  if (missing(type)) type <- default_bootstrap(fit$data)
  type <- check_choice(type, "type", c("parametric", "nonparametric"))
  R <- check_count(R, "R", 1, most_replicates(fit))
  progress <- check_flag(progress, "progress")
  warn_of_zero_share(fit, "the bootstrap's percentiles")
  job <- bootstrap_job(fit, type)
  found <- run_bootstrap(job, R, progress)
  structure(
    c(
      found[c("estimates", "status", "infinite", "failed")],
      list(R = R, type = type, boundary = boundary_noun(fit), margins = margins_label(fit$data)),
      fit[c("coefficients", "kinds", "free")], job[c("fit", "key")], progress = progress
    ),
    class = "smvbs_bootstrap"
  )
}

default_bootstrap <- function(data) {
  is_plain <- is_complete(counted_rows(data)) && is.null(data$steps)
  is_plain <- is_plain && added_units(data) <= limits$drawn_units
  if (is_plain || total_weight(data) == 1) "parametric" else "nonparametric"
}

# Whether a parametric replicate can draw how many of a row's units have each outcome.
draws_counts <- function(data) {
  is_single <- is.null(data$long) && is.null(data$steps) && ncol(data$lower) == 1
  is_single && is.null(data$modes) && any(cell_kinds(counted_rows(data))$censored)
}

# About how many more units a parametric replicate has to write out than the data do.
added_units <- function(data) {
  if (is.null(data$weights)) return(0)
  if (!draws_counts(data)) return(total_weight(data) - unit_count(data))
  sum(pmax(data$weights - 1, 0)[cell_kinds(data)$observed])
}

# The data that replicates are modelled on. Weights stay counts where they can, except in a small
# sample, which then has the very replicates of its repeated rows.
replicated_data <- function(data, purpose, type = "parametric") {
  if (is.null(data$weights)) return(data)
  check_whole_weights(data, purpose)
  if (type == "parametric" && added_units(data) > limits$drawn_units) {
    abort(
      purpose, " would draw ", big_number(added_units(data)), " units one by one for each sample, ",
      "past the limit of ", big_number(limits$drawn_units), ". Give rounded times of a single ",
      "lifetime as intervals, or resample with bootstrap_smvbs(type = \"nonparametric\")."
    )
  }
  keeps <- total_weight(data) > 1000 && (type != "parametric" || draws_counts(data))
  if (keeps) counted_rows(without_frames(data)) else expand_weights(data, purpose)
}

bootstrap_job <- function(fit, type, key = random_key()) {
  if (!fit$converged) {
    warn("convergence", "The bootstrap rests here on a fit that did not converge.")
  }
  data <- replicated_data(fit$data, "The bootstrap", type)
  if (type == "parametric") data <- with_future_steps(data)
  if (type != "parametric" && total_weight(data) == 1) {
    abort("The fit has one unit, so resampling would only repeat it. Use type = \"parametric\".")
  }
  problem <- optimization_problem(data, fit, fit, ifelse(fit$free, NA_real_, fit$coefficients))
  problem$most_shape <- NULL
  if (type == "parametric") problem$censoring <- censoring_scheme(fit, data, counted = TRUE)
  theta <- if (type == "parametric") generating_theta(fit)
  list(problem = problem, key = key, fit = fit, data = data, theta = theta)
}

# The `data` of a parametric job, with the limits of one replicate, counting from zero.
replicate_data <- function(job, number, data = job$data) {
  drawn <- cpp_replicate(job$problem, job$theta, job$key, number, thread_count())
  if (length(drawn$rows) > 0) {
    data <- select_rows(data, drawn$rows + 1)
    data$weights <- drawn$weights
  }
  replace(data, c("lower", "upper"), drawn[c("lower", "upper")])
}

# A job that draws samples like `data`, and does not refit them. Unless weights are `counted`, a
# row is one unit.
simulation_job <- function(fit, data, key, censored = TRUE, counted = FALSE) {
  data <- with_future_steps(data)
  problem <- core_problem(data, fit, fit$bases)
  if (censored) problem$censoring <- censoring_scheme(fit, data, counted)
  if (!censored) problem$entry <- NULL
  list(problem = problem, theta = generating_theta(fit), key = key, data = data)
}

# The number of workers in the current future plan, or 0 to stay in this process.
future_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) return(0)
  require_package("future.apply", "A bootstrap under a future plan")
  min(future::nbrOfWorkers(), 256)
}

# The best local maximum of each replicate, as the core reports it, after the first `done`.
refit_replicates <- function(job, replicates, progress, done = 0) {
  workers <- future_workers()
  least <- max(workers, 1) * 16
  joined_peaks(in_batches("Refitting", replicates, progress, least, function(first, number) {
    first <- done + first
    if (workers == 0) {
      return(cpp_bootstrap(job$problem, job$theta, job$key, first, number, thread_count()))
    }
    breaks <- first + unique(round(seq(0, number, length.out = workers + 1)))
    # Starting futures can advance the seed, which the single-process run would not.
    joined_peaks(preserving_seed(future.apply::future_Map(
      cpp_bootstrap, list(job$problem), list(job$theta), list(job$key),
      breaks[-length(breaks)], diff(breaks), 1,
      future.seed = NULL, future.packages = "smvbs", future.globals = FALSE
    )))
  }))
}

run_bootstrap <- function(job, replicates, progress) {
  refits <- read_peaks(refit_replicates(job, replicates, progress), job$fit)
  status <- refit_status(refits)
  estimates <- t(refits$coefficients)
  estimates[status == "failed", ] <- NA
  counts <- status_counts(status, "The estimates leave")
  c(list(estimates = estimates, status = status), counts, refits[c("usable", "theta")])
}

refit_status <- function(refits) {
  ifelse(!refits$converged, "failed", ifelse(refits$boundary, "infinite", "converged"))
}

status_counts <- function(status, subject) {
  failed <- sum(status == "failed")
  if (failed > 0) warn_of_failures(failed, length(status), subject)
  list(infinite = sum(status == "infinite"), failed = failed)
}

warn_of_failures <- function(failed, total, subject) {
  share <- paste(big_number(failed), "of", counted(total, "bootstrap replicate"))
  warn("convergence", share, " did not converge. ", subject, " them out.")
}

replicate_counts <- function(x) {
  paste0(
    big_number(x$infinite), " with ", x$boundary %||% "an infinite estimate", " (kept), ",
    big_number(x$failed), " failed (left out)"
  )
}

#' @export
print.smvbs_bootstrap <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  title <- paste0("Bootstrap (", x$type, ") of a ", x$margins %||% bs_margin$label, " fit: ")
  writeLines(c(paste0(title, counted(x$R, "replicate")), replicate_counts(x), ""))
  estimates <- x$estimates[, x$free, drop = FALSE]
  spread <- apply(estimates, 2, sd, TRUE)
  spread[colSums(is.infinite(estimates) | is.nan(estimates)) > 0] <- Inf
  medians <- apply(estimates, 2, median, TRUE)
  table <- cbind(Estimate = x$coefficients[x$free], Median = medians, "Std. Error" = spread)
  print(array(significant(table, digits), dim(table), dimnames(table)), quote = FALSE, right = TRUE)
  cat("\nconfint() gives intervals.\n")
  invisible(x)
}

#' smvbs: skewed multivariate Birnbaum-Saunders distributions
#'
#' Fits Birnbaum-Saunders (fatigue-life) models, and their lognormal, Weibull and loglogistic
#' rivals, to one or several lifetimes for each unit. It predicts from them, with bounds that are
#' corrected for small samples.
#'
#' @section Where to start:
#' | **You have** | **Read** |
#' |---|---|
#' | Paired or multivariate measurements | `vignette("smvbs")` |
#' | A life test, or field returns | `vignette("lifetimes")` |
#' | Repeated measures, clusters, or nondetects | `vignette("multivariate")` |
#' | An S-N test, or loads that vary | `vignette("fatigue")` |
#' | A term that you do not know | [smvbs_terms] |
#' | A message that the fit chose a model | [smvbs_choice] |
#' | A model to name | [smvbs_models] |
#' | A warning that an estimate is infinite | [smvbs_boundary] |
#' | A question about a method or its source | `vignette("methods")` |
#'
#' Every analysis starts with [fit_smvbs()]. The distributions themselves are [dgbs()], [dsmvbs()]
#' and [dmvbs()].
#'
#' @section Threads:
#' `options(smvbs.threads = )` sets the number of threads. The default is the setting of
#' [RcppParallel::setThreadOptions()] if there is one, and otherwise 2. Results are identical, bit
#' for bit, for any number. The package never uses more threads than it has cores to run on. Small
#' jobs and forked processes, as in `parallel::mclapply()`, use one.
#'
#' @section Random numbers:
#' Draws, [simulate()][smvbs_fit], the bootstrap, [gof_smvbs()] and the Monte Carlo information
#' follow [set.seed()]. Nothing else reads or moves the random stream.
#'
#' @section Progress:
#' In an interactive session, a job that has run for two seconds shows a line of progress, and any
#' job can be interrupted. `options(smvbs.progress = )` turns that line on or off.
#'
#' @section Conditions:
#' Errors have class `smvbs_error`. Warnings have class `smvbs_warning`, and one of:
#' * `smvbs_boundary`: lambda or alpha is infinite, or a correlation matrix is singular.
#' * `smvbs_convergence`: a fit, or a refit behind an interval or a test, is in doubt.
#' * `smvbs_input`: the data look misread, as when a column holds row numbers or two labels differ
#'   only in case; or part of a request is not used.
#' * `smvbs_nan`: an argument is out of range, and the result is `NaN`.
#' * `smvbs_accuracy`: a probability, a log-likelihood or a Monte Carlo estimate has less than its
#'   usual accuracy.
#' * `smvbs_misfit`: no [candidate][smvbs_choice] fits a response that is being predicted.
#' * `smvbs_candidate`: a limit leaves out a candidate that could not be fitted or gave no answer.
#'
#' A message of class `smvbs_choice` says that a fit is not its first candidate, and why.
#'
#' @section Limits:
#' A request past these is refused before anything is allocated. A cell is one lifetime of one unit.
#'
#' | **What** | **Limit** |
#' |---|---|
#' | Columns in a distribution function | 500 |
#' | Columns or components in a fit or a likelihood | 200, or 50 in a fit with correlations |
#' | Parameters in a fit | 2,000 |
#' | Cells (rows times columns) in data, a design or draws | 1e9 |
#' | Cells in a prediction, or a fleet's rows times its horizons | 1e9 |
#' | Units times parameters, for a sandwich covariance or a measure of influence | 1e9 |
#' | Monte Carlo draws | 1e10 |
#' | Bootstrap replicates | 1e7 |
#' | Censored or truncated cells in one unit | 20, or 19 with a slant |
#'
#' That last limit does not apply to independent margins, or to a Gaussian cluster: long data
#' without `component` or a [nugget][smvbs_correlation].
#' With intervals, a prediction counts a cell for each parameter, and at least
#' 41 for a new unit. A stress counts 100 times as many, or 500 times with intervals. Under a
#' history, a stress or a mean counts every step, and a mean counts 64 cycles of them.
#'
#' @references Lemonte, A. J., Martínez-Flórez, G. and Moreno-Arenas, G. (2012). Skewed multivariate
#'   Birnbaum-Saunders distributions. \doi{10.48550/arXiv.1204.6286}
#' @useDynLib smvbs, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel RcppParallelLibs
#' @import stats
#' @keywords internal
"_PACKAGE"

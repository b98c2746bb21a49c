#' Residuals of a fit
#'
#' Gives a residual for each cell, that is, for each lifetime of each unit. [smvbs_terms] defines
#' the terms.
#'
#' @param object A fit from [fit_smvbs()].
#' @param type String:
#' * `"quantile"`: the normal quantile of each cell's fitted probability. If the model holds, each
#'   column is standard normal. The columns keep their dependence.
#' * `"rosenblatt"`: the same, with each probability conditional on the columns before it. If the
#'   model holds, all these residuals are independent.
#' * `"latent"`: the latent scores, which follow the generator, or the distribution in [dmvbs()].
#'   With a slant they are not centred on zero. For a Weibull or loglogistic time, it is the
#'   generator's quantile at that time's fitted probability.
#' * `"response"`: each value less its fitted median.
#' @param ... Must be empty.
#' @details
#' A censored cell is known only to lie in an interval, so its quantile residual is the mean of
#' those in that interval. Such residuals have mean zero but too little spread, and the attribute
#' `"censored"` marks them. The other types are refused for censored data.
#'
#' Under truncation, the first two types are conditional on the unit having outlasted its entry
#' times, so they are still standard normal. In [long data][smvbs_long], a Rosenblatt residual is
#' conditional on the earlier components of its unit or, without components, on its earlier rows.
#' Those are in the order of any variable of `correlation`, and then in the order given.
#' @return A matrix with a row for each observation and a column for each response. A missing cell
#'   has `NA`.
#' @examples
#' head(residuals(fit_smvbs(volle)))
#' @export
residuals.smvbs_fit <- function(object, type = c("quantile", "rosenblatt", "latent", "response"),
                                ...) {
  check_no_dots(...)
  fit <- check_fit(object)
  type <- check_choice(type, "type", c("quantile", "rosenblatt", "latent", "response"))
  cells <- cell_kinds(fit$data)
  censored <- any(cells$censored)
  if (censored && type != "quantile") {
    abort(
      "A censored cell has no ", type, " residual, since its value is unknown. Use ",
      "type = \"quantile\"."
    )
  }
  law <- distribution_at(fit)
  values <- replace(fit$data$lower, cells$missing, NA)
  result <- by_row_and_column(fit, switch(type,
    quantile = normal_scores(fit),
    rosenblatt = if (is.null(fit$data$entry)) {
      convert_cells(law, values, "sequential")
    } else {
      replace(conditional_scores(fit, sequential = TRUE)$lower, cells$missing, NA)
    },
    latent = latent_scores(fit, values, law),
    response = values - cell_medians(fit, law)
  ))
  if (censored) attr(result, "censored") <- by_row_and_column(fit, cells$censored)
  result
}

# A margin that takes no generator has the score of the same rank under the generator.
latent_scores <- function(fit, values, law) {
  scores <- convert_cells(law, values, "score")
  own <- which(!takes_generator(fit$data))
  deviates <- if (length(own) > 0) convert_cells(law, values, "deviate")
  for (j in own) {
    tails <- pnorm(-abs(deviates[, j]), log.p = TRUE)
    scores[, j] <- -sign(deviates[, j]) * latent_quantile(fit$generators[[j]], tails)
  }
  scores
}

# The normal deviates of each cell's `lower` and `upper` limit, given that its unit was seen.
limit_scores <- function(fit, law = distribution_at(fit)) {
  if (!is.null(fit$data$entry)) return(conditional_scores(fit))
  by_limit(fit$data, function(limits) convert_cells(law, limits, "deviate"))
}

by_limit <- function(data, change) {
  lower <- change(data$lower)
  list(lower = lower, upper = if (is.null(data$upper)) lower else change(data$upper))
}

normal_scores <- function(fit) {
  if (has_incomplete_rows(fit$data)) {
    shared <- with_shared_causes(fit)
    return(unname(rowsum(normal_scores(shared) * shared$sharing$shares, shared$sharing$rows)))
  }
  scores <- limit_scores(fit)
  if (is.null(fit$data$upper)) return(scores$lower)
  cells <- cell_kinds(fit$data)
  lower <- scores$lower[cells$censored]
  upper <- scores$upper[cells$censored]
  log_mass <- cpp_normal_log_box(cbind(lower), cbind(upper), diag(1), thread_count())
  means <- exp(dnorm(lower, log = TRUE) - log_mass) - exp(dnorm(upper, log = TRUE) - log_mass)
  # Limits that round to one value have no mass between them.
  means <- pmin(pmax(means, lower, na.rm = TRUE), upper)
  replace(replace(scores$lower, cells$censored, means), cells$missing, NA)
}

# As limit_scores(), and if `sequential` also given what is known of each unit's earlier cells.
conditional_scores <- function(fit, sequential = FALSE) {
  check_conditioned_cells(fit$data, fit, sequential)
  problem <- core_problem(fit$data, fit, fit$bases)
  cpp_conditional_deviates(problem, likelihood_theta(fit), sequential, thread_count())
}

# A cell's own limit joins the box of those that are given, which may then be too large.
check_conditioned_cells <- function(data, fit, sequential = TRUE) {
  size <- coordinate_count(data)
  if (size <= dependence_of(fit)$most_censored(data)) return(invisible())
  place <- cell_coordinates(data)
  limits <- by_limit(data, identity)
  for (k in seq_len(size)) {
    earlier <- sequential & place < k
    data$lower[] <- ifelse(earlier | place == k, limits$lower, data$entry %||% 0)
    data$upper <- array(ifelse(earlier, limits$upper, Inf), dim(data$lower))
    check_censored_cells(data, fit)
  }
}

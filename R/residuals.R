#' Residuals of a fit
#'
#' @param object A fit from [fit_smvbs()].
#' @param type String:
#' * `"quantile"`: each cell's normal score under its fitted margin. Each column is standard normal
#'   if the model holds, and the columns keep their dependence.
#' * `"rosenblatt"`: the same, but given the columns before it, so that all are independent.
#' * `"latent"`: the latent scores, which follow the generator.
#' * `"response"`: each value less its fitted median.
#' @param ... Must be empty.
#' @details A censored cell has no residual of its own. Its quantile residual is the mean normal
#'   score over the interval that it lies in, so such residuals have mean zero but too little
#'   spread; the attribute `"censored"` marks them. The other types are refused for censored data.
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
    rosenblatt = rosenblatt_scores(latent_cells(values, law), law),
    latent = latent_cells(values, law),
    response = values - law$beta
  ))
  if (censored) attr(result, "censored") <- by_row_and_column(fit, cells$censored)
  result
}

latent_cells <- function(values, law) {
  to_latent(values, rep(law$alpha, each = nrow(values)), law$beta)
}

# The normal deviate with the same tail as each latent score.
as_normal <- function(latent, generators) {
  for (j in seq_len(ncol(latent))) {
    if (generators[[j]]$family == "normal") next
    tail <- latent_log_cdf(generators[[j]], -abs(latent[, j]))
    latent[, j] <- -sign(latent[, j]) * latent_quantile(gen_normal(), tail)
  }
  latent
}

normal_scores <- function(fit) {
  law <- distribution_at(fit)
  scores <- as_normal(latent_cells(fit$data$lower, law), law$generators)
  if (is.null(fit$data$upper)) return(scores)
  cells <- cell_kinds(fit$data)
  upper <- as_normal(latent_cells(fit$data$upper, law), law$generators)
  scores[cells$censored] <- truncated_normal_mean(scores[cells$censored], upper[cells$censored])
  replace(scores, cells$missing, NA)
}

truncated_normal_mean <- function(lower, upper) {
  log_mass <- cpp_normal_log_box(cbind(lower), cbind(upper), diag(1), thread_count())
  mean <- exp(dnorm(lower, log = TRUE) - log_mass) - exp(dnorm(upper, log = TRUE) - log_mass)
  pmin(pmax(mean, lower), upper)
}

# Normal scores of each column given the observed ones before it.
rosenblatt_scores <- function(latent, law) {
  scores <- as_normal(latent, law$generators)
  if (!is.null(law$corr)) return(whiten(scores, law$corr))
  if (law$lambda == 0) return(scores)
  p <- ncol(latent)
  rows <- which(!is.na(rowSums(latent)))
  last <- list(
    factors = cbind(rep(law$lambda, length(rows)), latent[rows, -p, drop = FALSE]),
    generators = law$generators[p + 0:1]
  )
  log_cdf <- skew_symmetric("log_probability", latent[rows, p], last)
  scores[rows, p] <- latent_quantile(gen_normal(), log_cdf)
  scores
}

whiten <- function(scores, corr) {
  present <- !is.na(scores)
  patterns <- if (all(present)) 1 else apply(present, 1, paste, collapse = "")
  for (rows in split(seq_len(nrow(scores)), patterns)) {
    own <- present[rows[1], ]
    factor <- chol(corr[own, own, drop = FALSE])
    scores[rows, own] <- scores[rows, own, drop = FALSE] %*% backsolve(factor, diag(sum(own)))
  }
  scores
}

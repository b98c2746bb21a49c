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
    rosenblatt = rosenblatt_scores(latent_cells(values, law), law$joint),
    latent = latent_cells(values, law),
    response = values - cell_medians(law)
  ))
  if (censored) attr(result, "censored") <- by_row_and_column(fit, cells$censored)
  result
}

# The normal deviate with the same tail as each latent score has in its margin.
as_normal <- function(latent, joint) {
  for (j in seq_len(ncol(latent))) latent[, j] <- normal_deviates(latent[, j], score_law(joint, j))
  latent
}

normal_deviates <- function(z, score) {
  if (!is_plain_score(score)) return(-latent_quantile(gen_normal(), score$log_survival(z)))
  if (score$generator$family == "normal") return(z)
  -sign(z) * latent_quantile(gen_normal(), latent_log_cdf(score$generator, -abs(z)))
}

normal_scores <- function(fit) {
  law <- distribution_at(fit)
  scores <- as_normal(latent_cells(fit$data$lower, law), law$joint)
  if (is.null(fit$data$upper)) return(scores)
  cells <- cell_kinds(fit$data)
  upper <- as_normal(latent_cells(fit$data$upper, law), law$joint)
  scores[cells$censored] <- truncated_normal_mean(scores[cells$censored], upper[cells$censored])
  replace(scores, cells$missing, NA)
}

truncated_normal_mean <- function(lower, upper) {
  log_mass <- cpp_normal_log_box(cbind(lower), cbind(upper), diag(1), thread_count())
  mean <- exp(dnorm(lower, log = TRUE) - log_mass) - exp(dnorm(upper, log = TRUE) - log_mass)
  pmin(pmax(mean, lower), upper)
}

# Normal scores of each column given the observed ones before it.
rosenblatt_scores <- function(latent, joint) {
  transform <- dependence_of(joint)$rosenblatt
  if (!anyNA(latent)) return(transform(joint, latent))
  for (rows in rows_by_pattern(is.na(latent))) {
    own <- which(!is.na(latent[rows[1], ]))
    latent[rows, own] <- transform(marginal_joint(joint, own), latent[rows, own, drop = FALSE])
  }
  latent
}

# The positions of each set of equal rows of a matrix.
rows_by_pattern <- function(x) {
  merged <- merged_rows(x, rep(1, nrow(x)))
  unname(split(merged$order, rep(seq_along(merged$rows), merged$weights)))
}

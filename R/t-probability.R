# log P(T <= limit) for each row of `limits`, where T is multivariate t with correlation `corr`.
t_log_cdf <- function(limits, corr, df) {
  if (ncol(limits) == 1) return(pt(c(limits), df, log.p = TRUE))
  if (df == Inf) return(normal_log_cdf(limits, corr))
  value <- ifelse(rowSums(limits == -Inf) > 0, -Inf, 0)
  open <- which(value == 0 & rowSums(limits < Inf) > 0)
  if (length(open) == 0) return(value)
  # It is the likelihood of left-censored units. Lifetimes hold scores up to this size.
  far <- 1e150
  upper <- ifelse(limits == Inf, Inf, to_lifetime(pmin(pmax(limits, -far), far), 1, 1))
  theta <- c(numeric(2 * ncol(limits)), corr[lower.tri(corr)], df^-0.5)
  likelihood <- function(kernel, rows) {
    own <- upper[rows, , drop = FALSE]
    problem <- plain_problem(array(0, dim(own)), "t")
    kernel(c(problem, list(upper = own, settings = list(fine = 1))), theta, thread_count())
  }
  if (ncol(limits) <= 4) return(replace(value, open, likelihood(cpp_row_likelihood, open)[[1]]))
  found <- vapply(open, function(i) unlist(likelihood(cpp_likelihood, i)[c(1, 4)]), numeric(2))
  doubtful <- match(TRUE, found[2, ] > 1e-3)
  if (!is.na(doubtful)) {
    warn(
      "accuracy", "A t probability in more than four dimensions, ",
      signif(exp(found[1, doubtful]), 3), ", may be off by ",
      signif(exp(found[1, doubtful]) * found[2, doubtful], 1), "."
    )
  }
  replace(value, open, pmin(found[1, ], 0))
}

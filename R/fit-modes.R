# Failures that lack their cause or their exact time, for methods that read each column by itself.

# The fit with each such row shared out among the causes and times that it may have had, by their
# fitted chances. Its `sharing` has the `rows` that the new ones came from, their `shares`, and the
# `fit` as it was, from which any inference must come. A picture leaves out the shares that are
# under a `least` fraction of their row's greatest.
with_shared_causes <- function(fit, least = 1e-9) {
  data <- fit$data
  if (!has_incomplete_rows(data)) return(fit)
  problem <- core_problem(data, fit, fit$bases)
  found <- cpp_completions(problem, likelihood_theta(fit), thread_count())
  whole <- which(!incomplete_rows(data))
  kept <- which(found$shares > least * ave(found$shares, found$rows, FUN = max))
  rows <- c(whole, found$rows[kept])
  shares <- c(rep(1, length(whole)), found$shares[kept])
  shares <- shares / rowsum(shares, rows)[rows]
  shared <- select_rows(data, rows)
  for (part in c("lower", "upper")) {
    shared[[part]][length(whole) + seq_along(kept), ] <- found[[part]][kept, ]
  }
  shared$weights <- row_weights(shared) * shares
  replace(fit, c("data", "sharing"), list(shared, list(rows = rows, shares = shares, fit = fit)))
}

# A model of such modes has no fit if all its maxima are spikes.
check_modes_found <- function(fit) {
  remedy <- if (has_incomplete_rows(fit$data)) {
    "Fit fewer `modes` or another `margin`, or give the causes of more failures."
  } else if (!all_margins(fit$data, "has_one_mode")) {
    "Use margin = \"weibull\"."
  }
  if (is.null(remedy) || fit$loglik > -Inf) return(invisible())
  abort(
    "The data do not show so many modes: at every maximum that was found, one closes in on the ",
    "last few failures. ", remedy, if (length(fit$fixed) > 0) " Check `fixed` too."
  )
}

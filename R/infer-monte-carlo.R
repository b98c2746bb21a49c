# Simulated p-values, which by default stop once they are settled.

# The `most` samples that a user's `R` allows, and whether a p-value `stops` before that.
sample_budget <- function(R = NULL) {
  most <- if (is.null(R)) 999 else check_count(R, "R", 1, limits$replicates)
  list(most = most, stops = is.null(R))
}

# The p-value from the null statistics `found` so far, in the order drawn; one of `reach` or more
# counts against the observed one. It is settled at the 20th that does (Besag and Clifford, 1991),
# or if none of `enough` does. It is also settled if none of `least` or more does, and the gamma
# distribution with their mean and variance has a tail below 1e-5: that tail is then the p-value.
# Samples after the first `used` play no part, so it does not matter how many were drawn at once.
monte_carlo_tail <- function(reach, found, stops, least, enough = Inf) {
  n <- seq_along(found)
  reached <- cumsum(found >= reach)
  centre <- cumsum(found) / n
  rate <- centre * (n - 1) / (cumsum(found^2) - n * centre^2)
  far <- suppressWarnings(pgamma(reach, centre * rate, rate, lower.tail = FALSE))
  is_far <- stops & (reached == 0 & n >= least & far < 1e-5) %in% TRUE
  ends <- which(stops & (is.na(reached) | reached == 20 | is_far | reached == 0 & n == enough))
  used <- c(ends, length(found))[1]
  count <- sum(found[seq_len(used)] >= reach)
  # To stop at the 20th is to have had only 19 a sample before.
  last <- stops && isTRUE(count == 20)
  p <- rank_tail(count - last, used - last, if (stops) enough else Inf)
  is_far <- isTRUE(is_far[used])
  list(
    p = if (is_far) far[used] else p, used = used, reached = count, is_settled = length(ends) > 0,
    is_far = is_far
  )
}

# The null chance that at most `count` of n samples reach the statistic, or none of the first
# `enough`. The number that do is uniform, so a test that may stop in either way keeps its size.
rank_tail <- function(count, n, enough) {
  if (is.na(count) || n <= enough) return((1 + count) / (1 + n))
  more <- count + seq_len(n - count)
  (1 + count + sum(stats::dhyper(0, more, n - more, enough))) / (1 + n)
}

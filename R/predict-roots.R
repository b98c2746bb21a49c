# The log times at which falling functions reach their `targets`, all solved at once.
# log_survival(log_time, k) evaluates the functions k. No root is below `lower`, and `upper` is a
# first guess at a bound.
solve_log_survival <- function(log_survival, targets, lower, upper) {
  if (length(targets) == 0) return(numeric())
  # The log of the cumulative hazard is close to linear in log time.
  gap <- function(x, k) log(pmin(pmax(-log_survival(x, k), 1e-300), 1e300)) - log(-targets[k])
  open <- seq_along(targets)
  below <- gap(lower, open)
  above <- gap(upper, open)
  while (length(short <- which(above < 0)) > 0) {
    width <- upper[short] - lower[short]
    lower[short] <- upper[short]
    below[short] <- above[short]
    upper[short] <- upper[short] + 4 * width
    above[short] <- gap(upper[short], short)
  }
  # The method of Anderson and Bjorck: `upper` is the latest point, and `lower` across the root.
  upper[below >= 0] <- lower[below >= 0]
  open <- which(below < 0 & above > 0)
  for (step in 1:200) {
    if (length(open) == 0) break
    share <- if (step %% 10 == 0) 0.5 else above[open] / (above[open] - below[open])
    x <- upper[open] + share * (lower[open] - upper[open])
    found <- gap(x, open)
    crossed <- found * above[open] < 0
    shrink <- 1 - found / above[open]
    below[open] <- ifelse(crossed, above[open], below[open] * ifelse(shrink > 0, shrink, 0.5))
    lower[open] <- ifelse(crossed, upper[open], lower[open])
    upper[open] <- x
    above[open] <- found
    open <- open[abs(found) > 1e-12 & abs(x - lower[open]) > 1e-13 * pmax(abs(x), 1)]
  }
  upper
}

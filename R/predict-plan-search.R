# The test of predict-plan.R that has the least variance.

best_test <- function(fit, test, aim, stress, use) {
  numeric <- names(Filter(is.numeric, test$design))
  stress <- check_choice(stress, "optimise", intersect(numeric, formula_variables(fit$data)))
  values <- bare_numbers(test$design[[stress]], stress)
  usual <- in_unit(use[[stress]], unit_of(test$design[[stress]]), stress)
  distances <- abs(values - usual)
  if (diff(range(values)) == 0 || all(range(values - usual) * c(-1, 1) > 0)) {
    abort(
      "To be optimised, `", stress, "` needs two or more levels on one side of its value in ",
      "`use`, ", usual, ". It has ", toString(unique(values), 60), "."
    )
  }
  mildest <- which(distances == min(distances))
  moved <- function(value) {
    column <- test$design[[stress]]
    test$design[[stress]] <- with_unit(replace(values, mildest, value), unit_of(column))
    test
  }
  best_at <- function(value) best_shares(level_informations(fit, moved(value)), aim)
  # The variance is flat where another level takes the mildest one's units, so a grid comes first.
  grid <- seq(usual, values[which.max(distances)], length.out = 17)
  variances <- vapply(grid, function(value) best_at(value)$variance, 0)
  near <- grid[pmin(pmax(which.min(variances) + c(-1, 1), 1), length(grid))]
  found <- stats::optimize(function(x) best_at(x)$variance, near, tol = 1e-4 * abs(diff(near)))
  test <- moved(if (found$objective < min(variances)) found$minimum else grid[which.min(variances)])
  levels <- level_informations(fit, test)
  counts <- whole_counts(levels, best_shares(levels, aim)$shares, sum(test$design$count))
  test$design$count <- counts
  kept <- counts > 0
  list(design = `row.names<-`(test$design[kept, , drop = FALSE], NULL), ends = test$ends[kept])
}

# The `shares` of the levels that give one unit the least `variance`. The variance plus the number
# of units is convex in the counts, and least at a multiple of those shares.
best_shares <- function(levels, aim) {
  size <- length(levels$chances)
  even <- planned_covariance(levels, rep(1 / size, size))
  if (is.null(even)) return(list(shares = rep(1 / size, size), variance = .Machine$double.xmax))
  # In these coordinates even shares have the information I, and a variance of 1.
  root <- chol(even)
  parts <- lapply(seq_len(size), function(k) {
    root %*% matrix(levels$information[, k], nrow(root)) %*% t(root)
  })
  slopes <- root %*% aim$slopes
  unit <- sum(slopes^2)
  slopes <- slopes / sqrt(unit)
  inverse <- function(counts) solve(Reduce(`+`, Map(`*`, parts, counts)), tol = 0)
  gains <- function(direction) matrix(unlist(lapply(parts, `%*%`, direction)), ncol = size)
  found <- stats::nlminb(
    rep(1 / size, size), function(counts) sum(slopes * inverse(counts) %*% slopes, counts),
    function(counts) {
      direction <- inverse(counts) %*% slopes
      1 - drop(crossprod(gains(direction), direction))
    },
    function(counts) {
      covariance <- inverse(counts)
      by_level <- gains(covariance %*% slopes)
      2 * crossprod(by_level, covariance %*% by_level)
    },
    lower = 1e-9
  )
  list(shares = found$par / sum(found$par), variance = unit * (found$objective / 2)^2)
}

# Rounds shares to counts with that `total`. A level keeps a unit if the model needs it.
whole_counts <- function(levels, shares, total) {
  counts <- floor(total * shares)
  raised <- order(counts - total * shares)[seq_len(total - sum(counts))]
  counts[raised] <- counts[raised] + 1
  for (k in intersect(order(-shares), which(counts == 0))) {
    if (!is.null(planned_covariance(levels, counts)) || max(counts) == 1) break
    counts[c(k, which.max(counts))] <- c(1, max(counts) - 1)
  }
  counts
}

# The skew-t law of latent scores. A `joint` without `df` has normal tails, and one without `slant`
# is symmetric.
#
# A slanted law is the symmetric one with one more, hidden, coordinate that is known to be positive.
# So every probability here is a ratio of two t probabilities.

t_df <- function(joint) joint$df %||% Inf

is_slanted <- function(joint) any(joint$slant != 0)

# slant' R slant
slant_strength <- function(corr, slant) sum(slant * corr %*% slant)

t_marginal <- function(joint, coordinates) {
  corr <- correlation_matrix(joint)
  kept <- corr[coordinates, coordinates, drop = FALSE]
  slant <- joint$slant[coordinates]
  if (is_slanted(joint) && length(coordinates) < joint$size) {
    others <- joint$slant[-coordinates]
    across <- corr[coordinates, -coordinates, drop = FALSE] %*% others
    borrowed <- drop(solve(kept, across))
    left <- slant_strength(corr[-coordinates, -coordinates], others) - sum(borrowed * across)
    slant <- (slant + borrowed) / sqrt(1 + max(left, 0))
  }
  c(list(rho = kept[lower.tri(kept)]), if (!is.null(slant)) list(slant = slant))
}

t_log_density <- function(joint, latent) {
  p <- joint$size
  df <- t_df(joint)
  factor <- chol(correlation_matrix(joint))
  q <- colSums(backsolve(factor, t(latent), transpose = TRUE)^2)
  value <- -sum(log(diag(factor))) + if (df == Inf) {
    -(q + p * log(2 * pi)) / 2
  } else {
    # A difference of lgamma() would cancel for large df.
    lgamma(p / 2) - lbeta(df / 2, p / 2) - (p * log(pi * df) + (df + p) * log1p(q / df)) / 2
  }
  if (is_slanted(joint)) {
    lean <- drop(latent %*% joint$slant) * sqrt((1 + p / df) / (1 + q / df))
    value <- value + log(2) + pt(lean, df + p, log.p = TRUE)
  }
  replace(value, rowSums(is.infinite(latent)) > 0, -Inf)
}

# The symmetric law of the scores that are not `known`, with any hidden one last, given the `latent`
# values of those that are. `location` and `scale` have a row for each unit.
t_given <- function(joint, known = NULL, latent = matrix(0, 1, 0)) {
  spread <- correlation_matrix(joint)
  df <- t_df(joint)
  if (is_slanted(joint)) {
    # As in the core, the stretch keeps this invertible when the slant is all but infinite.
    hidden <- spread %*% joint$slant / sqrt(1 + (1 + 1e-11) * slant_strength(spread, joint$slant))
    spread <- rbind(cbind(spread, hidden), c(hidden, 1))
  }
  location <- matrix(0, nrow(latent), ncol(spread) - length(known))
  growth <- rep(1, nrow(latent))
  if (length(known) > 0) {
    factor <- chol(spread[known, known, drop = FALSE])
    whitened <- backsolve(factor, t(latent), transpose = TRUE)
    loadings <- backsolve(factor, spread[known, -known, drop = FALSE], transpose = TRUE)
    location <- crossprod(whitened, loadings)
    spread <- spread[-known, -known, drop = FALSE] - crossprod(loadings)
    if (df < Inf) growth <- (df + colSums(whitened^2)) / (df + length(known))
  }
  law <- list(
    location = location, scale = sqrt(outer(growth, diag(spread))), corr = cov2cor(spread),
    df = df + length(known)
  )
  if (is_slanted(joint)) law$hidden <- (location / law$scale)[, ncol(spread)]
  law
}

# The log of the probability that every score of such a `law` is above its limit, or with a `sign`
# of -1, below it. `rows` has the law's row for each of the limits'.
t_log_beyond <- function(law, limits, sign = 1, rows = seq_len(nrow(law$location))) {
  rows <- rep_len(rows, nrow(limits))
  own <- seq_len(ncol(limits))
  standard <- (law$location[rows, own, drop = FALSE] - limits) / law$scale[rows, own, drop = FALSE]
  hidden <- law$hidden[rows]
  orthant <- function(signs, at) {
    kept <- c(seq_along(signs), if (!is.null(hidden)) ncol(law$corr))
    upper <- cbind(standard[at, seq_along(signs), drop = FALSE], hidden[at])
    signs <- c(signs, 1)[seq_along(kept)]
    corr <- law$corr[kept, kept, drop = FALSE] * tcrossprod(signs)
    t_log_cdf(t(t(upper) * signs), corr, law$df) -
      if (is.null(hidden)) 0 else pt(hidden[at], law$df, log.p = TRUE)
  }
  value <- missing_or(standard, 0)
  value[!is.na(value)] <- orthant(rep(sign, length(own)), which(!is.na(value)))
  # Near 1, the digits are in the complement, split by the first score that misses its limit.
  near <- which(value > -1e-3)
  if (length(near) == 0) return(value)
  missed <- lapply(own, function(j) exp(orthant(sign * c(rep(1, j - 1), -1), near)))
  replace(value, near, log1p(-Reduce(`+`, missed)))
}

t_conditional <- function(joint, latent) {
  p <- joint$size
  generator <- gen_t(t_df(joint) + p - 1)
  if (p == 1 && !is_slanted(joint)) return(list(generator = generator))
  law <- t_given(joint, seq_len(p - 1), latent)
  # Functions of a value for each of some `rows`, where one of either serves for all.
  recycled <- function(f) {
    function(x, rows = TRUE) {
      rows <- seq_len(nrow(latent))[if (nrow(latent) == 1) 1 else rows]
      size <- if (length(x) > 0) max(length(x), length(rows)) else 0
      if (size == 0) numeric() else f(rep_len(x, size), rep_len(rows, size))
    }
  }
  before <- if (p > 1) t_log_density(marginal_joint(joint, seq_len(p - 1)), latent)
  log_density <- function(z, rows) {
    t_log_density(joint, cbind(latent[rows, , drop = FALSE], z)) - (before[rows] %||% 0)
  }
  log_tail <- function(sign) {
    recycled(function(z, rows) t_log_beyond(law, cbind(z, deparse.level = 0), sign, rows))
  }
  list(
    generator = generator, log_density = recycled(log_density),
    log_cdf = log_tail(-1), log_survival = log_tail(1),
    quantile = recycled(function(p, rows) t_quantile(p, rows, law, log_density))
  )
}

# Newton's method on the log of the smaller tail, in the asinh of the standardised score.
t_quantile <- function(p, rows, law, log_density) {
  score <- function(x, at = TRUE) law$location[rows[at], 1] + law$scale[rows[at], 1] * x
  if (is.null(law$hidden)) return(score(qt(p, law$df)))
  side <- ifelse(p < 0.5, -1, 1)
  target <- log(pmin(p, 1 - p))
  # The density is at most the symmetric one, over the chance that the hidden score is positive.
  chance <- pt(law$hidden[rows], law$df, log.p = TRUE)
  reach <- function(log_p) {
    -asinh(pmax(pmin(qt(log_p + chance, law$df, log.p = TRUE), 1e150), -1e150))
  }
  lower <- -reach(log(p))
  upper <- reach(log1p(-p))
  u <- ifelse(target == -Inf, side * Inf, (lower + upper) / 2)
  open <- which(is.finite(u))
  for (iteration in 1:200) {
    if (length(open) == 0) break
    z <- score(sinh(u[open]), open)
    tail <- z
    for (own in split(seq_along(open), side[open])) {
      tail[own] <- t_log_beyond(law, cbind(z[own]), side[open[own[1]]], rows[open[own]])
    }
    gap <- side[open] * (target[open] - tail)
    lower[open] <- ifelse(gap < 0, u[open], lower[open])
    upper[open] <- ifelse(gap < 0, upper[open], u[open])
    slope <- exp(log_density(z, rows[open]) - tail) * law$scale[rows[open], 1] * cosh(u[open])
    aim <- u[open] - gap / slope
    trusted <- !is.na(aim) & aim >= lower[open] & aim <= upper[open] & iteration %% 8 != 0
    u[open] <- ifelse(trusted, aim, (lower[open] + upper[open]) / 2)
    open <- open[!(trusted & abs(gap) < 1e-7) & upper[open] - lower[open] > 1e-13]
  }
  score(sinh(u))
}

t_log_survival <- function(joint, latent) {
  t_log_beyond(t_given(joint), latent)
}

t_others_log_survival <- function(joint, latent, j) {
  t_log_beyond(t_given(joint, j, latent[, j, drop = FALSE]), latent[, -j, drop = FALSE])
}

t_rosenblatt <- function(joint, latent) {
  scores <- latent
  for (j in seq_len(joint$size)) {
    before <- seq_len(j - 1)
    scores[, j] <- normal_deviates(
      latent[, j], score_law(joint, j, before, latent[, before, drop = FALSE])
    )
  }
  scores
}

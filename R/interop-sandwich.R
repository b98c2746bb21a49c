# nolint start: object_name_linter.

#' @exportS3Method sandwich::bread
bread.smvbs_fit <- function(x, ...) {
  passed_on(list(...))
  fit <- check_fit(x)
  kept <- !at_null_end(fit)[fit$free]
  vcov(fit)[kept, kept, drop = FALSE] * nobs(fit)
}

#' @exportS3Method sandwich::vcovHC
vcovHC.smvbs_fit <- function(x, ...) {
  abort("vcovHC() needs the leverages of a linear model. Use vcov(fit, type = \"sandwich\").")
}

# The default draws numbers up to nobs(), and takes them for rows of the original data.
#' @exportS3Method sandwich::vcovBS
vcovBS.smvbs_fit <- function(x, cluster = NULL, R = 250, ..., type = "xy", center = "mean",
                             fix = FALSE) {
  fit <- check_fit(x)
  if (...length() > 0 && has_plain_rows(fit)) return(NextMethod())
  passed_on(list(...))
  type <- check_choice(tolower(type), "type", c("xy", "jackknife", "fractional"))
  center <- check_choice(center, "center", c("mean", "estimate"))
  unused <- if (type == "jackknife") c(!missing(R), FALSE) else c(FALSE, center != "mean")
  passed_on(list(R = R, center = center)[unused])
  check_several_units(fit, "Resampling")
  repeats <- unit_repeats(fit$data, "vcovBS()")
  cluster <- cluster %||% attr(x, "cluster")
  if (!is.null(cluster)) cluster <- score_values(fit, cluster, "cluster")
  cluster <- cluster %||% list(seq_along(repeats))
  refits <- check_count(R, "R", 2) * (2^length(cluster) - 1)
  if (refits > most_replicates(fit)) {
    abort(
      "`R` and `cluster` ask for ", big_number(refits), " refits, past the limit of ",
      big_number(most_replicates(fit)), "."
    )
  }
  result <- over_clusterings(cluster, function(groups) {
    groups <- unname(split(repeats, groups))
    if (type == "jackknife") return(jackknife_covariance(fit, groups, center))
    n <- length(groups)
    cov(do.call(rbind, lapply(seq_len(R), function(replicate) {
      counts <- if (type == "xy") tabulate(sample.int(n, replace = TRUE), n) else rexp(n)
      reweighted_coefficients(fit, groups, counts / mean(counts))
    })))
  })
  if (check_flag(fix, "fix")) {
    parts <- eigen(result, symmetric = TRUE)
    result[] <- crossprod(sqrt(pmax(parts$values, 0)) * t(parts$vectors))
  }
  result
}

# nolint end

jackknife_covariance <- function(fit, groups, center) {
  # The repeats of a row need one refit between them.
  distinct <- which(!duplicated(groups))
  shares <- tabulate(match(groups, groups[distinct])) / length(groups)
  estimates <- do.call(rbind, lapply(distinct, function(k) {
    reweighted_coefficients(fit, groups, seq_along(groups) != k)
  }))
  moves <- sweep(estimates, 2, if (center == "mean") colSums(shares * estimates) else coef(fit))
  (length(groups) - 1) * crossprod(sqrt(shares) * moves)
}

# Each of the `groups` has the numbers of its units, repeated as their weights say.
reweighted_coefficients <- function(fit, groups, counts) {
  data <- fit$data
  units <- c(unlist(groups), seq_len(unit_count(data)))
  weights <- rowsum(c(rep(counts, lengths(groups)), numeric(unit_count(data))), units)
  fit$data <- reweighted(data, weights)
  fit <- tryCatch(fit_checked(fit, fit$call), smvbs_error = function(error) {
    abort("A resample cannot be fitted. ", conditionMessage(error))
  })
  warn_of_fit(fit, FALSE)
  coef(fit)
}

# A data frame with a row for each of estfun(), which repeats a unit as its weight says. `values` is
# as for unit_values(), or has one for each repeat.
score_values <- function(fit, values, name) {
  repeats <- unit_repeats(fit$data, "estfun()")
  if (inherits(values, "formula") || nrow(as.data.frame(values)) != length(repeats)) {
    return(unit_values(fit, values, name)[repeats, , drop = FALSE])
  }
  values <- as.data.frame(values)
  by_row <- tryCatch(
    unit_values(fit, values, name)[repeats, , drop = FALSE], smvbs_error = function(error) values
  )
  # The repeats of one row would share a value.
  shared <- anyDuplicated(repeats) > 0 &&
    nrow(unique(cbind(values, repeats))) == length(unique(repeats))
  if (shared && !identical(as.list(by_row), as.list(values))) {
    abort(
      "`", name, "` has ", counted(nrow(values), "value"), ", which must match either the fit's ",
      "rows or their repeats, but not both. Use vcov(fit, cluster = ), or fit the repeated rows."
    )
  }
  by_row
}

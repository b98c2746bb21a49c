skip_if_not_installed("survival")

test_that("joint questions, imputations and moments follow a correlation structure", {
  set.seed(1)
  rows <- data.frame(id = rep(1:80, each = 5), week = c(7, 1, 2, 4, 5), plot = c(1, 2, 1, 2, 2))
  rows$arm <- c("a", "b")[rows$id %% 2 + 1]
  apart <- abs(outer(rows$week[1:5], rows$week[1:5], `-`))
  same <- outer(rows$plot[1:5], rows$plot[1:5], `==`)
  scores <- c(t(mvtnorm::rmvnorm(80, sigma = 0.6 * 0.8^apart + 0.2 * same + diag(0.2, 5))))
  rows$life <- c(1.5, 1.2, NA, 2, 0.7, exp(0.5 * scores[-(1:5)]))
  rows$failed <- c(FALSE, TRUE, TRUE, FALSE, rep(TRUE, 396))
  structures <- list(
    list(~ serial(week), function(x) x[["rho"]]^apart),
    list(~ serial(week, nugget = TRUE), function(x) (1 - x[["nugget"]]) * x[["rho"]]^apart),
    list(~ nested(plot), function(x) ifelse(same, x[["rho.plot"]], x[["rho"]])),
    list(~arm, function(x) array(x[["rho.b"]], c(5, 5)))
  )
  for (structure in structures) {
    fit <- fit_smvbs(
      survival::Surv(life, failed) ~ 1, rows, unit = id, correlation = structure[[1]],
      margin = "lognormal"
    )
    corr <- `diag<-`(structure[[2]](coef(fit)), 1)
    sigma <- corr * coef(fit)[[1]]^2
    centre <- log(coef(fit)[[2]])
    # The first unit's rows 1, 3 and 4, given its others. A mean tilts their law by its covariances.
    open <- c(1, 3, 4)
    slopes <- sigma[open, -open] %*% solve(sigma[-open, -open])
    mu <- c(centre + slopes %*% (log(rows$life[c(2, 5)]) - centre))
    left <- sigma[open, open] - slopes %*% sigma[-open, open]
    above <- function(lower, mu) {
      limits <- pmin((mu - log(lower)) / sqrt(diag(left)), 30)
      c(mvtnorm::pmvnorm(upper = limits, corr = cov2cor(left), algorithm = mvtnorm::TVPACK(1e-13)))
    }
    lower <- c(1.5, 0, 2)
    tilted <- apply(left, 2, function(shift) above(lower, mu + shift))
    means <- exp(mu + diag(left) / 2) * tilted / above(lower, mu)
    expect_close(impute_smvbs(fit)$life[open], means, 1e-6)
    median <- impute_smvbs(fit, "median")$life[3]
    expect_close(above(c(1.5, median, 2), mu) / above(lower, mu), 0.5, 1e-6)

    given <- list(life = survival::Surv(rows$life[1:5], rows$failed[1:5]))
    expect_close(predict(fit, rows[1:5, ], "mean", given = given)[3], means[2], 1e-6)
    limits <- predict(fit, rows[1:5, ], given = given, interval = "confidence", method = "profile")
    expect_close(
      unlist(limits[3, c("lower", "upper")]),
      contour_limits(fit, rows[1:5, ], given = given, cell = 3, rounds = 10), 2e-4
    )
    expect_close(smvbs_moments(fit, rows[1:5, ])$latent_cor, corr, 1e-6, floor = 0.01)
  }
})

test_that("an exchangeable row is predicted given two others, of which some are censored", {
  set.seed(2)
  rows <- transform(repeated_measures(20, 4), arm = letters[group + 1])
  new <- data.frame(id = 1, arm = rep("b", 3))
  for (correlation in c(~1, ~arm)) {
    fit <- cluster_fit(rows, y ~ 1, correlation = correlation)
    rho <- rev(coef(fit))[[1]]
    z <- log(c(0.7, 0.9, 1.3) / coef(fit)[[2]]) / coef(fit)[[1]]
    for (exact in c(TRUE, FALSE)) {
      # Given their common factor, the rows are independent.
      chance <- function(power) {
        integrate(function(u) {
          scores <- outer(-sqrt(rho) * u, z, `+`) / sqrt(1 - rho)
          first <- if (exact) dnorm(scores[, 1]) else pnorm(-scores[, 1])
          dnorm(u) * first * pnorm(-scores[, 2])^power * pnorm(-scores[, 3])
        }, -Inf, Inf, rel.tol = 1e-10)$value
      }
      given <- list(y = survival::Surv(c(0.7, NA, 1.3), c(exact, NA, FALSE)))
      found <- predict(fit, new, "survival", times = 0.9, given = given)[2]
      expect_close(found, chance(1) / chance(0), 1e-7)
    }
  }
})

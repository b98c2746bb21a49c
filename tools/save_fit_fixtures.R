# Saves one fit of each kind in the current format, for later releases to open. Run it from the root
# for each new format or kind. Fits that are saved already stay as they are.
library(smvbs)
data(reliability, package = "survival")
holed <- replace(volle, cbind(c(2, 9), 1:2), NA)
set.seed(2)
risks <- rmvbs(25, c(0.5, 0.8), c(1, 1.3), 0.8)
first <- function(j) survival::Surv(pmin(risks[, 1], risks[, 2]), risks[, j] < risks[, 3 - j])
competing <- lifetimes(a = first(1), b = first(2))
# A fit whose call names the article's margin and dependence, unless it names others.
named <- function(...) {
  call <- match.call(fit_smvbs, sys.call())
  call[[1]] <- quote(fit_smvbs)
  if (is.null(call$margin)) call$margin <- "bs"
  if (is.null(call$dependence)) call$dependence <- "skew"
  eval(call, parent.frame())
}
fits <- list(
  skew = named(volle),
  one_column = named(volle$eating),
  independent = named(holed, dependence = "independent", na.action = na.exclude),
  gaussian = named(trees, dependence = "gaussian"),
  infinite = suppressWarnings(named(women, method = "mle")),
  penalized = named(women, method = "penalized"),
  moments = named(volle, method = "mme"),
  generators = named(volle, generator = list(gen_t(4), gen_powerexp(0.5), gen_logistic2())),
  fixed_weighted = named(volle, fixed = c(lambda = 1), weights = rep(1:2, 14)),
  missing = named(holed, na.action = na.pass),
  regression = named(cbind(mpg, qsec) ~ log(wt) + factor(am), mtcars, "gaussian"),
  censored = named(survival::Surv(time, status) ~ disease, survival::kidney),
  shape = named(cbind(mpg, qsec) ~ log(wt), mtcars, shape = ~ factor(am)),
  exchangeable = named(weight ~ Time, ChickWeight[1:100, ], "gaussian", unit = Chick),
  levels = named(distance ~ age, nlme::Orthodont, "gaussian", unit = Subject, correlation = ~Sex),
  serial = named(
    weight ~ Time, ChickWeight[1:100, ], "gaussian", unit = Chick, correlation = ~ serial(Time)
  ),
  nugget = named(
    distance ~ age, nlme::Orthodont, "gaussian", unit = Subject,
    correlation = ~ serial(age, nugget = TRUE)
  ),
  nested = named(
    yield ~ nitro, nlme::Oats, "gaussian", unit = Block, correlation = ~ nested(Variety)
  ),
  components = named(
    survival::Surv(time, status) ~ trt, survival::diabetic[1:80, ], unit = id, component = eye
  ),
  truncated = named(survival::Surv(time / 3, time, status) ~ sex, survival::kidney),
  t = named(cars, dependence = "t"),
  skew_normal = named(airquality$Ozone, dependence = "skew-normal"),
  skew_t = named(cars, dependence = "skew-t", method = "penalized"),
  censored_t = named(
    survival::Surv(time, status) ~ trt, survival::diabetic[1:80, ], "t", unit = id, component = eye
  ),
  singular = suppressWarnings(named(competing, dependence = "gaussian")),
  estimated_df = named(cars, generator = gen_t(NA)),
  infinite_alpha = suppressWarnings(named(survival::Surv(hours, status) ~ 1, genfan)),
  weibull = named(survival::Surv(hours, status) ~ 1, genfan, margin = "weibull"),
  no_failures = named(survival::Surv(time, status) ~ factor(temp), imotor, margin = "weibull"),
  new_units = named(
    survival::Surv(hours, status) ~ 1, rbind(genfan, 0, 0), margin = "weibull"
  ),
  mixed_margins = named(cars, dependence = "gaussian", margin = c("loglogistic", "lognormal")),
  gaussian_tails = named(cars, dependence = "gaussian", generator = gen_t(5)),
  cure = named(survival::Surv(time, status) ~ 1, survival::diabetic, cure = ~trt),
  stromeyer = named(survival::Surv(time, status) ~ sn_curve(temp), imotor),
  basquin = named(dist ~ sn_curve(1 / speed, "basquin"), cars, margin = "weibull"),
  nishijima = named(mpg ~ sn_curve(hp, "nishijima") + am, mtcars),
  modes = named(
    failure_modes(time, replace(status, 1:20 * 3, NA), 0) ~ 1, survival::pbc[1:120, ],
    "independent", margin = "weibull"
  ),
  weibull_modes = named(faithful$waiting - 42, margin = "weibull-modes"),
  spells = named(survival::Surv(start, stop, event) ~ transplant, survival::heart, id = id)
)
fits <- c(fits, suppressMessages(list(
  first_candidate = fit_smvbs(volle),
  chosen = fit_smvbs(cars),
  chosen_cure = fit_smvbs(survival::Surv(futime, death) ~ 1, survival::myeloid),
  chosen_penalty = fit_smvbs(women, dependence = "skew"),
  unfitted = fit_smvbs(faithful$eruptions)
)))
saved <- lapply(fits, function(fit) {
  list(
    fit = fit, coef = coef(fit), loglik = logLik(fit), vcov = vcov(fit),
    mean = suppressWarnings(predict(fit, type = "mean")), residuals = residuals(fit)
  )
})
path <- sprintf("tests/testthat/fixtures/fits-format-%d.rds", fits$skew$format)
earlier <- if (file.exists(path)) readRDS(path)
saveRDS(c(earlier, saved[!names(saved) %in% names(earlier)]), path, compress = "xz")

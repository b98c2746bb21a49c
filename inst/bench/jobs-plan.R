# The best plan for an accelerated test of 300 units, with its 500 simulated tests.

arrhenius <- ~ I(1000 / (celsius + 273.15))
guess <- c(sigma = 0.6, -16.733194, 8.430025)
ovens <- data.frame(celsius = c(80, 100, 120), count = 100)
tested <- ovens[rep(1:3, ovens$count), ]
tested$days <- rweibull(300, 1 / 0.6, exp(model.matrix(arrhenius, tested) %*% guess[-1]))
compare(
  "An optimised plan for 300 units, with its simulation", "`survreg` on one test", 200,
  function() {
    use <- data.frame(celsius = 50)
    plan_smvbs(arrhenius, ovens, 183, use, coef = guess, margin = "weibull", optimise = "celsius")
  },
  function() survreg(Surv(pmin(days, 183), days < 183) ~ I(1000 / (celsius + 273.15)), tested),
  rounds = 3
)

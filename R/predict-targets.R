# The types of prediction. A target is a monotone function of the answer to one question:
#   takes        the arguments of predict() that it needs: "p", "times", "stress" or none
#   question     what the evaluator is asked, from question_kind()
#   link         the scale of its Wald limits
#   range        function(grid): a list of its least and greatest values
#   value        function(answers, grid): the prediction. Answers are logs, except for a stress
#   falls        whether the prediction falls as the answer rises
#   is_lifetime  whether it is a typical lifetime, to which a prediction interval can be added
#   from_band    NULL, or how its limits follow from a nonparametric band (predict-nonparametric.R)
new_target <- function(takes, question, link, range, value = function(answers, grid) exp(answers),
                       falls = FALSE, is_lifetime = FALSE, from_band = NULL) {
  as.list(environment())
}

# A link takes answers `to` its scale, on which they rise, and back `from` it. With `cloglog`, it is
# given log(-log(S)) for a reliability S.
life_link <- list(
  to = function(logs, grid) log_remaining(logs, grid$ages),
  from = function(x, grid) log_life(x, grid$ages), cloglog = FALSE
)
chance_link <- list(to = function(x, grid) -x, from = function(x, grid) -exp(-x), cloglog = TRUE)
rate_link <- list(to = function(logs, grid) logs, from = function(x, grid) x, cloglog = FALSE)
stress_link <- list(
  to = function(stresses, grid) grid$path$link$to(stresses),
  from = function(x, grid) grid$path$link$from(x), cloglog = FALSE
)

life_range <- function(grid) list(grid$ages %||% 0, Inf)
chance_range <- function(grid) list(0, 1)
rate_range <- function(grid) list(0, Inf)
restricted_range <- function(grid) list(pmin(grid$ages %||% 0, grid$at), grid$at)

# In the order of the choices in the signature of predict().
targets <- list(
  median = new_target(
    NULL, quantile_question, life_link, life_range,
    is_lifetime = TRUE, from_band = quantile_from_band
  ),
  mean = new_target(
    NULL, mean_question, life_link, life_range, is_lifetime = TRUE, from_band = mean_from_band
  ),
  quantile = new_target(
    "p", quantile_question, life_link, life_range, from_band = quantile_from_band
  ),
  survival = new_target(
    "times", survival_question, chance_link, chance_range, from_band = reliability_from_band
  ),
  failure = new_target(
    "times", survival_question, chance_link, chance_range,
    value = function(answers, grid) -expm1(answers), falls = TRUE,
    from_band = function(fit, grid, chance, lower, band) chance(grid, !lower)
  ),
  hazard = new_target("times", rate_question("hazard"), rate_link, rate_range),
  density = new_target("times", rate_question("density"), rate_link, rate_range),
  `restricted-mean` = new_target(
    "times", share_lived_question, chance_link, restricted_range,
    from_band = restricted_mean_from_band,
    value = function(answers, grid) {
      start <- restricted_range(grid)[[1]]
      start + exp(answers) * (grid$at - start)
    }
  ),
  stress = new_target(
    c("p", "times", "stress"), stress_question, stress_link,
    range = function(grid) as.list(grid$path$at(c(-Inf, Inf))),
    value = function(answers, grid) answers, from_band = stress_from_band
  )
)

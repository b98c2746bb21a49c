# Lognormal repeated measures in two groups. Each subject's slope in `time` has the spread `slopes`.
repeated_measures <- function(subjects, times, slopes = 0) {
  data <- expand.grid(time = seq(-1, 1, length.out = times), id = seq_len(subjects))
  data$group <- data$id %% 2
  own <- rnorm(subjects)[data$id] + slopes * rnorm(subjects)[data$id] * data$time
  data$y <- exp(0.4 * (own + rnorm(nrow(data))))
  data
}

cluster_fit <- function(data, formula = y ~ group * time, dependence = "gaussian", ...) {
  fit_smvbs(
    formula, data, dependence, margin = "lognormal", ..., unit = id # nolint: object_usage_linter.
  )
}

# Each subject's own intercept and slope of the logs, with its group.
subject_lines <- function(data) {
  lines <- lapply(split(data, data$id), function(own) c(coef(lm(log(y) ~ time, own)), own$group[1]))
  setNames(as.data.frame(do.call(rbind, lines)), c("level", "slope", "group"))
}

# The sandwich of Bell and McCaffrey for least squares, from the hat matrix of all rows, and the
# degrees of freedom of each coefficient.
plain_sandwich <- function(model, id) {
  x <- model.matrix(model)
  bread <- solve(crossprod(x))
  residual <- diag(nrow(x)) - x %*% bread %*% t(x)
  parts <- lapply(split(seq_along(id), id), function(rows) {
    own <- eigen(residual[rows, rows], symmetric = TRUE)
    root <- own$vectors %*% (t(own$vectors) / sqrt(own$values))
    bread %*% t(x[rows, , drop = FALSE]) %*% root %*% residual[rows, ]
  })
  moves <- vapply(parts, function(part) c(part %*% model$model[[1]]), numeric(ncol(x)))
  df <- vapply(seq_len(ncol(x)), function(k) {
    products <- crossprod(vapply(parts, function(part) part[k, ], numeric(nrow(x))))
    sum(diag(products))^2 / sum(products^2)
  }, 0)
  list(covariance = tcrossprod(moves), df = df)
}

# The jaws of nlme's children, in no order, with two halves to each child's visits.
shuffled_jaws <- function() {
  jaws <- as.data.frame(nlme::Orthodont)[order(sin(1:108)), ]
  jaws$half <- ifelse(jaws$age > 10, "late", "early")
  jaws
}

jaw_fit <- function(correlation, data = shuffled_jaws(), formula = distance ~ age + Sex, ...,
                    margin = "lognormal") {
  fit_smvbs(
    formula, data, margin = margin, correlation = correlation, ...,
    unit = Subject # nolint: object_usage_linter.
  )
}

# For each structure, its formula and the correlations of some `rows` at the coefficients `b`.
jaw_structures <- list(
  levels = list(formula = ~Sex, pairs = function(b, rows) {
    matrix(b[[paste0("rho.", rows$Sex[1])]], nrow(rows), nrow(rows))
  }),
  serial = list(formula = ~ serial(age), pairs = function(b, rows) {
    b[["rho"]]^abs(outer(rows$age, rows$age, `-`))
  }),
  nugget = list(formula = ~ serial(age, nugget = TRUE), pairs = function(b, rows) {
    (1 - b[["nugget"]]) * b[["rho"]]^abs(outer(rows$age, rows$age, `-`))
  }),
  nested = list(formula = ~ nested(half), pairs = function(b, rows) {
    ifelse(outer(rows$half, rows$half, `==`), b[["rho.half"]], b[["rho"]])
  })
)

# Independent rows in 15 units of unequal sizes, with covariates `x` within units and `g` between.
unequal_units <- function(sizes = 1 + rpois(15, 4)) {
  id <- rep(seq_along(sizes), sizes)
  data <- data.frame(id, x = rnorm(length(id)), g = rnorm(length(sizes))[id])
  data$y <- exp(1 + 0.5 * rnorm(length(id)))
  data
}

# Peers that have to be written out: each is what a capable user would write.

# Compiles the TMB model, and returns a function that fits it with standard errors.
tmb_peer <- function(source) {
  folder <- tempfile()
  dir.create(folder)
  file.copy(source, folder)
  old <- setwd(folder)
  on.exit(setwd(old))
  build <- "TMB::compile('peer_tmb.cpp', flags = '-O2')"
  system2(
    file.path(R.home("bin"), "Rscript"), c("-e", shQuote(build)), stdout = FALSE, stderr = FALSE
  )
  dyn.load(TMB::dynlib("peer_tmb"))
  function(x) {
    means <- colMeans(x)
    inverses <- colMeans(1 / x)
    start <- list(
      log_alpha = log(2 * (sqrt(means * inverses) - 1)) / 2, log_beta = log(means / inverses) / 2,
      lambda = 0
    )
    model <- TMB::MakeADFun(list(x = x), start, DLL = "peer_tmb", silent = TRUE)
    found <- stats::nlminb(model$par, model$fn, model$gr)$par
    TMB::sdreport(model, found)
    c(exp(found[1:4]), found[5])
  }
}

# The bivariate Student-t model in vectorised R, with its gradient.
student_peer <- function(x, df) {
  n <- nrow(x)
  roots <- list(sqrt(x[, 1]), sqrt(x[, 2]))
  constant <- stats::dt(0, df, log = TRUE)
  last <- list()
  evaluate <- function(u) {
    if (identical(u, last$u)) return(last)
    up <- lapply(1:2, function(j) roots[[j]] * exp(-u[2 + j] / 2))
    a <- lapply(1:2, function(j) (up[[j]] - 1 / up[[j]]) * exp(-u[j]))
    d <- lapply(1:2, function(j) (up[[j]] + 1 / up[[j]]) * exp(-u[j]))
    product <- a[[1]] * a[[2]]
    log_cdf <- stats::pt(u[5] * product, df, log.p = TRUE)
    w <- exp(constant - (df + 1) / 2 * log1p((u[5] * product)^2 / df) - log_cdf)
    value <- sum(log_cdf)
    gradient <- c(numeric(4), sum(w * product))
    for (j in 1:2) {
      spread <- df + a[[j]]^2
      slope <- u[5] * w * a[[3 - j]] - (df + 1) * a[[j]] / spread
      value <- value + sum(log(d[[j]])) - (df + 1) / 2 * sum(log(spread))
      gradient[j + c(0, 2)] <- c(
        -n - sum(slope * a[[j]]), -sum(slope * d[[j]] + a[[j]] / d[[j]]) / 2
      )
    }
    last <<- list(u = u, value = -value / n, gradient = -gradient / n)
    last
  }
  start <- c(log(apply(log(x), 2, stats::mad)), log(apply(x, 2, stats::median)), 0)
  found <- stats::nlminb(start, function(u) evaluate(u)$value, function(u) evaluate(u)$gradient)$par
  c(exp(found[1:4]), found[5])
}

# S: a lognormal fit of each margin of the same data.
lognormal_margins <- function(data, columns, terms = "1") {
  formulas <- lapply(columns, function(column) stats::reformulate(terms, column))
  function() lapply(formulas, survival::survreg, data, dist = "lognormal")
}

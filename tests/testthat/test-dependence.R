test_that("the registry is the list of choices, and each entry supplies only known things", {
  expect_identical(names(dependences), eval(formals(fit_smvbs)$dependence))
  for (dependence in dependences) expect_identical(names(dependence), names(independence))
  expect_identical(fit_smvbs(volle, dependence = "s")$dependence, "skew")
  expect_refused(fit_smvbs(volle, dependence = "gausian"), "Did you mean `gaussian`")
})

test_that("no code asks which dependence it has", {
  own <- setdiff(c(names(dependences), names(parameter_blocks)), names(margin_blocks))
  asks <- function(code) {
    if (!is.call(code)) return(FALSE)
    parts <- Filter(function(part) !is.name(part), as.list(code))
    if (deparse1(code[[1]]) %in% c("==", "!=", "%in%", "identical", "match", "startsWith")) {
      if (any(paste0("\"", own, "\"") %in% unlist(strsplit(deparse(code), "[ ,()]")))) return(TRUE)
    }
    (identical(code[[1]], quote(switch)) && any(names(code) %in% own)) ||
      any(vapply(parts, asks, NA))
  }
  expect_true(asks(quote(if (any(fit$kinds %in% c("alpha", "rho"))) 1)))
  expect_true(asks(quote(f(switch(fit$dependence, skew = 1)))))
  functions <- Filter(is.function, as.list(asNamespace("smvbs")))
  entries <- unlist(dependences)
  outside <- Filter(function(f) !any(vapply(entries, identical, NA, f)), functions)
  expect_identical(names(Filter(function(f) asks(body(f)), outside)), character())
})

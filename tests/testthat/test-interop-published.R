test_that("modelsummary exponentiates only what is on the log scale", {
  skip_if_not_installed("modelsummary")
  table <- function(fit, ...) {
    found <- modelsummary::modelsummary(fit, "data.frame", fmt = 8, exponentiate = TRUE, ...)
    as.numeric(found[found$statistic == "estimate" | found$term == "AIC", "(1)"])
  }
  fit <- fit_smvbs(cbind(mpg, qsec) ~ wt, mtcars, "gaussian")
  b <- coef(fit)
  expect_close(table(fit, booktabs = TRUE), c(b[1:2], exp(b[3:6]), b[7], round(AIC(fit), 1)), 1e-6)
  shaped <- fit_smvbs(mpg ~ 1, mtcars, shape = ~wt)
  expect_close(table(shaped, gof_map = NA), c(exp(coef(shaped)[1:2]), coef(shaped)[3]), 1e-6)
})

# gtsummary and broom.helpers take long to build. Packages of those names stand in for them here,
# with the generics that they document, and defaults that go by the design's columns as theirs do.
# nolint start: object_name_linter, object_length_linter.
stand_ins <- list(
  broom.helpers = quote({
    model_identify_variables <- function(model) UseMethod("model_identify_variables")
    model_list_terms_levels <- function(model, ...) UseMethod("model_list_terms_levels")
    model_get_n <- function(model) UseMethod("model_get_n")
    model_get_weights <- function(model) UseMethod("model_get_weights")
    model_identify_variables.default <- function(model) {
      design <- stats::model.matrix(model)
      variable <- c(NA, labels(stats::terms(model)))[attr(design, "assign") + 1]
      data.frame(
        term = colnames(design), variable = variable, var_class = NA, var_nlevels = NA,
        var_type = ifelse(is.na(variable), "intercept", "continuous")
      )
    }
    model_list_terms_levels.default <- function(model, ...) {
      levels <- stats::.getXlevels(stats::terms(model), stats::model.frame(model))
      data.frame(term = paste0(rep(names(levels), lengths(levels)), unlist(levels)))
    }
    model_get_n.default <- function(model) {
      counts <- colSums((stats::model.matrix(model) != 0) * model_get_weights(model))
      data.frame(term = model_identify_variables(model)$term[seq_along(counts)], n_obs = counts)
    }
  }),
  gtsummary = quote({
    tbl_regression <- function(x, ...) UseMethod("tbl_regression")
    tbl_regression.default <- function(x, tidy_fun = generics::tidy, ...) {
      variables <- getExportedValue("broom.helpers", "model_identify_variables")(x)
      table <- merge(tidy_fun(x, ...), variables, by = "term", sort = FALSE)
      table[table$var_type != "intercept", ]
    }
  })
)
# nolint end

test_that("gtsummary and broom.helpers find the variable of each coefficient", {
  skip_if_not_installed("generics")
  skip_on_cran()
  folder <- withr::local_tempdir()
  for (name in names(stand_ins)) {
    source <- file.path(folder, "sources", name)
    dir.create(file.path(source, "R"), recursive = TRUE)
    code <- as.list(stand_ins[[name]])[-1]
    defaults <- grep("default", vapply(code, function(line) deparse1(line[[2]]), ""), value = TRUE)
    writeLines(unlist(lapply(code, deparse)), file.path(source, "R", "code.R"))
    writeLines(c(paste("Package:", name), "Version: 1.0"), file.path(source, "DESCRIPTION"))
    methods <- sprintf("S3method(%s)", sub(".", ",", defaults, fixed = TRUE))
    writeLines(c("exportPattern(\"^[^.]+$\")", methods), file.path(source, "NAMESPACE"))
    withr::with_envvar(
      c(R_TESTS = ""), utils::install.packages(source, folder, NULL, type = "source", quiet = TRUE)
    )
  }
  file <- file.path(folder, "found.rds")
  in_new_process(deparse(bquote({
    .libPaths(c(.(folder), .libPaths()))
    one <- smvbs::fit_smvbs(
      breaks ~ wool + tension, warpbreaks, shape = ~wool, weights = rep(2, 54)
    )
    two <- smvbs::fit_smvbs(cbind(mpg, qsec) ~ wt, mtcars)
    ask <- function(name, ...) getExportedValue("broom.helpers", name)(...)
    table <- getExportedValue("gtsummary", "tbl_regression")
    saveRDS(list(
      one = one, two = two, variables = ask("model_identify_variables", one),
      levels = ask("model_list_terms_levels", one), n = ask("model_get_n", one),
      table = table(one, exponentiate = TRUE), both = table(two)
    ), .(file))
  })))
  found <- readRDS(file)
  b <- coef(found$one)
  expect_identical(
    found$variables$variable[match(names(b)[c(2, 4:6)], found$variables$term)],
    c("alpha.breaks:woolB", "wool", "tension", "tension")
  )
  expect_identical(setdiff(found$levels$term, names(b)), c("breaks:woolA", "breaks:tensionL"))
  expect_equal(found$n$n_obs[match(names(b)[4:5], found$n$term)], c(54, 36))
  expect_identical(found$table$term, c("alpha.breaks:woolB", "woolB", "tensionM", "tensionH"))
  expect_close(found$table$estimate, exp(b[c(2, 4:6)]), 1e-12)
  expect_identical(found$both$variable, c("mpg:wt", "qsec:wt"))
})

# The data of a formula call, read as lm() reads them.
data_from_formula <- function(formula, call, data, na_action, env) {
  explained <- function(expression) {
    withCallingHandlers(expression, error = function(error) {
      if (inherits(error, "smvbs_error")) return()
      diagnose_formula_data(formula, data)
      abort(
        "The formula could not be evaluated: ", conditionMessage(error),
        if (is.data.frame(data)) {
          paste0(". The columns of `data` are ", quoted(names(data), 12), ".")
        }
      )
    })
  }
  explained(check_formula(formula, data))
  response <- formula[[2]]
  # cbind() would turn a factor into its codes, and a Surv object into two columns.
  if (is.call(response) && deparse1(response[[1]]) %in% c("cbind", "base::cbind", "lifetimes")) {
    formula[[2]][[1]] <- quote(smvbs::lifetimes)
  }
  request <- call[c(1, match(c("subset", "weights"), names(call), 0))]
  request[[1]] <- quote(stats::model.frame)
  request$formula <- formula
  if (!is.null(data)) request$data <- quote(data)
  request$drop.unused.levels <- TRUE
  request$na.action <- function(frame) drop_unusable(frame, response, na_action)
  frame <- explained(eval(request, list(data = data), env))
  # model.frame() gives each column its former attributes back.
  frame[[1]] <- new_lifetimes(unclass(frame[[1]])[, , drop = FALSE])
  result <- lifetime_limits(frame[[1]])
  result$columns <- colnames(result$lower)
  check_size(nrow(frame), length(result$columns), limits$fit_columns)
  result$rows <- attr(frame, "row.names")
  result$na.action <- attr(frame, "na.action")
  if (!is.null(model.weights(frame))) {
    result$weights <- check_weights(model.weights(frame), nrow(frame), result$rows)
  }
  if (nrow(frame) > 0) result <- add_covariates(result, frame, response)
  finish_data(result, na_action)
}

drop_unusable <- function(frame, response, na_action) {
  frame[[1]] <- as_lifetimes(setNames(list(frame[[1]]), response_label(response)))
  absent <- is.na(frame[[1]])
  empty <- c(colSums(!absent) == 0, vapply(frame[-1], function(x) all(is.na(x)), NA))
  if (nrow(frame) > 0 && any(empty)) abort_empty_column(names(empty)[empty][1])
  useless <- rowSums(!absent) == 0
  if (ncol(frame) > 1) useless <- useless | !complete.cases(frame[-1])
  apply_na_action(frame, na_action, useless)
}

add_covariates <- function(data, frame, response) {
  terms <- attr(frame, "terms")
  check_text_covariates(frame)
  design <- with_context("The covariates could not be coded", model.matrix(terms, frame))
  written <- formula(terms)
  written[[2]] <- response
  data$model <- list(
    frame = frame, formula = written, terms = terms, levels = .getXlevels(terms, frame),
    contrasts = attr(design, "contrasts"), assign = attr(design, "assign")
  )
  data$offset <- offset_matrix(frame, length(data$columns))
  if (ncol(design) == 0) {
    abort("The formula has no terms. Keep the intercept, and hold it with `fixed` if it is known.")
  }
  if (!identical(colnames(design), "(Intercept)") || !is.null(data$offset)) {
    data$design <- matrix(design, nrow(design), dimnames = list(NULL, colnames(design)))
    bad <- which(!is.finite(cbind(data$design, offset = data$offset)), arr.ind = TRUE)
    if (nrow(bad) > 0) {
      name <- if (bad[1, 2] > ncol(design)) "offset" else colnames(design)[bad[1, 2]]
      abort(
        "The covariate `", name, "` is not finite in row ", data$rows[bad[1, 1]], ". Correct it."
      )
    }
  }
  data
}

offset_matrix <- function(frame, p) {
  offset <- model.offset(frame)
  if (is.null(offset)) return(NULL)
  if (!NCOL(offset) %in% c(1, p)) {
    abort("An offset must have 1 column or ", p, ", but it has ", NCOL(offset), ".")
  }
  matrix(as.double(offset), nrow(frame), p)
}

# A numeric covariate that was read as text would silently become a factor with many levels.
check_text_covariates <- function(frame) {
  wrapped <- grepl("factor(", names(frame), fixed = TRUE)
  for (j in which(!wrapped & vapply(frame, function(x) is.character(x) || is.factor(x), NA))) {
    stray <- stray_text(frame[[j]])
    if (!is.null(stray)) {
      warn(
        "input", "The covariate `", names(frame)[j],
        "` is fitted as a factor, but it looks numeric ",
        "apart from values such as \"", stray,
        "\". See dec and na.strings in read.csv(), or wrap it ",
        "in factor() if that is meant."
      )
    }
  }
}

# Every call to one of the named functions within an expression.
calls_to <- function(expression, names) {
  if (!is.call(expression)) return(list())
  own <- sub(".*::", "", deparse1(expression[[1]])) %in% names
  inner <- lapply(Filter(is.call, as.list(expression)[-1]), calls_to, names)
  c(if (own) list(expression), unlist(inner, recursive = FALSE))
}

check_formula <- function(formula, data) {
  if (length(formula) != 3) {
    abort("The formula needs a response on its left, as in cbind(t1, t2) ~ stress.")
  }
  special <- calls_to(formula[[3]], c("cluster", "strata", "frailty", "pspline", "ridge", "tt"))
  if (length(special) > 0) {
    abort(
      "The term ", deparse1(special[[1]]), " is not supported, and would be fitted as an ordinary ",
      "covariate. For clusters, see sandwich::vcovCL(); for smooth terms, splines::ns()."
    )
  }
  # Deeper in the response, cbind() stays as it is, so it must be given plain numbers.
  for (call in setdiff(calls_to(formula[[2]], "cbind"), list(formula[[2]]))) {
    for (argument in as.list(call)[-1]) {
      numeric_column(eval(argument, data, environment(formula)), deparse1(argument), TRUE)
    }
  }
}

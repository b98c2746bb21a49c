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
  check_syntax(formula)
  written <- formula
  response <- formula[[2]]
  request <- call[c(1, match(c("subset", "weights"), names(call), 0))]
  if (is.object(data) && is.atomic(data)) data <- explained(as.data.frame(data))
  used <- c(all.vars(formula), all.vars(request), if ("." %in% all.vars(formula)) names(data))
  variables <- find_variables(unique(used), data, environment(formula))
  readable <- with_true_values(formula, data, variables)
  formula <- readable$formula
  explained(check_inner_cbind(formula, readable$data))
  # cbind() would turn a factor into its codes, and a Surv object into two columns.
  if (is.call(response) && deparse1(response[[1]]) %in% c("cbind", "base::cbind", "lifetimes")) {
    formula[[2]][[1]] <- quote(smvbs::lifetimes)
  }
  request[[1]] <- quote(stats::model.frame)
  request$formula <- formula
  if (!is.null(readable$data)) request$data <- quote(data)
  request$na.action <- quote(stats::na.pass)
  frame <- explained(eval(request, list(data = readable$data), env))
  check_unpenalized(frame)
  units <- variable_units(c(unclass(frame)[-1], variables[!names(variables) %in% names(frame)[-1]]))
  frame <- drop_unused_levels(drop_unusable(true_frame(frame, response), na_action))
  result <- lifetime_limits(frame[[1]])
  result$columns <- colnames(result$lower)
  check_size(nrow(frame), length(result$columns), limits$fit_columns)
  result$rows <- attr(frame, "row.names")
  result$na.action <- attr(frame, "na.action")
  result$weightless <- attr(frame, "weightless")
  if (!is.null(model.weights(frame))) {
    result$weights <- check_weights(model.weights(frame), nrow(frame), result$rows)
  }
  if (nrow(frame) > 0) result <- add_covariates(result, frame, written, units)
  finish_data(result, na_action)
}

true_frame <- function(frame, response) {
  frame[[1]] <- as_lifetimes(setNames(list(frame[[1]]), response_label(response)))
  for (j in which(vapply(frame, is.object, NA))[-1]) {
    frame[[j]] <- true_covariate(frame[[j]], names(frame)[j])
  }
  frame
}

drop_unusable <- function(frame, na_action) {
  absent <- is.na(frame[[1]])
  empty <- c(colSums(!absent) == 0, vapply(frame[-1], function(x) all(is.na(x)), NA))
  if (nrow(frame) > 0 && any(empty)) abort_empty_column(names(empty)[empty][1])
  useless <- rowSums(!absent) == 0
  if (ncol(frame) > 1) useless <- useless | !complete.cases(frame[-1])
  weightless <- weightless_levels(frame, !useless)
  frame <- apply_na_action(frame, na_action, useless | weightless)
  if (any(weightless)) attr(frame, "weightless") <- sum(weightless)
  frame
}

# The `usable` rows in a level that has no weight at all. Repeated rows would not have that level.
weightless_levels <- function(frame, usable) {
  weights <- model.weights(frame)
  if (!is.numeric(weights)) return(FALSE)
  zero <- usable & as.vector(unclass(weights)) %in% 0
  if (!any(zero) || all(zero == usable)) return(FALSE)
  grouping <- Filter(function(x) is.factor(x) || is.character(x), frame)
  zero & Reduce(`|`, lapply(grouping, function(x) !x %in% x[usable & !zero]), FALSE)
}

add_covariates <- function(data, frame, formula, units) {
  terms <- structure(attr(frame, "terms"), dataClasses = vapply(frame, .MFclass, ""))
  attr(frame, "terms") <- terms
  check_text_covariates(frame)
  design <- with_context("The covariates could not be coded", model.matrix(terms, frame))
  written <- stats::formula(terms)
  written[[2]] <- formula[[2]]
  environment(written) <- environment(formula)
  data$model <- list(
    frame = frame, formula = written, terms = terms, levels = .getXlevels(terms, frame),
    contrasts = attr(design, "contrasts"), assign = attr(design, "assign"), units = units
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
  offsets <- frame[attr(attr(frame, "terms"), "offset")]
  Reduce(`+`, Map(function(offset, name) {
    if (!is.numeric(offset) && !is.logical(offset)) {
      abort(
        "`", name, "` is added to log beta, so it must be numeric, but it is ", described(offset),
        ". For a duration, use offset(log(as.numeric(x, units = )))."
      )
    }
    if (is.matrix(offset) && !ncol(offset) %in% c(1, p)) {
      abort("An offset must have 1 column or ", p, ", but it has ", ncol(offset), ".")
    }
    matrix(bare_numbers(offset, name), nrow(frame), p)
  }, offsets, names(offsets)))
}

# A numeric covariate that was read as text would silently become a factor with many levels.
check_text_covariates <- function(frame) {
  wrapped <- grepl("factor(", names(frame), fixed = TRUE)
  for (j in which(!wrapped & vapply(frame, function(x) is.character(x) || is.factor(x), NA))) {
    stray <- stray_text(frame[[j]])
    if (!is.null(stray)) {
      warn(
        "input", "The covariate `", names(frame)[j], "` is fitted as a factor, but it looks ",
        "numeric apart from values such as \"", stray, "\". See dec and na.strings in read.csv(), ",
        "or wrap it in factor() if that is meant."
      )
    }
  }
}

# Deeper in the response, cbind() stays as it is, so it must be given numbers in one unit.
check_inner_cbind <- function(formula, data) {
  for (call in setdiff(calls_to(formula[[2]], "cbind"), list(formula[[2]]))) {
    arguments <- as.list(call)[-1]
    values <- lapply(arguments, eval, data, environment(formula))
    names(values) <- vapply(arguments, deparse1, "")
    for (name in names(values)) {
      numeric_column(values[[name]], name, TRUE)
      if (inherits(values[[name]], "Period")) {
        abort("`", name, "` is a Period, which cbind() misreads. Convert it with as.numeric().")
      }
    }
    check_one_unit(values)
  }
}

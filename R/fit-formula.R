# The data of a formula call, read as lm() reads them.
data_from_formula <- function(formula, call, data, na_action, env) {
  if (length(formula) != 3) {
    abort("The formula needs a response on its left, as in cbind(t1, t2) ~ stress.")
  }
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
  request$na.action <- function(frame) {
    frame[[1]] <- as_lifetimes(setNames(list(frame[[1]]), response_label(response)))
    useless <- rowSums(!is.na(unclass(frame[[1]]))) == 0
    if (ncol(frame) > 1) useless <- useless | !complete.cases(frame[-1])
    apply_na_action(frame, na_action, useless)
  }
  frame <- with_context("The formula could not be evaluated", eval(request, list(data = data), env))
  # model.frame() gives each column its former attributes back.
  frame[[1]] <- structure(unclass(frame[[1]])[, , drop = FALSE], class = "smvbs_lifetimes")
  result <- lifetime_limits(frame[[1]])
  result$columns <- colnames(result$lower)
  check_size(nrow(frame), length(result$columns), limits$fit_columns)
  result$rows <- attr(frame, "row.names")
  result$na.action <- attr(frame, "na.action")
  if (!is.null(model.weights(frame))) result$weights <- check_weights(model.weights(frame), nrow(frame))
  if (nrow(frame) > 0) result <- add_covariates(result, frame, response)
  finish_data(result, na_action)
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
      abort("The covariate `", name, "` is not finite in row ", data$rows[bad[1, 1]], ". Correct it.")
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
  for (j in which(vapply(frame, is.character, NA))) {
    values <- unique(frame[[j]])
    numeric <- !is.na(suppressWarnings(as.numeric(values)))
    with_comma <- grepl("^[-+]?[0-9]+,[0-9]+$", values, useBytes = TRUE)
    if (mean(numeric | with_comma) > 0.7 && !all(numeric)) {
      warn(
        "input", "The covariate `", names(frame)[j], "` is text, so it is fitted as a factor, but ",
        "it looks numeric apart from values such as \"", values[!numeric][1], "\". See dec and ",
        "na.strings in read.csv(), or wrap it in factor() if that is meant."
      )
    }
  }
}

# The design and offset of new data, with NA in the rows that have one.
new_covariates <- function(data, newdata) {
  if (!is.list(newdata)) abort("`newdata` must be a data frame, but it is ", described(newdata), ".")
  if (is.null(data$design)) return(list(size = nrow(as.data.frame(newdata)), rows = row_labels(newdata)))
  terms <- delete.response(data$model$terms)
  read <- function(...) {
    with_context("`newdata` does not suit the formula", model.frame(terms, newdata, na.action = na.pass, ...))
  }
  frame <- read()
  classes <- attr(terms, "dataClasses")
  for (name in names(frame)) {
    frame[[name]] <- as_fitted_type(frame[[name]], name, data$model$levels[[name]], classes[[name]])
  }
  with_context("`newdata` does not suit the formula", .checkMFClasses(classes, frame))
  list(
    size = nrow(frame), rows = row_labels(newdata), offset = offset_matrix(frame, length(data$columns)),
    design = model.matrix(terms, frame, contrasts.arg = data$model$contrasts)
  )
}

as_fitted_type <- function(values, name, levels, class) {
  if (is.null(levels)) {
    return(if (is.logical(values) && all(is.na(values)) && class == "numeric") as.double(values) else values)
  }
  unseen <- setdiff(as.character(values[!is.na(values)]), levels)
  if (length(unseen) > 0) {
    abort(
      "`", name, "` has the new level ", quoted(unseen), " in `newdata`, which the fit has not seen. ",
      "Its levels are ", quoted(levels), "."
    )
  }
  factor(as.character(values), levels, ordered = class == "ordered")
}

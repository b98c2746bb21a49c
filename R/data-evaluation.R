# The model frame of one formula, in all the rows given.

# Evaluates an expression that reads a formula, and says why if it fails.
explained <- function(expression, formula, data, subject = "The formula") {
  withCallingHandlers(refusing_surv_faults(expression), error = function(error) {
    if (inherits(error, "smvbs_error")) return()
    said <- paste0(subject, " could not be evaluated: ", conditionMessage(error), ".")
    abort(paste(c(said, formula_data_account(formula, data)), collapse = " "))
  })
}

# The model `frame` with all of its rows that have an NA, its `variables` on the right, and their
# `units`. `request` is a call with the other arguments of model.frame().
evaluated_frame <- function(formula, request, data, env) {
  used <- all.vars(formula)
  used <- c(used, all.vars(request), if ("." %in% used) names(data))
  variables <- find_variables(used[nzchar(used)], data, environment(formula))
  text <- those(variables, is_text)
  for (name in names(text)) check_text(text[[name]], name)
  response <- if (length(formula) == 3) formula[[2]]
  readable <- with_true_values(formula, data, variables)
  request$formula <- readable$formula
  if (mentions(response, c("cbind", "lifetimes"))) {
    request$formula <- explained(without_cbind(readable$formula, readable$data), formula, data)
  }
  request[[1]] <- quote(stats::model.frame)
  if (!is.null(readable$data)) request$data <- quote(data)
  request["na.action"] <- list(NULL)
  frame <- explained(eval(request, list(data = readable$data), env), formula, data)
  check_unpenalized(frame)
  in_response <- all.vars(response)
  check_made_surv(variables[names(variables) %in% in_response])
  # A stray "Failed " among "Failed" would be censored by Surv(time, state == "Failed").
  if (!is.null(response) && !is.null(attr(frame[[1]], "modes"))) in_response <- NULL
  for (name in names(text)[names(text) %in% in_response]) {
    check_labels(setdiff(unique(text[[name]]), ""), name)
  }
  terms <- attr(frame, "terms") <- anchored_terms(attr(frame, "terms"), readable$data)
  covariates <- covariate_columns(frame)
  units <- variable_units(c(covariates, without_names(variables, names(covariates))))
  variables <- variables[names(variables) %in% all.vars(terms[[length(formula)]])]
  list(frame = true_frame(frame, response), units = units, variables = variables)
}

# cbind() would turn a factor into its codes, and a Surv object into two columns, so lifetimes()
# joins the response. Deeper in it, cbind() stays, and must be given numbers in one unit.
without_cbind <- function(formula, data) {
  if (is.call(formula[[2]]) && called_name(formula[[2]]) %in% c("cbind", "lifetimes")) {
    formula[[2]][[1]] <- quote(smvbs::lifetimes)
  }
  for (call in calls_to(formula[[2]], "cbind")) {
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
  formula
}

# A model frame with its columns read by their classes. `response` is NULL if it has none.
true_frame <- function(frame, response) {
  columns <- unclass(frame)
  for (j in seq_along(columns)) {
    columns[[j]] <- if (j == 1 && !is.null(response)) {
      as_lifetimes(setNames(columns[1], response_label(response)))
    } else {
      true_covariate(columns[[j]], names(columns)[j])
    }
  }
  `oldClass<-`(columns, oldClass(frame))
}

# A fit's raw variables (see data-source.R). The workspace is read only for one that the fit never
# had, and only if the data there are still those that were fitted.

# A saved fit may be too old to have one. `data` are then the fitted ones, if the user gave them.
source_of <- function(fit, env = NULL, data = NULL) {
  source <- fit$data$source %||% recovered_source(fit, env, data)
  if (!has_formula(fit$data)) source$columns <- source$columns %||% fit$data$lower
  source
}

data_argument <- function(fit) if (has_formula(fit$data)) "data" else "x"

# A list of the `data` that the fit's call names, in `env` or where its formula was written. NULL if
# they have changed or gone, or with `constants` if any of those has.
unchanged_data <- function(fit, source, env, constants = FALSE) {
  if (isTRUE(source$is_partial)) return(NULL)
  formulas <- lapply(formula_models(fit$data), `[[`, "formula")
  # add1() reads where the formula was written, and step() must then read the same.
  places <- unique(c(env, environment(formulas$scale)))
  for (place in if (isTRUE(fit$data$keeps_rows)) rev(places) else places) {
    found <- tryCatch({
      data <- suppressWarnings(eval(fit$call[[data_argument(fit)]], place))
      if (length(formulas) > 0) data <- as_table(data)
      is_same <- vapply(intersect(names(formulas), names(source$outside)), function(role) {
        kept <- those(source$outside[[role]], function(x) constants || is_by_row(x, source))
        same_values(kept, find_variables(names(kept), NULL, formula_home(formulas[[role]], data)))
      }, NA)
      if (!is.environment(data)) {
        is_same <- c(is_same, same_values(source$columns, data))
      }
      if (all(is_same)) list(data = data)
    }, error = function(error) NULL)
    if (!is.null(found)) return(found)
  }
}

# The source, with those of the `names` that are columns of the data. Any other is left to be found
# at `home`. One with a value for each row needs unchanged data too, unless it is `trusted` and is
# not those data.
with_variables <- function(source, fit, names, home, env, trusted = FALSE,
                           remedy = "Give update() the data.") {
  kept <- outside_variables(source)
  tables <- names(those(kept, is.list))
  held <- c(names(source$columns), setdiff(names(kept), tables))
  of_data <- free_variables(fit$call[[data_argument(fit)]])
  names <- Filter(function(name) {
    found <- variable_in(name, home)
    if (name %in% source$names || length(found) == 0) return(TRUE)
    is_by_row(found[[1]], source) && (!trusted || name %in% of_data)
  }, setdiff(names[!startsWith(names, "..")], held))
  if (length(names) == 0) return(source)
  workspace <- unchanged_data(fit, source, env)
  if (is.null(workspace)) {
    lacking <- if (trusted) names else setdiff(names, tables)
    if (length(lacking) > 0) refuse_lost_data(quoted(lacking), ". ", remedy)
    return(source)
  }
  # The fit may have kept only some columns of a table.
  source$outside <- lapply(source$outside, without_names, names)
  if (is.environment(workspace$data)) {
    source$outside$scale <- c(source$outside$scale, find_variables(names, workspace$data, NULL))
  } else if (has_formula(fit$data)) {
    source["columns"] <- list(some_columns(workspace$data, c(names(source$columns), names)))
  }
  source
}

refuse_lost_data <- function(...) {
  abort("The data of this fit have changed or are out of reach, and it does not hold ", ...)
}

# The fit's sample, read again with other `formulas` by role. The `source` may have other arguments.
sample_again <- function(fit, formulas, source = source_of(fit), env = baseenv()) {
  if (isTRUE(source$is_partial)) return(with_held_frames(fit, formulas))
  for (role in intersect(names(formulas), one_sided_roles)) {
    formulas[role] <- list(check_one_sided(formulas[[role]], role))
  }
  for (formula in if (has_formula(fit$data)) Filter(length, formulas)) {
    names <- free_variables(formula)
    if ("." %in% names) names <- c(setdiff(names, "."), source$names)
    source <- with_variables(source, fit, names, formula_home(formula, NULL), env)
  }
  old <- lapply(formula_models(fit$data), `[[`, "formula")
  formulas <- Filter(length, replace(old, names(formulas), formulas))
  if (!isTRUE(fit$data$keeps_rows)) return(with_names_of(read_sample(formulas, source, env), fit))
  # The fit has given any warnings about its own terms.
  is_known <- all(unlist(lapply(formulas, all.names)) %in% unlist(lapply(old, all.names)))
  data <- (if (is_known) suppressWarnings else identity)(read_same_rows(fit, formulas, source, env))
  with_names_of(data, fit)
}

# Older fits name a response in intervals after its lower limit, and their refits must match them.
with_names_of <- function(data, fit) {
  is_same <- identical(role_formula(data)[[2]], role_formula(fit$data)[[2]])
  if (!is_same || !has_formula(data) || identical(data$columns, fit$data$columns)) return(data)
  data$columns <- colnames(data$lower) <- fit$data$columns
  data
}

read_same_rows <- function(fit, formulas, source, env) {
  reading <- source
  if (length(source$omitted) > 0) {
    reading$na_action <- function(frame) {
      structure(frame[-source$omitted, , drop = FALSE], na.action = source$omitted)
    }
  }
  data <- read_sample(formulas, reading, env)
  if (identical(data$rows, fit$data$rows) && !same_observations(data, fit$data)) {
    abort(
      "The fit's terms do not give the same values twice, so its refits cannot be compared. ",
      "Put any random variable into the data."
    )
  }
  data$source["na_action"] <- list(source$na_action)
  replace(data, "keeps_rows", TRUE)
}

# A fit whose refits keep its rows, even if they drop a term for which others were left out.
keeping_rows <- function(fit) {
  fit <- check_fit(fit)
  fit$data$keeps_rows <- TRUE
  fit
}

# The formulas' variables before any transformation, with a row for each of model.frame(). With
# `others`, the rest of the data's columns too, if they are within reach.
fitted_variables <- function(fit, others = FALSE, source = source_of(fit)) {
  lacking <- setdiff(intersect(formula_variables(fit$data), source$names), names(source$columns))
  if (length(lacking) > 0) {
    refuse_lost_data(
      quoted(lacking), ". Refit it, or give the fitted data as `data`, or in marginaleffects to ",
      "set_modeldata()."
    )
  }
  data <- if (others) unchanged_data(fit, source, NULL)$data
  if (!is.list(data)) data <- source$columns
  values <- c(as.list(data), without_names(outside_variables(source), names(data)))
  table <- structure(
    those(values, function(x) NROW(x) == source$size), class = "data.frame",
    row.names = if (is.data.frame(data)) .row_names_info(data, 0L) else seq_len(source$size)
  )
  with_fitted_units(fit, true_columns(fitted_part(table, source)))
}

# The range that was tested of each numeric variable of the formulas.
tested_spans <- function(fit) {
  source <- source_of(fit)
  if (!is.null(source$spans)) return(source$spans)
  variables <- fitted_variables(fit, source = source)
  variables <- .subset(variables, intersect(formula_variables(fit$data), names(variables)))
  lapply(those(variables, function(x) is_quantity(x) && is.null(dim(x))), function(x) {
    range(if (is.object(x)) bare_numbers(x, "stress") else x, na.rm = TRUE) + 0
  })
}

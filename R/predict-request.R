# Reads the arguments of predict() into a grid, and the labels that its results are to have.

# `asked` has the arguments that say what to predict, less any that are missing. The cases are each
# point, for each row of each response. The `labels` have the `size`, `rows` and `responses` of the
# subjects, the `points`, and the age `survived` in each of one response's cases.
read_request <- function(fit, target, asked, interval) {
  newdata <- asked$newdata
  history <- check_history(fit$data, newdata, asked$durations, asked$cycle)
  path <- if ("stress" %in% target$takes) {
    stress_path(fit, asked$stress, newdata, history)
  } else if (!is.null(asked$stress)) {
    abort("`stress` is used only by type = \"stress\".")
  }
  newdata <- path$newdata %||% newdata
  system <- check_flag(asked$system, "system")
  thresholds <- read_thresholds(fit$data, asked$times)
  if (!is.null(thresholds) && is.null(names(thresholds))) {
    asked$times <- thresholds[[1]]
    thresholds <- NULL
  }
  subjects <- read_subjects(fit, newdata, asked$given, system, history, !is.null(thresholds))
  points <- read_points(fit, target, asked$p, asked$times, thresholds, interval)
  if ("survived" %in% names(asked)) {
    subjects <- with_ages(subjects, asked$survived)
  } else if (!is.null(spare_column(newdata, "survived", fit$data))) {
    warn(
      "input", "The column `survived` of `newdata` is not used. To predict from those ages, ",
      "pass it as the argument `survived`."
    )
  }
  check_prediction_size(fit, target, subjects, prod(lengths(points)), interval)
  if (length(points) == 2) points <- as.list(rev(expand.grid(rev(points))))
  request <- crossed_cases(fit$data, target, subjects, points, asked, thresholds)
  if (!is.null(path)) {
    request$grid$path <- with_scale(path, fit)
    request$grid$shares <- rep_len(points$p, length(request$grid$at))
  }
  request
}

# The `grid` and the `labels` of every subject at every point.
crossed_cases <- function(data, target, subjects, points, asked, thresholds) {
  # Without points, a quantile is the median.
  at <- points$time %||% points$p %||% 0.5
  each <- function(x) if (length(at) == 1) c(x) else rep(x, each = length(at))
  labels <- c(
    subjects[c("size", "rows", "responses")],
    list(points = if (length(points) > 0) points, survived = each(subjects$ages))
  )
  # Lifetimes that each meet a threshold of their own need no common unit, unless they share an age.
  is_compared <- asked$system && (is.null(thresholds) || !is.null(subjects$ages))
  times <- response_units(data, subjects$responses, is_compared)
  grid <- new_grid(
    subjects$covariates, subjects$units, each(subjects$unit), each(subjects$coordinate),
    times$convert(rep(at, subjects$size), if (is.null(thresholds)) asked$times, "times"),
    if (!is.null(labels$survived)) times$convert(labels$survived, asked$survived, "survived"),
    times$in_system
  )
  if (target$question$is_integral) grid$covariates <- with_mixed_cycles(grid$covariates, grid$ages)
  if (is.null(thresholds)) return(list(grid = grid, labels = labels))
  list(
    grid = with_thresholds(grid, thresholds, data, target, subjects$asked),
    labels = threshold_labels(labels, thresholds, data, grid)
  )
}

# A list of whichever of `p` and `time` the target takes. A point of `thresholds` has its number.
read_points <- function(fit, target, p, times, thresholds, interval) {
  if (!is.null(thresholds)) times <- unlist(lapply(thresholds, bare_numbers, "times"))
  supplied <- c("p", "times")[c(!is.null(p), !is.null(times))]
  for (name in supplied[!supplied %in% target$takes]) {
    abort(
      "`", name, "` is not used by type = \"", target$type, "\". Choose the `type` that takes it."
    )
  }
  points <- list()
  if (!is.null(p)) points$p <- change_unit(as.vector(check_numeric(p, "p")), unit_of(p), NULL, "p")
  odd <- match(TRUE, points$p < 0 | points$p > 1)
  if (!is.na(odd)) abort("`p` must hold probabilities, but it has ", points$p[odd], ".")
  if (!is.null(times)) points$time <- as.vector(check_numeric(times, "times"))
  target$question$check(fit, points$p, points$time, interval)
  for (name in target$takes[!target$takes %in% c(supplied, "stress")]) {
    abort("type = \"", target$type, "\" needs `", name, "`.")
  }
  if (!is.null(thresholds)) points$time <- seq_along(thresholds[[1]])
  points
}

# Adds the `ages` that the subjects are known to have outlasted, one for each.
with_ages <- function(subjects, survived) {
  ages <- c(check_numeric(survived, "survived"))
  if (is.matrix(survived) && ncol(survived) == 1) names(ages) <- rownames(survived)
  if (subjects$size > 1 && length(ages) > 1 && setequal(names(ages), subjects$responses)) {
    abort("`survived` names the responses, but it takes one age for all of a row's. Ask for each.")
  }
  ages <- unname(in_key_order(ages, subjects$keys, subjects$size, "survived"))
  odd <- match(TRUE, ages < 0 | ages == Inf)
  if (!is.na(odd)) abort("`survived` must be finite and not negative, but it has ", ages[odd], ".")
  if (subjects$size == 1 && length(ages) != 1) {
    # One row, or one system, serves every age.
    subjects[c("size", "rows")] <- list(length(ages), names(survived))
    subjects$unit <- rep(subjects$unit, each = length(ages))
    subjects$coordinate <- rep(subjects$coordinate, each = length(ages))
  }
  c(subjects, list(ages = one_for_each(ages, subjects$size, "survived", "prediction")))
}

# `convert(values, argument, name)` repeats some values for each response, in its unit of time. They
# are in that of the `argument`, or are no times if it is NULL. A system has the unit of its first
# component, and `in_system` is a grid's `time_units`.
response_units <- function(data, responses, system) {
  mixed <- if (system) data$units else data$units[match(responses, data$columns)]
  factors <- unit_factors(mixed)
  labels <- function() toString(vapply(unique(mixed), unit_label, ""))
  if (system && is.null(factors)) {
    abort(
      "A system compares its lifetimes, but they have no common unit (", labels(), "). Convert ",
      "them to one, and refit."
    )
  }
  units <- if (system) utils::head(distinct_units(mixed), 1) else mixed
  convert <- function(values, argument, name) {
    unit <- unit_of(argument)
    if (!is.null(argument) && is.null(unit) && any(factors != 1)) {
      abort(
        "`", name, "` has no unit, but the responses have several (", labels(), "). Give it one, ",
        "as with as.difftime()."
      )
    }
    unlist(lapply(seq_along(responses), function(k) {
      change_unit(values, unit, if (length(units) > 0) units[[k]], name)
    }))
  }
  list(convert = convert, in_system = if (system) 1 / factors else 1)
}

# Every row is crossed with all the `points`. An interval keeps a value for each parameter, or for a
# new unit each level of mixture_knots().
check_prediction_size <- function(fit, target, subjects, points, interval) {
  stress <- "stress" %in% target$takes
  size <- as.double(subjects$size)
  lifetimes <- max(size * length(fit$data$columns), length(subjects$units$given))
  kept <- switch(interval, none = 0, confidence = length(fit$kinds), max(length(fit$kinds), 41))
  cells <- max(lifetimes, size * length(subjects$responses) * kept) * points
  # A stress is sought among many, and its limits among more. Each of those is given every step of a
  # history, and an integral follows 64 cycles of them if they repeat.
  steps <- steps_each(subjects$covariates)
  if (stress) cells <- cells * steps * if (interval == "none") 100 else 500
  if (target$question$is_integral) {
    cells <- cells * steps * if (isTRUE(subjects$covariates$steps$cycle)) 64 else 1
  }
  if (cells > limits$cells) {
    abort(
      "Predicting ", if (stress) "a stress for ", counted(size, "row"), " at each of ",
      counted(points, "point"), if (interval != "none") ", with intervals,", " takes ",
      big_number(round(cells)), " cells, past the limit of ", big_number(limits$cells), ". Each ",
      "row of `newdata`, `given` or `survived` is crossed with all of `times` or `p`. Ask in parts."
    )
  }
}

# The choice of a fit's margins, and the generators that go with it.

# Checked data under the margins that a user names: one for all columns, or one for each.
with_margins <- function(data, margin) {
  choices <- names(all_families)
  p <- length(data$columns)
  if (!is.character(margin) || !length(margin) %in% c(1, p)) {
    wanted <- paste0("one of ", quoted(choices), if (p > 1) ", or one for each column")
    refuse_argument("margin", wanted, margin)
  }
  if (!is.null(names(margin))) margin <- margins_in_order(margin, data$columns)
  margin <- rep_len(vapply(margin, check_choice, "", "margin", choices, USE.NAMES = FALSE), p)
  data$margins <- if (any(margin != "bs")) margin
  if (p > 1 && length(unique(margin_field(data, "roles"))) > 1) {
    abort("The margins ", quoted(unique(margin)), " differ in parameters, and cannot be mixed.")
  }
  if (!scales_time(data) && !all_margins(data, "has_one_mode")) {
    abort("An S-N curve takes one law for its scatter, so `margin` cannot be \"", margin[1], "\".")
  }
  data
}

margins_in_order <- function(margin, columns) {
  if (!setequal(names(margin), columns) || anyDuplicated(names(margin))) {
    abort(
      "The names of `margin` must be the columns ", quoted(columns), ", but they are ",
      quoted(names(margin)), "."
    )
  }
  margin[columns]
}

# A margin with tails of its own needs a generator only to be skewed by it, and never estimates one.
# One generator for all columns goes to those that can use it.
fitting_generators <- function(generator, data, dependence) {
  generators <- generator_list(generator, length(data$columns), fitting = TRUE)
  if (is.null(data$margins) || identical(generator, gen_normal())) return(generators)
  takes <- takes_generator(data)
  skewed <- "skewing" %in% dependence$generators
  is_idle <- function(j) is_estimated(generators[[j]]) || (!skewed && !all_normal(generators[j]))
  idle <- Filter(is_idle, which(!takes))
  if (length(idle) > 0 && (!any(takes) || !is_generator(generator))) {
    abort(
      "margin = \"", data$margins[idle[1]], "\" has tails of its own, so the generator ",
      format(generators[[idle[1]]]), " has no meaning for it. For heavier tails, give that ",
      "generator to margin = \"lognormal\" or \"bs\"."
    )
  }
  replace(generators, idle, list(gen_normal()))
}

check_model <- function(data, dependence, generator, method, control, fixed) {
  p <- length(data$columns)
  asked <- check_dependence(dependence)
  dependence <- if (coordinate_count(data) == 1) dependences[[asked]]$for_one else asked
  if (dependence != asked && !is.null(data$long)) {
    abort(
      "Every unit has one row, so there is no dependence to estimate. `unit` must give a label ",
      "that the rows of a unit share."
    )
  }
  model <- list(
    dependence = dependence,
    generators = fitting_generators(generator, data, dependences[[dependence]]),
    method = check_method(method, dependences[[dependence]]$needs_penalty(data, fixed)),
    control = as_control(control)
  )
  for (part in margin_parts(data)) part$check_model(dependence_of(model, data), dependence, data)
  dependence_of(model, data)$check_model(model, data)
  if (model$method == "penalized" && !has_skewness(model)) {
    abort(
      "method = \"penalized\" penalizes lambda or a slant, which this model does not have. ",
      "Use \"mle\"."
    )
  }
  # A skewing generator that the model does not use has nothing to estimate.
  is_alone <- identical(which(estimated_generators(model$generators)), p + 1L)
  if (is_alone && !has_skewing_generator(model)) {
    model$generators[[p + 1]] <- gen_normal()
  }
  if (model$method == "mme") {
    check_moments_apply(counted_rows(data), model$generators[seq_len(p)])
  }
  model
}

# A `method` of NULL was not named.
check_method <- function(method, needs_penalty) {
  if (is.null(method)) return(if (needs_penalty) "penalized" else "mle")
  method <- check_choice(method, "method", c("mle", "mme", "penalized"))
  if (method == "mle" && needs_penalty) {
    abort(
      "method = \"mle\" cannot estimate a slant: its likelihood is often greatest at infinity, ",
      "where the fit would call new data impossible. Use method = \"penalized\", or hold every ",
      "slant with `fixed`."
    )
  }
  method
}

check_moments_apply <- function(data, generators) {
  refuse <- function(...) abort("method = \"mme\" ", ..., ". Use \"mle\".")
  if (!all_margins(data, "has_moment_estimates")) {
    refuse("is for Birnbaum-Saunders margins only")
  }
  if (!is_complete(data) || has_covariates(data) || !is.null(data$long)) {
    refuse("needs complete data without covariates or `unit`")
  }
  for (j in seq_along(generators)) {
    own <- generators[[j]]
    if (is_estimated(own)) {
      refuse("cannot estimate degrees of freedom, and needs them given")
    }
    if (tail_index(own) > 2) next
    absent <- paste("which does not exist under the generator", format(own))
    refuse("needs the mean of `", data$columns[j], "`, ", absent)
  }
}

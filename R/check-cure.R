# A share is seen only once the failures have died down. Says so if the fit expects many more after
# the last time, or if a long tail without a cure does, and fits as well. That refit is for a
# `trusted` fit only, since a wrong margin would decide it.
follow_up_advice <- function(fit, trusted) {
  if (!any(fit$free & in_role(fit$kinds, "cure"))) return(NULL)
  column <- unfinished_column(fit)
  if (is.na(column) && trusted && may_do_without_cure(fit)) {
    rival <- refit(fit, list(cure = NULL))
    if (fit$objective - rival$objective < qchisq(0.95, 1) / 2) column <- unfinished_column(rival)
  }
  if (is.na(column)) return(NULL)
  paste0(
    "Do not rely on the estimate of the cured share: the follow-up of `", column, "` is too short ",
    "to tell one from a long tail.",
    if (trusted) " Use confint() for its range, and predict only within the times that were seen."
  )
}

# Whether a fit without a cure may be as good; with shares of zero it would be this fit. A large
# sample is spared that refit if the model without a cure is already far worse on a subsample.
may_do_without_cure <- function(fit) {
  shares <- in_role(fit$kinds, "cure")
  if (all(has_null_end(fit$kinds[shares]) & fit$coefficients[shares] == 0)) return(FALSE)
  part <- sampled_fit(fit)
  if (unit_count(part$data) > unit_count(fit$data) / 2 || !all(fit$free)) return(TRUE)
  loglik <- sum(unit_weights(part$data) * row_likelihood(part)$values)
  part$data <- without_aliases(part$data)
  rival <- refit(part, list(cure = NULL))
  !rival$converged || loglik - rival$loglik < 10 * mean(unit_weights(part$data))
}

# The first column in which, by its last time, a tenth of those that can fail have yet to.
unfinished_column <- function(fit) {
  data <- fit$data <- sampled_fit(fit)$data
  law <- without_parts(distribution_at(fit), list(cure_part))
  last <- array(rep(data$ranges[2, ], each = nrow(data$lower)), dim(data$lower))
  left <- pnorm(-convert_cells(law, last, "deviate", law$side))
  data$columns[match(TRUE, colSums(left * row_weights(data)) > 0.1 * sum(row_weights(data)))]
}

# The changes that give a cure to the columns that `has` marks. Others hold their share at zero.
cure_changes <- function(fit, has) {
  none <- if (any(has)) cure_names(fit$data)[!has]
  fixed <- c(held_dependence_values(fit), setNames(numeric(length(none)), none))
  cure <- if (any(has)) role_formula(fit$data, "cure") %||% constant_formula
  list(cure = cure, fixed = if (length(fixed) > 0) fixed)
}

# The changes that let a constant share depend on the terms of the scale; NULL if there are none.
varying_cure_changes <- function(fit) {
  data <- fit$data
  is_constant <- !any(lacks_role(fit, "cure")) && !has_terms(data, "cure")
  if (!is_constant || !has_terms(data, "scale")) return(NULL)
  terms <- attr(formula_model(data)$terms, "term.labels")
  if (length(terms) > 0) list(cure = reformulate(terms, env = environment(role_formula(data))))
}

# Under an S-N curve, a fatigue limit does the work of a cure. Modes that no cause tells apart would
# be too free with one.
may_be_cured <- function(data) scales_time(data) && !has_nameless_modes(data)

# Whether the likelihood of a `plain` trial rises as a share leaves zero.
may_need_cure <- function(plain, hazards) {
  data <- plain$data
  if (!any(has_run_outs(data)) || !may_be_cured(data)) return(FALSE)
  if (plain$boundary || coordinate_count(data) > 1) return(TRUE)
  scores <- replace(exp(hazards$lower), data$upper < Inf, 0) - exp(hazards$entry)
  !isTRUE(sum(row_weights(data) * scores) <= 0)
}

# The order of a ranking. An entry is a fit, a rival, or a choice that was refused with an `error`.

entry_loglik <- function(entry) {
  if (is_own_fit(entry)) return(logLik(entry))
  entry$loglik %||% structure(NA_real_, df = NA, nobs = NA, class = "logLik")
}

entry_aic <- function(entry) AIC(entry_loglik(entry))

# What a ranking adds to AIC, which is too kind to a slant: the search for one chooses among many
# local maxima, and a steep one predicts badly just past the edge of the data. The constant comes
# from inst/bench/simulation-ranking.R.
slant_charge <- function(entry) {
  if (is_own_fit(entry) && needs_penalty(entry)) 8 + 2 * (entry$loglik - entry$objective) else 0
}

charged_aic <- function(entry) entry_aic(entry) + slant_charge(entry)

# With tied values, a likelihood can rise without limit as the degrees of freedom fall.
may_be_unbounded <- function(entry) {
  is_own_fit(entry) && !entry$converged &&
    any(entry$free & has_null_end(entry$kinds) & in_dependence(entry$kinds))
}

# An infinite lambda gives no chance to a point past the edge of the data, so its penalized fit is
# ranked in its place.
rankable_entry <- function(entry) {
  if (!is_own_fit(entry)) return(entry)
  if (has_infinite_lambda(entry)) penalized_fit(entry) else current_fit(entry)
}

# Best first. Two fits of one model tie, and keep their order.
in_ranking_order <- function(entries) {
  entries <- lapply(entries, rankable_entry)
  charged <- vapply(entries, charged_aic, 0)
  entries[order(is.na(charged), vapply(entries, may_be_unbounded, NA), round(charged, 5))]
}

has_infinite_lambda <- function(fit) {
  infinite <- is.infinite(fit$coefficients)
  any(infinite) && any(infinite & fit$free & fit$kinds %in% dependence_of(fit)$skewness)
}

# A model is not searched if it must trail the best by more than this in AIC.
ruled_out_gap <- 10

# The fit of a `model` without what skews it, from among those `known` if it is there. NULL if that
# sets no bound on the model.
unskewed_fit <- function(model, known) {
  if (!has_skewness(model) || !is.null(model$data$entry)) return(NULL)
  blocks <- setdiff(names(dependence_of(model)$blocks), dependence_of(model)$skewness)
  name <- names(Filter(function(other) setequal(names(other$blocks), blocks), dependences))[1]
  fit <- Find(function(fit) fit$dependence == name && fit$method == "mle", known) %||% quietly(
    fit_checked(changed_model(model, list(dependence = name, method = "mle")), NULL, known = known)
  )$value
  if (!is.null(fit) && is_settled(fit)) fit
}

# The least by which the AIC of a `model` must exceed that of the first among the `entries`.
least_delta_aic <- function(model, unskewed, entries) {
  # These may yet move down the ranking.
  is_firm <- function(entry) is_own_fit(entry) && entry$converged && !has_infinite_lambda(entry)
  best <- min(vapply(Filter(is_firm, entries), charged_aic, 0), Inf)
  kinds <- parameter_kinds(model$data, model$dependence, model$generators)
  2 * (length(kinds) - length(model$fixed) - most_when_skewed(unskewed)) - best
}

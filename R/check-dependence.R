# The judgement of a fit's dependence, under the better margins.

# `changes` give those margins, unless the fit has them. The result is a list of:
#   changes     what gives the best dependence, if the data plainly reject the `first`
#   findings    sentences that say why
#   own         the trial of the first
#   plausible   by label, the changes to others that the data cannot rule out
judge_dependence <- function(fit, changes, open, first, keep) {
  part <- sampled_model(fit)
  # A printed note is not worth minutes.
  if (keep && (has_competing_risks(part$data) || is_slow_to_join(part$data))) return(NULL)
  base <- candidate_model(part, changes, open) %||% part
  trial <- function(dependence) {
    model <- candidate_model(base, dependence_changes(base, dependence), open)
    if (is.null(model) || dependence_of(model)$is_slow(model$data)) return(NULL)
    same <- length(c(base$changes, model$changes)) == 0 && is_own_trial(fit, part$data)
    if (same) as_trial(fit) else joint_trial(model)
  }
  trials <- dependence_trials(trial, first, keep, "generator" %in% open)
  found <- best_dependence(trials$own, trials$correlated, trials$heavy, first, keep)
  reported <- if (keep) first else found$dependence %||% first
  list(
    changes = if (!is.null(found)) dependence_changes(base, found$dependence),
    findings = found$findings, own = trials$own,
    plausible = plausible_dependences(Filter(length, trials), reported, base)
  )
}

# The first's `own` trial, one that is `correlated`, and that with `heavy` tails if they pay for
# their parameter. Any may be NULL.
dependence_trials <- function(trial, first, keep, with_tails) {
  is_correlated <- !is.null(dependences[[first]]$blocks$rho)
  correlated <- trial(if (is_correlated) first else correlated_dependence)
  own <- if (is_correlated) correlated else if (!keep) skewing_bound(correlated, trial, first)
  heavier <- if (with_tails && !is.null(correlated)) {
    dependence_of(correlated)$heavier_tails(correlated$data)
  }
  heavy <- if (!is.null(heavier)) trial(heavier)
  list(
    own = own %||% trial(first), correlated = correlated,
    heavy = if (isTRUE(heavy$aic < correlated$aic)) heavy
  )
}

is_slow_to_join <- function(data) !has_clusters(data) && dependences$t$is_slow(data)

# The search for lambda is spared if the `correlated` trial is far enough ahead of the bound that
# independence sets, which then stands in for its trial.
skewing_bound <- function(correlated, trial, first) {
  if (is.null(correlated) || !is.null(correlated$data$entry)) return(NULL)
  # Weaker correlations would gain too little.
  if (det(correlation_matrix(joint_at(correlated, correlated$coefficients))) > 1 / 4) return(NULL)
  bound <- trial("independent")
  if (is.null(bound)) return(NULL)
  bound$loglik <- most_when_skewed(bound)
  if (beats_dependence(correlated, bound, first)) replace(bound, "aic", Inf)
}

# Lambda or a slant at most doubles a unit's density, and so the chance of any censored range. That
# bounds the log-likelihood from the maximum without them. Truncation divides by such a chance, and
# leaves no bound.
most_when_skewed <- function(unskewed) unskewed$loglik + total_weight(unskewed$data) * log(2)

# The `dependence` to report in place of the first, with `findings`; NULL if there is none.
best_dependence <- function(own, correlated, heavy, first, keep) {
  if (is.null(correlated)) return(NULL)
  if (is.null(own)) {
    findings <- paste("These data have no", dependences[[first]]$label, "fit.")
    return(if (!keep) list(dependence = correlated$dependence, findings = findings))
  }
  is_own <- correlated$dependence == first
  missed <- !is_own && beats_dependence(correlated, own, first)
  findings <- if (missed) correlation_sentence(correlated, first)
  is_tailed <- isTRUE(correlated$aic - heavy$aic > qnorm(plain_level)^2)
  if (is_tailed && any(is_own, missed, beats_dependence(heavy, own, first))) {
    tails <- "The data have heavier tails than normal ones."
    return(list(dependence = heavy$dependence, findings = c(findings, tails, tail_caution(heavy))))
  }
  if (missed) list(dependence = correlated$dependence, findings = findings)
}

# Under skewing, pairs have little or no correlation, so the likelihood ratio is referred to its law
# under independence, with Bartlett's factor. Lambda has used one degree of freedom already.
beats_dependence <- function(rival, own, first) {
  data <- rival$data
  df <- sum(rival$free & in_dependence(rival$kinds))
  lost <- if (has_clusters(data)) 0 else term_count(data, "scale") + coordinate_count(data) / 3
  factor <- max(1 - (lost + 5 / 6) / total_weight(data), 0)
  skewed <- !is.null(dependences[[first]]$skewness)
  critical <- if (skewed) qchisq(0.995, df) - 2 else qchisq(1 - plain_level, df)
  df > 0 && 2 * factor * (rival$loglik - own$loglik) > critical
}

plausible_dependences <- function(trials, reported, base) {
  if (length(trials) == 0) return(NULL)
  aics <- trial_aics(trials)
  names <- vapply(trials, `[[`, "", "dependence")[aics <= min(aics) + choice_windows[["limits"]]]
  names <- setdiff(names, reported)
  labels <- vapply(dependences[names], function(one) paste(one$label, "dependence"), "")
  setNames(lapply(names, dependence_changes, fit = base), labels)
}

# On the strongest correlation of a trial that has them.
correlation_sentence <- function(correlated, first) {
  data <- correlated$data
  rho <- correlated$coefficients[block_field(correlated$kinds, "pairwise")]
  k <- which.max(abs(rho))
  subject <- if (has_clusters(data)) {
    "The rows of a unit"
  } else {
    names <- coordinate_names(data)[correlation_pairs(coordinate_count(data))[k, ]]
    sprintf("`%s` and `%s`", names[1], names[2])
  }
  verdict <- dependences[[first]]$missed_correlation(coordinate_count(data), rho[[k]])
  sprintf("%s have a latent correlation of %.2f, %s.", subject, rho[[k]], verdict)
}

# With so few degrees of freedom, a quantile beyond the data is absurdly far out.
tail_caution <- function(trial) {
  df <- trial$coefficients[trial$free & in_dependence(trial$kinds) & has_null_end(trial$kinds)]
  if (isTRUE(df < 3)) {
    plain_text(
      "With ", signif(df, 2), " degrees of freedom the tails are extreme, so do not predict ",
      "beyond the range of the data."
    )
  }
}

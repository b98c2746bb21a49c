# The judgement of a fit's margins, column by column, against the other laws and the nonparametric
# estimate. vignette("methods") has the method.

# A list of:
#   rejected    the numbers of the columns whose law the data reject, the worst first
#   endless     those of them that are only at an infinite alpha, where another law fits as well
#   unfitted    those that no candidate fits
#   changes     what gives the rejected columns their best law
#   best        the trials of those laws, and `gain`, what they take off the AIC
#   joint       a trial of that model on whole units, if one was needed
#   plausible   by label, the changes to other laws that the data cannot rule out
#   sample      that of the worst column, with the hazards of the law that it is left with
judge_margins <- function(fit, open, keep) {
  samples <- Filter(function(sample) length(sample$rows) > 0, margin_samples(fit))
  columns <- Filter(length, lapply(samples, judge_column, fit, open, keep))
  entry <- function(name, type) vapply(columns, `[[`, type, name)
  with_laws <- function(trials) {
    of <- function(name, own) replace(own, entry("column", 0L), vapply(trials, `[[`, "", name))
    laws <- of("law", margin_names(fit$data))
    law_changes(fit, laws, of("addition", additions_of(fit, open)), open)
  }
  own <- lapply(columns, `[[`, "own")
  best <- lapply(columns, `[[`, "best")
  rejected <- entry("rejected", NA)
  model <- if (any(entry("beaten", NA))) candidate_model(fit, with_laws(best), open)
  endless <- entry("endless", NA)
  joint <- if (!is.null(model) && !all(entry("is_joint", NA))) jointly_better(fit, model, endless)
  if (isFALSE(joint) || is.null(model)) {
    rejected <- rejected & !entry("beaten", NA)
    best <- own
    model <- joint <- NULL
  }
  reported <- if (keep) own else best
  unfitted <- entry("unfitted", NA)
  gains <- trial_aics(own) - trial_aics(best)
  ranks <- order(-gains)
  worst <- ranks[((keep & rejected) | unfitted)[ranks]][1]
  ranks <- ranks[rejected[ranks]]
  list(
    rejected = entry("column", 0L)[ranks], unfitted = entry("column", 0L)[unfitted],
    endless = entry("column", 0L)[rejected & endless],
    changes = model$changes, best = best[ranks], gain = sum(gains[!endless]), joint = joint,
    plausible = lapply(plausible_laws(columns, reported), with_laws),
    sample = if (!is.na(worst)) columns[[worst]]$sample_under(if (!keep) reported[[worst]])
  )
}

# A law that suits a column alone must also suit whole units. Gives the joint trial, FALSE if it
# does not, and NULL if there is nothing to add. One that replaces an `endless` law need only not be
# plainly worse.
jointly_better <- function(fit, model, endless) {
  if (!is_dependent(fit)) return(NULL)
  part <- sampled_model(fit)
  trial <- joint_trial(changed_model(part, model$changes))
  own <- if (is_own_trial(fit, part$data)) as_trial(fit) else joint_trial(part)
  if (is.null(trial) || is.null(own)) return(NULL)
  needed <- qnorm(plain_level)^2 * if (any(endless)) -1 else may_be_selected(fit)
  if (own$aic - trial$aic > needed) trial else FALSE
}

# For each law that is plausible in a column where it is not `reported`, the trials with it there.
plausible_laws <- function(columns, reported) {
  labels <- unique(unlist(lapply(columns, function(column) names(column$plausible))))
  found <- lapply(setNames(nm = labels), function(label) {
    Map(function(column, own) column$plausible[[label]] %||% own, columns, reported)
  })
  names_of <- function(trials) vapply(trials, `[[`, "", "label")
  Filter(function(trials) !identical(names_of(trials), names_of(reported)), found)
}

# One column's trials: its `own` law's, the `best` if that has `beaten` it, and the `plausible`.
# The tests share their level with the other columns.
judge_column <- function(sample, fit, open, keep) {
  column <- column_trials(sample, fit, open)
  own <- column$own
  plain <- if (!is.null(own)) Filter(length, lapply(names(margin_families), column$trial))
  if (length(plain) == 0) return(NULL)
  found <- with_additions(plain, column, open)
  best <- found$best
  beaten <- best$aic < own$aic &&
    (column$beats(best, own) || (column$departs(own) && !column$departs(best)))
  finite <- if (!any(beaten, keep)) finite_alternative(own, found$trials, column)
  if (!beaten) best <- finite %||% own
  beaten <- any(beaten, !is.null(finite))
  trials <- c(found$trials, list(own))
  names(trials) <- vapply(trials, `[[`, "", "label")
  least <- trials[[which.min(trial_aics(trials))]]
  # A candidate for several columns changes them together, so they can have only one window.
  window <- choice_windows[[if (length(fit$data$columns) == 1) "estimate" else "limits"]]
  c(column[c("column", "own", "is_joint", "sample_under")], list(
    best = best, beaten = beaten, unfitted = column$departs(best) && column$none_fits(trials),
    rejected = beaten || (keep && column$is_held_off()), endless = !is.null(finite),
    plausible = Filter(function(trial) {
      trial$aic - least$aic <= window * column$effect(trial, least)
    }, trials)
  ))
}

# That half never fail is no finding if a law with a finite maximum fits about as well. This gives
# the best such trial in place of an `own` one whose alpha is infinite, and otherwise NULL.
finite_alternative <- function(own, trials, column) {
  if (!is_at_edge(own)) return(NULL)
  Find(function(trial) {
    is_sound <- !nzchar(trial$addition) || law_additions[[trial$addition]]$is_sound(trial)
    is_sound && !is_at_edge(trial) && !column$beats(own, trial) &&
      (!column$departs(trial) || column$departs(own))
  }, trials[order(trial_aics(trials))])
}

# The `plain` trials and those with additions, as `trials`, and the `best` that may be reported.
with_additions <- function(plain, column, open) {
  trials <- plain
  best <- plain[[which.min(trial_aics(plain))]]
  for (name in names(law_additions)) {
    addition <- law_additions[[name]]
    is_due <- addition$argument %in% open && (!addition$last_resort || column$none_fits(trials))
    # Two modes come ahead of a last resort, which must then beat them plainly.
    modes <- if (addition$last_resort) two_mode_trials(trials, column)
    added <- if (is_due) added_trials(plain, name, column)
    for (trial in modes) if (column$beats(trial, best)) best <- trial
    trials <- c(trials, modes, added)
    best <- Find(function(trial) {
      trial$aic < best$aic && (addition$is_sound(trial) || column$beats(trial, best))
    }, added[order(trial_aics(added))]) %||% best
  }
  list(trials = trials, best = best)
}

# That of two modes of unknown cause, in a list, if it fits where the best of the `trials` is in
# doubt. Otherwise its modes would be a story that the data deny.
two_mode_trials <- function(trials, column) {
  least <- trials[[which.min(trial_aics(trials))]]
  trial <- if (column$may_have_modes(least)) column$trial("weibull-modes")
  if (isTRUE(trial$aic < least$aic) && !column$departs(trial)) list(trial)
}

can_take_modes <- function(fit) coordinate_count(fit$data) == 1 && scales_time(fit$data)

# The `plain` trials with an addition, where it pays for its parameters. Otherwise the data show no
# sign of it.
added_trials <- function(plain, name, column) {
  added <- lapply(plain, function(without) {
    helps <- law_additions[[name]]$may_help(without, column$hazards(without))
    trial <- if (helps) column$trial(without$law, name)
    if (isTRUE(trial$aic < without$aic)) trial
  })
  Filter(length, added)
}

# The means to try laws on one column, and to compare the trials. They are of the column alone, or
# of whole units where those are cheap, or where nothing else says what its margin is.
column_trials <- function(sample, fit, open) {
  tied <- has_tied_censoring(fit, sample$column)
  # Joint fits of many competing risks would take too long.
  if (tied && coordinate_count(fit$data) > 3) return(NULL)
  is_joint <- any(tied, has_cheap_units(fit), has_incomplete_rows(fit$data))
  alone <- lone_model(fit, sample)
  base <- if (is_joint) sampled_model(fit, most_joint_rows) else alone
  own <- own_trial(fit, base, sample, open)
  if (is.null(own)) return(NULL)
  hazards <- once_each(function(trial) trial_hazards(trial, fit, sample, alone, open))
  level <- 1 / length(fit$data$columns) * c(departure = 0.01, gain = plain_level)
  departure <- once_each(function(trial) {
    if (tied) Inf else departure_p_value(sample, hazards(trial))
  })
  departs <- function(trial) departure(trial) <= level[["departure"]]
  clusters <- if (!is_joint) sample
  list(
    column = sample$column, own = own, is_joint = is_joint, hazards = hazards, departs = departs,
    trial = law_trier(base, own, if (is_joint) sample$column else 1, open),
    none_fits = function(trials) departs(trials[[which.min(trial_aics(trials))]]),
    # The bound on that p-value is so loose that few samples of a right law come this low.
    may_have_modes = function(trial) can_take_modes(fit) && departure(trial) <= 0.5,
    beats = function(rival, other) rival_p_value(rival, other, clusters) < level[["gain"]],
    effect = function(one, other) gain_effect(one, other, clusters),
    # Whether something other than its law keeps the fit from these data.
    is_held_off = function() is_constrained(fit) && departs(fit),
    sample_under = function(trial) {
      if (!tied) replace(sample, "hazards", list(hazards(trial %||% fit)))
    }
  )
}

# The hazards of a `sample` under the fit, or under a trial's law as it fits the column `alone`.
trial_hazards <- function(trial, fit, sample, alone, open) {
  is_joint <- !is.null(trial$label) && coordinate_count(trial$data) > 1
  if (is_joint) {
    trial <- law_trial(alone, law_changes(alone, trial$law, trial$addition, open), open) %||% fit
  }
  if (identical(trial$theta, fit$theta)) sample$hazards else cumulative_hazards(trial)
}

# A function of a trial that remembers its results.
once_each <- function(compute) {
  known <- list()
  function(trial) {
    key <- paste(trial$label, sprintf("%a", trial$loglik))
    known[[key]] <<- known[[key]] %||% compute(trial)
  }
}

# Under the right law, another gains more than g with a chance of at most Phi(-sqrt(2 g)), however
# close the two are. Many parameters for few rows inflate a gain.
rival_p_value <- function(rival, own, sample) {
  discount <- max(1 - sum(own$free) / sum(row_weights(own$data)), 0)
  gain_p_value(sample, discount * (own$aic - rival$aic) / 2, gain_effect(rival, own, sample))
}

# How much the correlation within the units of a `sample` inflates the gain of one trial on another.
gain_effect <- function(one, other, sample) {
  if (is.null(sample$units)) return(1)
  terms <- row_likelihood(one)$values - row_likelihood(other)$values
  design_effect(sample, terms - weighted.mean(terms, sample$data$weights))
}

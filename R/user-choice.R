# The model that is reported for a call that leaves something open. Such a fit has a `choice`:
#   open        the arguments that were left open
#   plausible   by label, the changes to each other candidate that the data cannot rule out
#   unfitted    the numbers of the columns that no candidate fits
#   reason      why the fit is not the first candidate, and how to name that; NULL if it is
#   misfit, notes   those of fit_notes(); NULL if there was nothing to judge

law_arguments <- c("margin", "cure", "generator")

is_auto <- function(value) is.null(value) || identical(value, "auto")

# The first candidate for a specification, with the arguments that are `open`. `given` has the names
# of those that the user gave.
first_candidate <- function(specification, data, start, given) {
  held <- c(names(specification$fixed), names(start))
  method <- specification$method
  if (!is_auto(method)) method <- check_choice(method, "method", c("mle", "mme", "penalized"))
  has_law <- !is_auto(specification$margin) || implies_law(method, held, given)
  named <- specification$dependence
  if (is_auto(named)) named <- implied_dependence(specification, method, held)
  specification["margin"] <- list(if (!is_auto(specification$margin)) specification$margin)
  specification["method"] <- list(if (!is_auto(method)) method)
  specification$dependence <- named %||% dependence_candidates(data)[1]
  open <- c(
    if (!has_law) c("margin", setdiff(law_arguments[-1], given)), if (is.null(named)) "dependence",
    if (is_auto(method)) "method", if (!has_law && !"shape" %in% given) "shape"
  )
  list(specification = specification, open = open)
}

# Whether other arguments than `margin` name the first law.
implies_law <- function(method, held, given) {
  by_default <- !"margin" %in% given && ("generator" %in% given || identical(method, "mme"))
  by_default || anyNA(held_blocks(held))
}

# For each parameter's name, its block if that is of a dependence, and otherwise NA.
held_blocks <- function(names) {
  if (length(names) == 0) return(character())
  blocks <- unique(unlist(lapply(c(dependences, correlation_structures), function(one) {
    names(one$blocks)
  })))
  blocks[match(sub("[.][^:]*$", "", names), blocks)]
}

# The dependence that other arguments name: the first that has their parameters. NULL if none does.
implied_dependence <- function(specification, method, held) {
  if (!is.null(specification$correlation)) return(correlated_dependence)
  generator <- specification$generator
  generators <- Filter(is_generator, if (is_generator(generator)) list(generator) else generator)
  blocks <- setdiff(held_blocks(held), c(NA, names(generator_blocks(generators))))
  if (length(blocks) == 0 && !identical(method, "penalized")) return(NULL)
  Find(function(name) all(blocks %in% names(dependences[[name]]$blocks)), names(dependences))
}

# The parts that have more than one candidate.
judged_parts <- function(data, open) {
  has_rivals <- "dependence" %in% open && length(dependence_candidates(data)) > 1
  c("margin", "dependence")[c("margin" %in% open, has_rivals)]
}

# The fit to report. `model` is the first candidate for what is `open`. What is `kept` was open in
# an earlier fit: it stays as it is, but in doubt.
reported_fit <- function(model, call, start, open, kept = NULL) {
  parts <- judged_parts(model$data, open)
  chosen <- chosen_fit(model, call, start, open, parts)
  fit <- chosen$fit
  scatter <- if ("shape" %in% open) judge_scatter(fit)
  if (isTRUE(scatter$wins)) {
    # One scatter for all may have been taken for heavy tails.
    changes <- replace(specification_of(model), "shape", scatter$changes)
    scattered <- suppressWarnings(changed_model(fit, changes), "smvbs_input")
    chosen <- chosen_fit(scattered, call, start, open, parts)
    chosen$reasons <- c("The components differ in scatter, so each has its own.", chosen$reasons)
  }
  if ("cure" %in% open) chosen <- with_varying_cure(chosen, call)
  chosen <- with_finite_alpha(chosen, call, open)
  fit <- chosen$fit
  if ("method" %in% c(open, kept) && fit$method == "mle" && has_infinite_lambda(fit)) {
    fit <- fit_checked(replace(fit, "method", "penalized"), call, start)
    chosen$reasons <- c(chosen$reasons, "Lambda would be infinite, so the fit is penalized.")
    parts <- union(parts, "method")
  }
  reason <- choice_reason(chosen$reasons, model, c(parts, if (isTRUE(scatter$wins)) "shape"))
  if (!is.null(reason)) inform("choice", reason)
  found <- if (length(judged_parts(fit$data, kept)) == 0) chosen$found
  fit <- with_choice(fit, c(open, kept), found, reason, scatter)
  if (!is.null(reason)) fit$call <- with_named_model(call, fit)
  fit
}

# The `fit` of the candidate to report, with `reasons` if it is not the first, and the survey that
# `found` it if that still speaks for its margins.
chosen_fit <- function(model, call, start, open, parts) {
  if (length(parts) == 0) return(list(fit = fit_checked(model, call, start)))
  base <- base_trial(model, parts, open)
  first <- if (is.null(base)) fit_checked(model, call, start)
  found <- survey(base %||% first, open, parts, first = model$dependence)
  changes <- if (length(found$changes) > 0) candidate_model(model, found$changes, open)$changes
  fit <- if (length(changes) > 0) {
    tryCatch(
      reused_trial(found$dependence$own, changed_model(model, changes), call, start),
      smvbs_error = nothing
    )
  }
  if (is.null(fit) || !is_settled(fit)) {
    first <- first %||% reused_trial(found$dependence$own, model, call, start)
    return(list(fit = first, found = if (length(changes) == 0) found))
  }
  list(
    fit = fit, reasons = choice_reasons(found, fit),
    found = if (length(dependence_of(fit)$generators) > 0) found
  )
}

# The fit of a model, which is a `trial` if that was of the very same. Only a skewed one has been
# searched.
reused_trial <- function(trial, model, call, start) {
  entries <- c("dependence", "generators", "method", "control", "fixed", "data")
  # With fewer rows than columns, the fit has a warning to give.
  is_same <- is.null(start) && has_skewness(model) && identical(trial[entries], model[entries]) &&
    nrow(model$data$lower) > length(model$data$columns)
  if (!is_same) return(fit_checked(model, call, start))
  trial[c("aic", "changes")] <- NULL
  replace(trial, "call", list(call))
}

# What the candidates are judged from, or NULL for the first candidate's own fit. A large sample is
# judged from a part, so that only the reported model is fitted to it all. An open dependence starts
# as Gaussian, which is quick to fit and does not distort the margins.
base_trial <- function(model, parts, open) {
  part <- pilot_rows(model$data)
  joint <- if ("dependence" %in% parts) list(dependence = correlated_dependence)
  if (is.null(part) && is.null(joint)) return(NULL)
  model$data <- part %||% model$data
  joint_trial(candidate_model(model, joint, open))
}

# A part of a large sample with about 2,000 failures in each column; NULL if failures are too rare.
pilot_rows <- function(data) {
  if (unit_count(data) <= 20000 || !is.null(data$weights)) return(NULL)
  part <- sampled_fit(list(data = data))$data
  share <- min(colMeans(part$lower > 0 & (part$upper %||% part$lower) < Inf))
  if (share >= 0.1) without_aliases(sampled_fit(list(data = data), 2000 / share)$data)
}

# The nearest model that is open, in place of one whose law has half of all lifetimes at 0 or Inf.
with_finite_alpha <- function(chosen, call, open) {
  if (!has_risen_to_edge(chosen$fit)) return(chosen)
  cause <- paste(
    "With correlated rows, the Birnbaum-Saunders likelihood of these data has no maximum: it rises",
    "towards an infinite alpha, where half of all lifetimes would be zero or infinite."
  )
  changed <- intersect(c("margin", "dependence"), open)[1]
  if (is.na(changed)) {
    abort(cause, " Leave out `margin`, or give only `unit` to say which rows belong together.")
  }
  changes <- list(margin = "lognormal", dependence = "independent")[changed]
  remedy <- c(
    margin = "So the fit uses the lognormal law.",
    dependence = "So the fit takes the rows as independent, and its intervals allow for the units."
  )
  fit <- fit_checked(changed_model(chosen$fit, changes), call)
  list(fit = fit, reasons = c(chosen$reasons, cause, remedy[[changed]]))
}

# One cured share for all would hide a covariate that decides whether a unit fails at all.
with_varying_cure <- function(chosen, call) {
  varying <- judge_terms(chosen$fit, varying_cure_changes(chosen$fit))
  if (!isTRUE(varying$wins)) return(chosen)
  model <- possible_model(chosen$fit, varying$changes)
  reason <- paste(
    "The cured share depends on the covariates, so `cure` has them too. A test of a term in the",
    "main formula is then only of when units fail, and not of whether they do."
  )
  list(fit = fit_checked(model, call), reasons = c(chosen$reasons, reason))
}

judge_scatter <- function(fit) judge_terms(fit, scatter_changes(fit))

# The `changes` that add terms to a fit if those pay for themselves, their `p_value`, and whether
# that `wins`.
judge_terms <- function(fit, changes) {
  trial <- if (!is.null(changes)) joint_trial(possible_model(fit, changes))
  df <- sum(trial$free) - sum(fit$free)
  if (is.null(trial) || df < 1 || trial$loglik - fit$loglik <= df) return(NULL)
  discount <- 1 - sum(trial$free) / sum(row_weights(fit$data))
  statistic <- 2 * discount * (trial$loglik - fit$loglik)
  p_value <- pchisq(statistic, df, lower.tail = FALSE)
  list(changes = changes, p_value = p_value, wins = p_value < plain_level)
}

choice_reasons <- function(found, fit) {
  c(
    if (length(dependence_of(fit)$generators) > 0) margin_reasons(found$margin, fit$data),
    addition_cautions(found$margin$best), found$dependence$findings,
    if (!is.null(found$dependence$findings)) {
      paste("So the fit has", dependence_of(fit)$label, "dependence.")
    }
  )
}

margin_reasons <- function(margin, data) {
  endless <- margin$rejected %in% margin$endless
  change <- function(own) {
    labels <- unique(vapply(margin$best[own], `[[`, "", "label"))
    paste0(
      " for ", quoted(data$columns[margin$rejected[own]], 4), ", so the fit uses ",
      paste(labels, collapse = " or ")
    )
  }
  first <- margin_families[[1]]$label
  c(
    if (!all(endless)) {
      plain_text(
        "The data reject ", first, change(!endless), ", which is better by ", round(margin$gain),
        " in AIC", if (nrow(data$lower) > 2000) " on a part of the rows", "."
      )
    },
    if (any(endless)) {
      paste0(first, " has an infinite alpha", change(endless), ", which fits about as well.")
    }
  )
}

choice_reason <- function(reasons, model, parts) {
  if (length(reasons) == 0) return(NULL)
  first <- replace(specification_of(model), "shape", list(constant_formula))[parts]
  naming <- if (length(parts) > 0) paste0("For the first candidate, give ", change_text(first), ".")
  paste(c(reasons, naming), collapse = " ")
}

# The fit with its `choice`. `found` is the survey that chose it, or NULL to judge it as it is.
with_choice <- function(fit, open, found = NULL, reason = NULL, scatter = NULL) {
  if (length(open) == 0) return(fit)
  fit$choice <- list(open = unique(open), plausible = list(), unfitted = integer())
  fit$choice$reason <- reason
  parts <- judged_parts(fit$data, open)
  if (length(parts) == 0 || !is_settled(fit)) return(fit)
  applied <- !is.null(found)
  if (!applied) {
    found <- survey(fit, open, parts, keep = TRUE)
    if ("shape" %in% open) scatter <- judge_scatter(fit)
  }
  others <- c(found$plausible, list("a scatter for each component" = scatter$changes))
  others <- lapply(Filter(length, others), function(changes) {
    candidate_model(fit, changes, open)$changes
  })
  fit$choice$plausible <- Filter(length, others)
  fit$choice$unfitted <- as.integer(found$margin$unfitted)
  misfits <- list(
    misfit_of(fit, found, applied), named_misfit(fit, setdiff(c("margin", "dependence"), parts))
  )
  # Heavy tails that were chosen keep their caution when the reason for them is gone.
  were_chosen <- "generator" %in% open && ("dependence" %in% open || !all_normal(fit$generators))
  caution <- if (is.null(reason) && were_chosen) tail_caution(fit)
  fit$choice$misfit <- list(
    text = c(unlist(lapply(misfits, `[[`, "text")), caution),
    margins = any(unlist(lapply(misfits, `[[`, "margins")))
  )
  fit$choice$notes <- as.character(fit_notes(fit))
  fit
}

# Changes to a fit, with those that they imply for what was chosen rather than named. A new `margin`
# sheds what had been added to the old one, a new dependence sheds any penalty, and new kinds of
# unit need a dependence of their own.
with_implied_changes <- function(fit, changes) {
  open <- fit$choice$open
  implied <- if ("margin" %in% names(changes)) {
    added <- open_additions(open)[setdiff(additions_of(fit, open), "")]
    c(
      lapply(setNames(nm = vapply(added, `[[`, "", "argument")), function(argument) NULL),
      if (length(added) > 0) list(fixed = held_dependence_values(fit))
    )
  }
  if ("method" %in% open && "dependence" %in% names(changes)) implied["method"] <- list(NULL)
  is_new <- coordinate_count(fit$data) == 1 || any(c("unit", "component") %in% names(changes))
  if ("dependence" %in% open && is_new) implied["dependence"] <- list(NULL)
  c(changes, implied[!names(implied) %in% names(changes)])
}

# What was open in a fit, and is still in doubt once the arguments `changed` have made it `new`.
kept_open <- function(fit, changed, new) {
  held <- setdiff(names(new$fixed), names(fit$fixed))
  names_law <- any(c("margin", "generator") %in% changed) || new$method == "mme" ||
    anyNA(held_blocks(held))
  names_dependence <- !all(is.na(held_blocks(held))) || !is.null(correlation_formula(new))
  closed <- c(changed, if (names_law) c(law_arguments, "shape"), if (names_dependence) "dependence")
  setdiff(fit$choice$open, closed)
}

# The models on which check-margins.R tries other laws. A `sample` is one of margin_samples().

most_joint_rows <- 5000

# The fit's model for one column by itself.
lone_model <- function(fit, sample) {
  generator <- if (takes_generator(sample$data)) fit$generators[[sample$column]] else gen_normal()
  model <- list(
    data = sample$data, dependence = dependence_of(fit)$for_one,
    generators = list(generator, generator), method = "mle", control = fit$control
  )
  if (has_skewness(model)) model$method <- "penalized"
  model
}

# Its model for a sample of its units, with the margins set free if those lack some of their terms.
sampled_model <- function(fit, most = 2000) {
  part <- sampled_fit(fit, most)
  if (unit_count(part$data) == unit_count(fit$data)) return(fit)
  part$data <- without_aliases(part$data)
  part["fixed"] <- list(held_dependence_values(fit))
  part
}

held_dependence_values <- function(fit) {
  held <- names(fit$fixed) %in% names(fit$kinds)[in_dependence(fit$kinds)]
  if (any(held)) fit$fixed[held]
}

# Whether a fit is already the best of its model on these `data`.
is_own_trial <- function(fit, data) {
  size <- function(data) list(dim(data$lower), unit_count(data))
  all(fit$free, fit$method != "mme", is_settled(fit)) && identical(size(data), size(fit$data)) &&
    all(row_weights(data) == row_weights(fit$data))
}

# The trial of the fit's own law on the data of a `base` model.
own_trial <- function(fit, base, sample, open) {
  trial <- if (is_own_trial(fit, base$data)) as_trial(fit) else law_trial(base, list(), open)
  labelled(trial, margin_names(sample$data), additions_of(fit, open)[sample$column])
}

# A function(law, addition) that gives the trial of a `base` model with those in column `at`.
law_trier <- function(base, own, at, open) {
  swapped <- law_swapper(own)
  function(law, addition = "") {
    if (law == own$law && addition == own$addition && !is.null(swapped)) return(own)
    trial <- if (!is.null(swapped) && !nzchar(addition)) swapped(law)
    if (is.null(trial)) {
      laws <- replace(margin_names(base$data), at, law)
      additions <- replace(additions_of(own, open), at, addition)
      trial <- law_trial(base, law_changes(base, laws, additions, open), open, own)
    }
    labelled(trial, law, addition)
  }
}

# A trial after some changes, or `own` if they change nothing.
law_trial <- function(base, changes, open, own = NULL) {
  base["fixed"] <- list(if (coordinate_count(base$data) > 1) held_dependence_values(base))
  model <- candidate_model(base, changes, open)
  if (is.null(model)) return(NULL)
  if (length(model$changes) == 0 && !is.null(own)) return(own)
  # A lone slant needs a start on each side of zero.
  search <- has_skewness(model) && coordinate_count(model$data) == 1
  trial <- as_trial(quick_fit(model, model$fixed, search))
  if (!is.null(trial)) trial$changes <- changes
  trial
}

# The quick way for a lone column with only a shape and a scale, where most of the cost of a fit is
# to prepare it. The function gives the trial of another law, or NULL if that needs more.
law_swapper <- function(own) {
  is_plain <- coordinate_count(own$data) == 1 && length(margin_roles(own$data)) == 2 &&
    !any(in_dependence(own$kinds)) && all_normal(own$generators)
  if (!is_plain) return(NULL)
  own[c("edges", "sides", "usable")] <- NULL
  own$control <- quick_control(own$data)
  problem <- optimization_problem(own$data, own, own, rep(NA, length(own$kinds)))
  function(law) {
    if (all_families[[law]]$has_edges || length(all_families[[law]]$roles) > 2) return(NULL)
    own$data$margins <- law
    peaks <- cpp_fit(replace(problem, "margins", law), thread_count())$peaks
    if (peaks$status[1] != "converged") return(NULL)
    theta <- peaks$theta[, 1, drop = FALSE]
    as_trial(replace(
      own, c("theta", "coefficients", "loglik", "converged", "boundary"),
      list(c(theta), c(from_working(theta, own)), peaks$objective[1], TRUE, FALSE)
    ))
  }
}

labelled <- function(trial, law, addition) {
  if (is.null(trial)) return(NULL)
  trial[c("law", "addition", "label")] <- list(law, addition, law_label(law, addition))
  trial
}

is_dependent <- function(fit) {
  any(block_field(fit$kinds, "pairwise")) && coordinate_count(fit$data) > 1
}

# Whether anything but its law may keep a margin from fitting its own column, as it should.
is_constrained <- function(fit) {
  (is_dependent(fit) || !all(fit$free) || fit$method == "mme") && !may_be_selected(fit)
}

# Whether clusters are quick to refit with their dependence.
has_cheap_units <- function(fit) {
  data <- fit$data
  has_clusters(data) && is_dependent(fit) && nrow(data$lower) <= most_joint_rows &&
    (is_complete(data) || dependence_of(fit)$most_censored(data) == Inf)
}

# Whether the cells that were seen may depend on the rest of their unit, as the size of a cluster, a
# missing value or an entry can. They then need not follow the margin of a right model.
may_be_selected <- function(fit) {
  data <- fit$data
  is_dependent(fit) &&
    (has_clusters(data) || !is.null(data$entry) || !all(present_cells(data)))
}

# Whether column j is often censored by the failure of a lifetime that it depends on, as competing
# risks are. Nothing but the joint likelihood then says what its margin is.
has_tied_censoring <- function(fit, j) {
  if (is.null(fit$data$upper) || !is_dependent(fit) || has_clusters(fit$data)) return(FALSE)
  data <- sampled_fit(fit)$data
  kinds <- cell_kinds(data)
  failures <- by_unit(data, replace(data$lower, !kinds$observed, NA))
  rows <- which(kinds$censored[, j])
  tied <- rowSums(failures[row_units(data)[rows], , drop = FALSE] == data$lower[rows, j], TRUE) > 0
  sum(tied) > 0.05 * length(rows)
}

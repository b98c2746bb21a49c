# The registry of dependences. R reads files in the C locale's order, so this one follows those of
# each dependence. model-dependence-independent.R lists what a dependence can supply.
#
# The order is that of fit_smvbs()'s `dependence`.
dependences <- lapply(
  list(
    skew = skew_dependence,
    independent = independence,
    gaussian = gaussian_dependence,
    t = t_family("t", slanted = FALSE, tailed = TRUE),
    "skew-normal" = t_family("skew-normal", slanted = TRUE, tailed = FALSE),
    "skew-t" = t_family("skew-t", TRUE, TRUE, contains = c("gaussian", "t", "skew-normal"))
  ),
  function(own) replace(independence, names(own), own)
)

# `x` is a model or a fit. Rows that have no components are correlated as their structure says.
dependence_of <- function(x, data = x[["data"]]) {
  is_structured <- x$dependence == correlated_dependence && has_clusters(data)
  if (is_structured) structure_of(data) else dependences[[x$dependence]]
}

check_dependence <- function(x) check_choice(x, "dependence", names(dependences))

has_skewness <- function(model) !is.null(dependence_of(model)$skewness)

needs_penalty <- function(model) dependence_of(model)$needs_penalty(model$data, model$fixed)

has_skewing_generator <- function(model) "skewing" %in% dependence_of(model)$generators

used_generators <- function(fit) {
  fit$generators[seq_len(length(fit$data$columns) + has_skewing_generator(fit))]
}

has_generator <- function(fit) has_skewing_generator(fit) || any(takes_generator(fit$data))

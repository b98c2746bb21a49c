# Blocks of parameters. Margins, their parts and dependences each bring some, and model-table.R
# joins them all.

plain_link <- list(to = identity, from = identity, slope = function(theta) 1)
log_link <- list(to = log, from = exp, slope = exp)
asinh_link <- list(to = asinh, from = sinh, slope = cosh)

# For a parameter in whose working value the likelihood is smooth and even, so that zero is an
# ordinary point. A working value below `least` differs from zero by rounding. The estimate then has
# no variance, so any slope of the right sign serves.
even_link <- function(to, from, slope, least = 1e-5) {
  is_zero <- function(theta) abs(theta) < least | from(theta) == 0
  list(
    to = to, from = function(theta) ifelse(abs(theta) < least, from(0), from(theta)),
    slope = function(theta) ifelse(is_zero(theta), sign(slope(1)), slope(theta))
  )
}

# role         "dependence", or which of a margin's parameters it is, such as "shape" or "scale"
# names        function(data): the names in coef(), or NULL if these data have no such block
# link         to the optimiser's scale and back, with the `slope` of the way back; or a
#              function(data) that gives those
# natural      the same for a dependence's values as the core's likelihood takes them
# origin       function(data): what the values are divided by, before the link
# range        function(data): the open interval that a value lies in, or a row with that of each
# reach        how far out a profile must stay level to count as open: on the link's scale, or in
#              the atanh of a value's place in a finite range
# logarithmic  whether these are regression coefficients on a log scale, which get Wald tests
# null         the value at which a parameter has no effect. It may be an end of
#              the range, which is then an ordinary estimate without a standard error
# null_law     of the likelihood ratio when the whole block has that value: "chi-squared", "end" for
#              the mixture that an end of the range gives, or "simulated"
# needs        the role of a parameter at whose null value these have no effect
# ends         the values at which an estimate is such an end
# end_note     what a summary says of the standard error of an estimate there
# pairwise     whether the values, recycled over the pairs of coordinates, join those pairs
# ordered      whether they are two, and 0 <= first <= second. Either can end at its floor
# shared       whether, in a cluster, each is the one correlation of all the rows of some units
# pictured     whether plot() shows its profile, on the link's scale if that spans decades
new_block <- function(role, names, link = plain_link, origin = function(data) 1,
                      range = function(data) c(-Inf, Inf), reach = 60,
                      logarithmic = FALSE, null = NA_real_, pairwise = FALSE,
                      pictured = FALSE, natural = link, null_law = "chi-squared", ordered = FALSE,
                      needs = NULL, ends = if (null_law == "end") null, end_note = NULL,
                      shared = FALSE) {
  as.list(environment())
}

positive_range <- function(data) c(0, Inf)

# The regression coefficients of a role, named after `prefixes(data)`: one for each margin.
term_block <- function(role, prefixes, ...) {
  new_block(role, logarithmic = TRUE, ..., names = function(data) {
    terms <- dimnames(design_of(data, role))[[2]]
    if (!is.null(terms)) {
      paste0(rep(prefixes(data), each = length(terms)), ":", terms)
    }
  })
}

block_roles <- function(blocks) setNames(nm = unique(unname(vapply(blocks, `[[`, "", "role"))))

nothing <- function(...) NULL

# A part of a margin, such as a cure or an S-N curve, brings parameters and changes its law.
new_part <- function(
  # Its entry in the core's model, and function(data), which gives the value.
  name, core,
  # In the order of coef() and of the core.
  blocks,
  # The entries of the margin that it replaces.
  margin,
  # The roles that it adds to a law. The first sets the share of lifetimes that can end.
  law_roles,
  # Whether a time keeps its rank among those that end, if laws differ in other parameters alone.
  keeps_ranks = FALSE,
  # From a list by role to that which the core takes: of predictors, and of a law's parameters.
  core_predictors = function(predictors, data, in_steps) predictors,
  law_parameters = function(parameters, data, intercept, in_steps) parameters,
  # Refusals: function(dependence, name, data), and function(data, held) as for a dependence.
  check_model = nothing, check_data = nothing,
  # function(data): lines for a printed fit, and a sentence for one that has not converged.
  lines = nothing, advice = nothing
) {
  c(as.list(environment()), list(roles = block_roles(blocks)))
}

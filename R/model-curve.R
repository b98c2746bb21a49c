# An S-N curve as a part of a margin; data-sn-curve.R reads it from a formula. A limit is held as a
# share of the reference stress, in a way that makes zero an ordinary point.

curve_block <- function(role, prefix, ...) {
  new_block(role, function(data) paste0(prefix, ".", data$columns), ...)
}

limit_block <- function(link, range) {
  curve_block(
    "limit", "limit", link = link, origin = function(data) data$curve$stress, range = range,
    reach = 15, null = 0, null_law = "end",
    end_note = "A limit of zero has none, and the rest take it as known."
  )
}

# As NishijimaCurve::kSharpest.
sharpest <- 0.99

# The core's wave(). At either end a sharpness has no variance, so any finite slope serves there.
wave_place <- function(theta) theta - 2 * round(theta / 2)

sharpness_link <- list(
  to = function(share) sqrt(1 - sqrt(1 - share)),
  from = function(theta) {
    share <- wave_place(theta)^2 * (2 - wave_place(theta)^2)
    ifelse(pmin(share, 1 - share) < 1e-10, round(share), share)
  },
  slope = function(theta) {
    slope <- 4 * wave_place(theta) * (1 - wave_place(theta)^2)
    ifelse(abs(slope) < 1e-5, 1, slope)
  }
)

curve_blocks <- list(
  exponent = curve_block("exponent", "b", range = positive_range, reach = 20),
  added_limit = limit_block(even_link(sqrt, function(q) q^2, function(q) 2 * q), positive_range),
  asymptote = limit_block(
    even_link(
      function(share) 1 / sqrt(abs(log(share))), function(q) exp(-1 / q^2),
      function(q) 2 * exp(-1 / q^2) / q^3
    ),
    function(data) c(0, data$curve$stress)
  ),
  sharpness = curve_block(
    "sharpness", "sharpness",
    link = sharpness_link, origin = function(data) sharpest, range = function(data) c(0, sharpest),
    null = 0, null_law = "end", needs = "limit", ends = c(0, sharpest),
    end_note = "A sharpness at an end of its range has none, and the rest take it as known."
  )
)

# The core takes the intercept for the curve's level, in its scale's place, and then the other terms
# and the stress as a predictor of their own.
with_level <- function(predictors, level, factor) {
  append(replace(predictors, "scale", list(level)), list(factor = factor), 2)
}

core_curve <- function(predictors, data, in_steps) {
  scale <- predictors$scale
  if (is.null(scale$design)) return(with_level(predictors, NULL, NULL))
  ones <- scale$design[, 1, drop = FALSE]
  level <- list(design = ones, terms = 1L, offset = -log(data$curve$stress) * ones)
  scale$design <- scale$design[, -1, drop = FALSE]
  scale$terms <- scale$terms - 1L
  with_level(predictors, if (!in_steps) level, scale)
}

# The same for the `parameters` of a law, with this intercept.
law_curve <- function(parameters, data, intercept, in_steps) {
  if (is.null(parameters$scale)) return(with_level(parameters, NULL, NULL))
  level <- array(intercept - log(data$curve$stress), dim(parameters$scale))
  with_level(parameters, if (!in_steps) level, parameters$scale - intercept)
}

# Lives that rise with the stress would be fitted by a huge scatter of strength.
check_falling_lives <- function(data, held) {
  if (!anyNA(held$exponent)) return(invisible())
  times <- if (min(data$lower) > 0) data$lower else ifelse(data$lower > 0, data$lower, data$upper)
  # Units that cannot fail run out at any stress.
  rows <- (if (has_cure(data)) data$upper %||% times else times) < Inf
  roots <- sqrt(row_weights(data)[rows])
  design <- cbind(data$predictors$scale$offset, design_of(data, "scale"))[rows, , drop = FALSE]
  if (isTRUE(qr.coef(qr(roots * design), roots * log(times[rows]))[1] < -1e-9)) {
    abort(
      "An S-N curve needs lives that fall with the stress, but these rise with `",
      deparse1(data$curve$variable), "`. Check that variable, or fit it as an ordinary term."
    )
  }
}

sn_parts <- lapply(curve_forms, function(form) {
  blocks <- curve_blocks[form$blocks]
  simpler <- names(Filter(function(other) length(other$blocks) < length(blocks), curve_forms))
  bend <- paste0(", or if they show too little of its bend: try form = \"", simpler[1], "\"")
  advice <- "An S-N curve is not determined if lives hardly fall with the stress"
  new_part(
    "curve", function(data) data$curve$form, blocks,
    margin = list(
      is_centred = FALSE, scales_time = FALSE, has_edges = FALSE,
      mean_variance = function(generator) NaN, steepness = list(role = "exponent", label = "slope")
    ),
    law_roles = c("factor", block_roles(blocks)),
    core_predictors = core_curve, law_parameters = law_curve, check_data = check_falling_lives,
    check_model = function(dependence, name, data) {
      if (!is.null(data$spells)) {
        abort(
          "An S-N curve cannot be fitted to spells. Fit it to the tests at constant stress, and ",
          "give predict() the `durations`; or fit the spells with log(stress), which is Basquin's ",
          "line."
        )
      }
      if (!is.null(dependence$skewness)) {
        remedy <- "For batches, use dependence = \"gaussian\"."
        abort("An S-N curve does not take the ", name, " dependence. ", remedy)
      }
    },
    lines = function(data) {
      moved <- data$curve$centre != 0
      terms <- colnames(design_of(data, "scale"))[moved]
      centres <- plain_text(terms, " = ", signif(data$curve$centre[moved], 7))
      c(
        paste0("S-N curve: ", form$label, ", with ", form$equation(big_number(data$origin))),
        if (any(moved)) paste("Terms are measured from:", toString(centres))
      )
    },
    advice = function(data) paste0(advice, if (length(simpler) > 0) bend, ".")
  )
})

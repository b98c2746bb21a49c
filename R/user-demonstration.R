#' Plan a test that demonstrates a reliability
#'
#' How many units to test, or for how long, to show that at least a share `reliability` outlasts
#' `life`. The test is passed if no more than `failures` units fail by its `end`. Give `n` or `end`,
#' and the other is found. With both, the level that they attain is found.
#'
#' A product that only just has that reliability passes with the chance 1 - `level`, so one must be
#' much better to pass with any certainty. `plot()` shows how much.
#'
#' The law's shape is taken as known, and carries the result from `end` to `life`. It matters the
#' more the further apart they are. If they are equal it is not needed, and the test holds for any
#' law. For a test that is longer than `life`, a guess of more scatter is the safe one.
#'
#' @param life Positive number or `difftime`.
#' @param reliability Number: the share that is to outlast `life`. A B10 life has 0.9.
#' @param level Number: the confidence.
#' @param n Whole number of units.
#' @param end Positive number or `difftime`: how long each unit is tested, at the conditions of use.
#'   For an accelerated test, divide the result by the [acceleration factor][contrast_smvbs()].
#' @param failures Whole number of failures that are allowed.
#' @param margin String: the law of the lifetimes, as in [fit_smvbs()].
#' @param alpha,sigma,shape Positive number: the known shape. Birnbaum-Saunders has `alpha`, and the
#'   other laws `sigma`. A Weibull's may be given as its usual `shape`, 1 / `sigma`.
#' @param x,object A result of `demonstration_smvbs()`.
#' @param ... For `plot()`, graphical parameters.
#' @return A list of class `smvbs_demonstration`, with `n`, `end` in the `unit` of `life`, the
#'   `level` that is attained, and the other arguments.
#' @seealso [plan_smvbs()] for a test that is to estimate a life.
#' @concept sample size
#' @concept qualification test
#' @concept success run
#' @concept test plan
#' @examples
#' demonstration_smvbs(1000, 0.999, end = 1000)
#'
#' # A B1 life of 2,000, by a test of 8,000 in which one unit may fail.
#' test <- demonstration_smvbs(2000, 0.99, end = 8000, failures = 1, margin = "weibull", shape = 3)
#' test
#' plot(test)
#' @export
demonstration_smvbs <- function(life, reliability, level = 0.95, n = NULL, end = NULL, failures = 0,
                                margin = "bs", alpha, sigma, shape) {
  if (missing(life) || missing(reliability)) abort("The claim needs `life` and `reliability`.")
  if (is.null(n) && is.null(end)) abort("Give `n` or `end`, and the other is found.")
  given <- !c(alpha = missing(alpha), sigma = missing(sigma), shape = missing(shape))
  test <- list(
    life = check_positive(life, "life"), reliability = check_level(reliability, "reliability"),
    failures = check_count(failures, "failures"),
    margin = check_choice(margin, "margin", names(margin_families))
  )
  test$unit <- unit_of(life)$name
  test$shape <- known_shape(mget(names(which(given))), test$margin)
  if (!is.null(n)) test$n <- check_count(n, "n", test$failures + 1)
  if (!is.null(end)) test$end <- check_positive(end, "end", unit_of(life))
  if (!missing(level) && !is.null(n) && !is.null(end)) {
    abort("`n` and `end` set the `level` between them. Leave one of the three out.")
  }
  structure(solved_demonstration(test, check_level(level)), class = "smvbs_demonstration")
}

# The margin's own shape parameter, by name, from a list of those that were given. It may be NULL.
known_shape <- function(given, margin) {
  if (length(given) == 0) return(NULL)
  family <- margin_families[[margin]]
  own <- family$parameters[["shape"]]
  choices <- c(own, if (!is.null(family$usual_shape)) "shape")
  if (length(given) > 1 || !names(given) %in% choices) {
    abort(
      "margin = \"", margin, "\" takes its shape as ", paste0("`", choices, "`", collapse = " or "),
      ", but the call has ", quoted(names(given)), ". For another law, name its `margin`."
    )
  }
  value <- check_positive(given[[1]], names(given), NULL)
  setNames(if (names(given) == own) value else 1 / value, own)
}

solved_demonstration <- function(test, level) {
  if (is.null(test$shape) && !isTRUE(test$end == test$life)) {
    abort(
      "A test whose `end` is not its `life` needs the law's shape: `alpha` for Birnbaum-Saunders, ",
      "or another `margin` with its `sigma`."
    )
  }
  allowed <- test$failures
  if (is.null(test$end)) {
    needed <- stats::qbeta(level, allowed + 1, test$n - allowed)
    test$end <- test$life * unit_answers(test, "quantile", needed) / unit_life(test)
  }
  chance <- failure_chances(test, test$life)
  if (is.null(test$n)) {
    if (chance < 1e-12) {
      abort(
        "By an `end` of ", test$end, ", a unit that just meets the claim has a chance of ",
        signif(chance, 2), " to fail, so no number of units will do. Test for longer."
      )
    }
    test$n <- allowed + 1 + stats::qnbinom(level, allowed + 1, chance)
  }
  c(test, list(level = stats::pbinom(allowed, test$n, chance, lower.tail = FALSE)))
}

# Under the test's law with a scale of 1. A reliability is answered by its cumulative hazard.
unit_answers <- function(test, type, at) {
  law <- plain_law(test$shape, 1, "independent", numeric(), generator_list(gen_normal(), 1))
  law$model$margins <- test$margin
  exp(ask(law, new_questions(type, at, cloglog = type == "survival")))
}

unit_life <- function(test) unit_answers(test, "quantile", 1 - test$reliability)

# A unit's chance to fail in the test, if the claimed reliability truly holds at each of `lives`.
failure_chances <- function(test, lives) {
  if (is.null(test$shape)) return(1 - test$reliability)
  -expm1(-unit_answers(test, "survival", unit_life(test) * test$end / lives))
}

#' @rdname demonstration_smvbs
#' @export
print.smvbs_demonstration <- function(x, ...) {
  check_no_dots(...)
  # Rounding must not shorten the test, or raise the confidence.
  step <- 10^(floor(log10(x$end)) - 5)
  end <- step * ceiling(x$end / step - 1e-6)
  confidence <- min(floor(1e4 * x$level + 1e-6) / 100, 99.99)
  age <- function(time) paste(c(big_number(time), x$unit), collapse = " ")
  allowed <- if (x$failures == 0) "no failure" else paste("at most", counted(x$failures, "failure"))
  assumed <- if (x$end != x$life) {
    family <- margin_families[[x$margin]]
    plain_text(
      " This assumes ", family$label, " lives with ", names(x$shape), " ", signif(x$shape, 5),
      if (!is.null(family$usual_shape)) plain_text(", a shape of ", signif(1 / x$shape, 5)), "."
    )
  }
  writeLines(strwrap(plain_text(
    "Test ", counted(x$n, "unit"), " to an age of ", age(end), ". With ", allowed, ", that ",
    "shows with ", confidence, "% confidence that at least ", 100 * x$reliability, "% outlast ",
    age(x$life), ".", assumed
  )))
  invisible(x)
}

#' @rdname demonstration_smvbs
#' @export
plot.smvbs_demonstration <- function(x, ...) {
  draw_panels(demonstration_panels(x), FALSE, ...)
  invisible(x)
}

# nolint start: object_name_linter.

#' @rdname demonstration_smvbs
#' @method autoplot smvbs_demonstration
#' @exportS3Method ggplot2::autoplot smvbs_demonstration
autoplot.smvbs_demonstration <- function(object, ...) {
  autoplot.smvbs_pictures(demonstration_panels(object), ...)
}

# nolint end

# Without a shape there is no true life to show, and the true reliability takes its place.
demonstration_panels <- function(test) {
  passes <- c(1 - test$level, plogis(seq(-5, 4.6, length.out = 100)))
  chances <- stats::qbeta(passes, test$failures + 1, test$n - test$failures, lower.tail = FALSE)
  if (is.null(test$shape)) {
    x <- c(test$reliability, 1 - chances[-1])
    label <- paste("True reliability at", big_number(test$life))
  } else {
    x <- c(test$life, test$end * unit_life(test) / unit_answers(test, "quantile", chances[-1]))
    label <- plain_text("True B", signif(100 * (1 - test$reliability), 6), " life")
  }
  series <- rbind(
    new_series("Chance to pass", colours$fit, line = 1, listed = FALSE),
    new_series("Just meets the claim", colours$mark, shape = 16)
  )
  marks <- data.frame(series = series$series[1 + (seq_along(x) == 1)], x, y = passes)
  list(new_panel(
    new_axis(label, x, log = max(x) > 10 * min(x)), new_axis("Chance to pass", 0:1), series,
    lines = marks[-1, ], points = marks[1, ]
  ))
}

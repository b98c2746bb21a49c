#' Plot a fit
#'
#' Draws the data beside the fitted model. `plot()` uses base graphics, and `ggplot2::autoplot()`
#' draws the same pictures with ggplot2. [pictures_smvbs()] gives the data frames behind both.
#' [smvbs_terms] defines the terms.
#'
#' @param x,object A fit from [fit_smvbs()].
#' @param which Strings, or their numbers in this list: any of
#' 1. `"contour"`: the data over contours of the fitted density, for each pair of columns; or, for
#'    one column, a histogram under it. It is refused for truncated data, or infinite alpha.
#' 2. `"qq"`: for each column, its quantile residuals against normal quantiles, with an envelope.
#' 3. `"profile"`: the profile likelihood of lambda. For other parameters, see
#'    [profile()][profile.smvbs_fit].
#' 4. `"survival"`: for each column, the Kaplan-Meier curve (Turnbull's, for left or interval
#'    censoring) and the fitted one.
#' 5. `"probability"`: the cumulative percent by time, with the fitted line and its band for each
#'    stress level or group.
#' 6. `"life-stress"`: the S-N plot, of failures, run-outs, and the median and B10 lives with their
#'    bands.
#' 7. `"influence"`: [Cook's distance][smvbs-influence] of each unit, with the largest three named.
#' 8. `"correlation"`: the correlation of a unit's residuals against their lag, with the fitted one.
#'
#' For [failure_modes()] the default is `"probability"`, with each mode alone and the system in one
#' panel, for each of up to eight conditions.
#'
#' The default is those of the first four that suit the fit, with `"survival"` in place of `"qq"`
#' for censored or truncated data, and `"correlation"` in place of `"contour"` if the fit's
#' `correlation` has a variable.
#' With more than eight columns or components, the default is one
#' page, with a message: the three most correlated pairs that share no column, and the six margins
#' that are furthest from the data. Giving `which` draws them all, twelve panels to a page.
#' @param level Number: the confidence level of envelopes, bands and the profile's cutoff. All are
#'   pointwise and two-sided, so the left edge of a 90% band is a 95% lower bound on life.
#' @param ask Logical: whether to wait before each new page.
#' @param ... For `plot()`, graphical parameters for each panel. For `autoplot()`, the arguments
#'   below.
#' @param newdata Data frame of further conditions, such as those of use. Each row gets a line in
#'   the probability plot. The life-stress curves reach its stresses, and new values of the other
#'   variables get panels of their own. A row that names a component is drawn for that one alone.
#' @param stress String: the numeric variable on the life-stress plot's vertical axis. The default
#'   is the first with more than two values.
#' @param p Numeric vector of the probabilities whose quantiles are the life-stress curves.
#' @param method String: the [method][smvbs_intervals] for the bands of the probability and
#'   life-stress plots, or `"none"`. The default is `"calibrated"`. A fit that did not converge has
#'   bands only if you name a method.
#' @param data Data frame that was fitted. Only a fit saved by version 0.3.0 or earlier can need
#'   it: for a probability or life-stress plot, if a formula transforms a variable, as in
#'   `log(stress)`, and the data are no longer where the fit found them.
#' @param columns Strings or numbers: the columns, or the components of long data, to draw. Contours
#'   are for each pair of them.
#' @param candidates Logical: whether probability paper also has the lines of the other margins, and
#'   of any other model that the data cannot rule out. The legend compares each one's AIC with the
#'   fit's.
#' @param lag String: the variable of the data whose differences are the lags of `"correlation"`.
#'   The default is the time of `serial()`, or else each row's place in its unit, in the order
#'   given.
#' @section Contours, QQ plots and survival curves:
#' Each contour encloses the stated probability. The axes span the data and reach towards the fitted
#' medians. They are logarithmic if linear ones would crowd the data, and the density is then that
#' of the logarithms. A censored value is an arrow from its limit, or a circle in the middle of its
#' interval. In a skewed model with three or more columns every pair is independent, and the
#' contours show that.
#'
#' A QQ plot's envelope takes the parameters as known, so it is a little wide. Under censoring, the
#' residuals of failures have the plotting positions below, and the envelope is simulated by the
#' model of censoring in [bootstrap_smvbs()], from a fixed stream that leaves the random seed alone.
#'
#' The band of a survival curve is Greenwood's. That of Turnbull's curve is from the observed
#' information, which gives the same unless intervals overlap, and is then wider. It has at most 500
#' steps. The data do not say where a step lies within its interval, so the curve has a gap there,
#' between two points. Under truncation both curves start from the earliest entry.
#'
#' With covariates, each value is shown as a multiple of its own fitted median, so that all rows
#' share one distribution. That is not enough if alpha varies or is infinite, or if dependent
#' lifetimes are truncated. Each value is then *standardised*: it is moved to the same quantile of
#' one reference distribution.
#' @section Probability and life-stress plots:
#' The probability axis is scaled so that the fitted distribution is a straight line against log
#' time, as on Weibull paper. Where alpha varies, the scale is that of a middle value, and other
#' lines bend a little. A failure is plotted halfway up its step of the Kaplan-Meier estimate, and
#' an inspection at Turnbull's estimate. Under truncation the estimate starts from the fitted
#' probability, at the time when five units are first at risk. The axis's label counts any earlier
#' failures. The title names the law and its parameters, with a value for each tested group where
#' they differ, in the legend's order.
#'
#' If the covariates have up to eight distinct values, each is a group with its own line. With more,
#' each time is moved to the same quantile at one central value of the covariates, which the legend
#' names. With more than four lines, bands would overlap. A tested group's band is then drawn only
#' if it is clear of the bands for `newdata` and for longer lives. [pictures_smvbs()] has them all:
#' to draw one, set its `band` in `series` to `TRUE`.
#'
#' The stress axis is spaced as the first term of the formula that has the stress, so an Arrhenius
#' or a power law is a straight line. An [sn_curve()] has logarithmic axes, and the lower edge of a
#' band is then a design curve.
#'
#' A life-stress plot has a panel for each of up to eight groups of its other variables. If some of
#' those are continuous, the times are adjusted to their median values. An interval-censored time is
#' a line between two ticks, with a circle in its middle. A number above a run-out, or below a
#' failure or an interval, counts the units there.
#' @section Long data and weights:
#' In long data each component has its panels. The rows of a cluster share one, and contours show
#' each with the next row of its unit, or those pairs that have about the commonest correlation.
#' Greenwood's band, and the envelope of uncensored data, take such
#' rows as independent. Kaplan-Meier estimates take censoring as independent of the lifetime, so
#' they need not follow a fit of dependent competing risks.
#'
#' At each lag, `"correlation"` shows the one that best fits those pairs of quantile residuals, each
#' known or censored. So censoring does not bias it, but truncated data are refused. It takes rows
#' that are up to 30 apart in their unit, groups the lags if there are more than 30, and leaves out
#' a lag with fewer than five pairs. Its intervals take the margins as known, as the fitted line
#' does, so they serve to judge that line. Use `confint()` for the correlation itself.
#'
#' Weighted rows give the pictures of repeated ones.
#' @return `plot()` returns `x`, invisibly. `autoplot()` returns a ggplot. With several panels it
#'   prints them all, twelve to a page, and a theme that is added applies to all, but anything else
#'   applies to the first. To change another, draw it alone, as in
#'   `autoplot(pictures_smvbs(fit)[2])`.
#' @seealso [contour_smvbs()]
#' @examples
#' plot(fit_smvbs(volle))
#' plot(fit_smvbs(breaks ~ tension, warpbreaks), "probability")
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' data(reliability, package = "survival")
#' motors <- fit_smvbs(survival::Surv(time, status) ~ I(1 / (temp + 273.15)), imotor)
#' plot(motors, "life-stress", newdata = data.frame(temp = 130))
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(motors, "qq")
#' @export
plot.smvbs_fit <- function(x, which = NULL, level = 0.95, ask = grDevices::dev.interactive(TRUE),
                           ..., newdata = NULL, stress = NULL, p = c(0.1, 0.5), method = NULL,
                           data = NULL, columns = NULL, lag = NULL, candidates = FALSE) {
  pictures <- pictures_smvbs(
    x, which, level,
    newdata = newdata, stress = stress, p = p, method = method, data = data, columns = columns,
    lag = lag, candidates = candidates
  )
  draw_panels(pictures, ask, ...)
  invisible(x)
}

#' The data behind the pictures
#'
#' Computes the pictures of [plot.smvbs_fit()] without drawing them. The result can be read, changed
#' or subset, and then drawn by `plot()` or `ggplot2::autoplot()`.
#'
#' @param fit A fit from [fit_smvbs()].
#' @param which,level,newdata,stress,p,method,data,columns,lag,candidates,ask As in
#' [plot.smvbs_fit()].
#' @param x,object A result of `pictures_smvbs()`.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A list of class `smvbs_pictures`, with an element for each panel, named by its picture.
#'   A panel is a list of its `title`, its axes `x` and `y` (each with a `label`, `limits`, whether
#'   it is `log`, and any special `ticks`), and these data frames, where it has them:
#'
#' | **Data frame** | Columns, besides `series` |
#' |---|---|
#' | `series` | Each one's style, such as its `colour`, and whether it is `listed` in the legend |
#' | `points` | `x`, `y`; an arrow's direction `dx`, `dy`; a `label`, and whether it goes `below` |
#' | `lines` | `x`, `y`, and the `piece` if a series has several |
#' | `ends` | `x`, `y` of the ticks that end intervals |
#' | `bands` | `x`, `ymin`, `ymax`; or `y`, `xmin`, `xmax` |
#' | `bars` | `xmin`, `xmax`, `y` |
#'
#' A stress axis that is neither linear nor logarithmic has a table `spacing`. The layers hold the
#' stress, and each `value` is drawn at the height `place`, as anything added to the plot must be.
#' On probability paper, `y` is the height on the paper and `p` is the probability. A profile has
#' the parameter's `value` beside `x`. A correlation's point has its `lag`, `ymin`, `ymax`, the
#' `fitted` value and its number of `pairs`.
#' @examples
#' pictures <- pictures_smvbs(fit_smvbs(rivers), c("probability", "qq"))
#' head(pictures$probability$bands)
#' pictures$probability$x$label <- "Length (miles)"
#' plot(pictures)
#' @export
pictures_smvbs <- function(fit, which = NULL, level = 0.95, ..., newdata = NULL, stress = NULL,
                           p = c(0.1, 0.5), method = NULL, data = NULL, columns = NULL,
                           lag = NULL, candidates = FALSE) {
  check_no_dots(...)
  fit <- check_fit(fit)
  # The order gives the numbers in `which`.
  builders <- list(
    contour = contour_panels, qq = qq_panels, profile = profile_panels, survival = survival_panels,
    probability = probability_panels, "life-stress" = life_stress_panels,
    influence = influence_panels, correlation = correlation_panels
  )
  overview <- is.null(c(which, columns, fit$data$modes)) && is_wide(fit$data)
  coordinates <- names(coordinate_cells(fit$data))
  columns <- unique(chosen_positions(columns %||% seq_along(coordinates), "columns", coordinates))
  implied <- c(lag = "correlation", candidates = "probability")
  implied <- implied[c(!is.null(lag), check_flag(candidates, "candidates"))]
  usual <- if (is.null(fit$data$modes)) default_pictures else function(...) "probability"
  which <- which %||% union(usual(fit, columns), implied)
  which <- names(builders)[chosen_positions(which, "which", names(builders))]
  check_used_settings(which, implied, newdata, stress, p)
  has_bands <- any(which %in% c("probability", "life-stress"))
  method <- method %||% if (has_bands) default_band_method(fit) else "none"
  settings <- list(
    level = check_level(level), newdata = newdata, stress = stress, p = p, data = data,
    columns = columns, lag = lag, candidates = candidates,
    method = check_choice(method, "method", c("calibrated", "profile", "wald", "none"))
  )
  if (overview) settings[c("columns", "pairs")] <- wide_overview(fit, which)
  if (has_bands && settings$method == "calibrated") {
    fit <- with_rivals(fit)
    unfitted <- if (length(fit$choice$unfitted) > 0) nonparametric_label
    settings$covered <- covered_label(c(names(fit$choice$rivals), unfitted))
  }
  panels <- with_warnings_once(kind = conditionMessage, {
    shared <- with_shared_causes(fit, least_drawn_share)
    lapply(which, function(name) {
      is_of_cells <- !name %in% c("qq", "profile", "influence")
      unname(builders[[name]](if (is_of_cells) shared else fit, settings))
    })
  })
  structure(
    do.call(c, panels), names = make.unique(rep(which, lengths(panels))), class = "smvbs_pictures"
  )
}

# `implied` has the one picture that some arguments serve, by their names.
check_used_settings <- function(which, implied, newdata, stress, p) {
  unused <- c(
    newdata = !is.null(newdata) & !"probability" %in% which, stress = !is.null(stress),
    p = !identical(p, c(0.1, 0.5))
  )
  if (any(unused) && !"life-stress" %in% which) {
    warn(
      "input", "The pictures ", quoted(which), " do not use ", quoted(names(unused)[unused]),
      ". See which = \"life-stress\"", if (unused[["newdata"]]) " or \"probability\"", "."
    )
  }
  for (name in names(implied)[!implied %in% which]) {
    abort("`", name, "` is for which = \"", implied[[name]], "\".")
  }
}

# The positions among the `choices` of an argument that may name them or number them.
chosen_positions <- function(x, name, choices) {
  if (length(x) == 0) abort("`", name, "` must name at least one of ", quoted(choices), ".")
  if (is.numeric(x) && all(x %in% seq_along(choices))) return(x)
  match(vapply(x, check_choice, "", name, choices), choices)
}

default_band_method <- function(fit) {
  if (fit$converged) return("calibrated")
  warn("convergence", "The fit did not converge, so the picture has no bands.")
  "none"
}

default_pictures <- function(fit, columns) {
  data <- counted_rows(fit$data)
  censored <- any(cell_kinds(data)$censored)
  is_partial <- censored || !is.null(data$entry)
  lone <- length(columns) < min(2, length(coordinate_cells(data)))
  drawable <- !any(lone, !is.null(data$entry), is_improper(fit))
  c(
    if (!is.null(curve_stress(data))) "life-stress",
    if (!is.null(row_positions(data))) {
      if (is.null(data$entry)) "correlation"
    } else if (drawable && (!censored || coordinate_count(data) > 1)) {
      "contour"
    },
    # Only probability paper shows the bound of a group with no failure.
    if (has_scale_ends(fit)) "probability" else if (is_partial) "survival" else "qq",
    if (any(fit$free & block_field(fit$kinds, "pictured")) && fit$method != "mme") "profile"
  )
}

#' @rdname pictures_smvbs
#' @export
plot.smvbs_pictures <- function(x, ask = grDevices::dev.interactive(TRUE), ...) {
  draw_panels(x, ask, ...)
  invisible(x)
}

#' @export
`[.smvbs_pictures` <- function(x, i) {
  panels <- unclass(x)[i]
  if (length(panels) == 0 || any(lengths(panels) == 0)) {
    abort("The panels to choose among are ", quoted(names(x)), ".")
  }
  structure(panels, class = class(x))
}

#' @export
print.smvbs_pictures <- function(x, ...) {
  for (k in seq_along(x)) {
    rows <- lapply(Filter(is.data.frame, x[[k]]), nrow)
    cat(
      names(x)[k], ": ", x[[k]]$y$label, " against ", x[[k]]$x$label, "\n  ",
      toString(paste0("$", names(rows), " (", vapply(rows, counted, "", "row"), ")")), "\n",
      sep = ""
    )
  }
  invisible(x)
}

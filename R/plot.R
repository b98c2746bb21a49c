#' Plot a fit
#'
#' @param x A fit from [fit_smvbs()].
#' @param which Strings: any of
#' * `"contour"`: the data over contours of the fitted density, for each pair of columns; or, for
#'   one column, a histogram under it. A triangle marks a row with a censored value, at its limit.
#'   It is refused for truncated data, and when alpha is infinite.
#' * `"qq"`: for each column, its quantile residuals against normal quantiles, with a pointwise
#'   envelope. The envelope takes the parameters as known, so it is a little wide. It needs
#'   uncensored data.
#' * `"profile"`: the profile likelihood of lambda.
#' * `"survival"`: for each column, the Kaplan-Meier curve (Turnbull's, for left or interval
#'   censoring) and the fitted one. The band is Greenwood's, which is narrow for Turnbull's curve
#'   when intervals overlap. Under truncation both curves start from the earliest entry. It needs
#'   the survival package.
#'
#'   The default is all that suit the fit, with `"survival"` in place of `"qq"` for censored or
#'   truncated data.
#' @param level Number: the confidence level of envelopes, bands and the profile's cutoff.
#' @param ask Logical: whether to wait before each new page.
#' @param ... Graphical parameters for each panel.
#' @details With covariates, each value is shown as a multiple of its own fitted median, so that all
#'   rows share one distribution. Where that is not enough, because alpha varies or is infinite or
#'   dependent lifetimes are truncated, it is *standardised*: moved to the same quantile of one
#'   reference distribution.
#'
#'   In long data each component has its panels. Exchangeable rows share one, whose envelope or band
#'   takes them as independent, and contours show each with the next row of its unit.
#'
#'   The pairs of a skewed model with three or more columns are independent, and their contours
#'   show it. Weighted rows give the pictures of repeated ones.
#' @return `x`, invisibly.
#' @seealso [contour_smvbs()]
#' @examples
#' plot(fit_smvbs(volle))
#' @export
plot.smvbs_fit <- function(x, which = NULL, level = 0.95, ask = grDevices::dev.interactive(TRUE),
                           ...) {
  fit <- check_fit(x)
  check_level(level)
  pictures <- list(
    contour = contour_panels, qq = qq_panels, profile = profile_panels, survival = survival_panels
  )
  if (is.numeric(which) && all(which %in% 1:4)) which <- names(pictures)[which]
  which <- vapply(which %||% default_pictures(fit), check_choice, "", "which", names(pictures))
  panels <- do.call(c, lapply(unname(pictures[which]), function(picture) picture(fit, level)))
  draw_panels(panels, ask, ...)
  invisible(x)
}

default_pictures <- function(fit) {
  data <- counted_rows(fit$data)
  censored <- any(cell_kinds(data)$censored)
  drawable <- is.null(data$entry) && !at_edge(fit)
  c(
    if (drawable && (!censored || coordinate_count(data) > 1)) "contour",
    if (censored || !is.null(data$entry)) "survival" else "qq",
    if (any(fit$free & block_field(fit$kinds, "pictured")) && fit$method != "mme") "profile"
  )
}

# A panel is a function of graphical parameters. One panel respects the caller's layout.
draw_panels <- function(panels, ask, ...) {
  if (length(panels) > 1) {
    shown <- min(length(panels), 12)
    across <- ceiling(sqrt(shown))
    old <- graphics::par(
      mfrow = c(ceiling(shown / across), across), mar = c(3.6, 3.6, 2, 1), mgp = c(2.2, 0.7, 0)
    )
    on.exit(graphics::par(old))
    if (ask && length(panels) > shown) {
      asked <- grDevices::devAskNewPage(TRUE)
      on.exit(grDevices::devAskNewPage(asked), add = TRUE)
    }
  }
  for (panel in panels) panel(...)
}

# Starts a panel, with the caller's graphical parameters in place of the defaults.
open_panel <- function(x, y, defaults, ...) {
  settings <- utils::modifyList(
    c(list(x = range(x), y = range(y), type = "n"), defaults), list(...)
  )
  do.call(graphics::plot.default, settings)
}

colours <- list(fit = "#0072B2", band = "#D3E5F0", mark = "#D55E00")

# At most this many of merged_rows() are drawn, evenly spaced by weight.
thinned <- function(merged, most = 5000) {
  if (length(merged$rows) <= most) return(merged$rows)
  unique(row_at_share(merged, (seq_len(most) - 0.5) / most))
}

# The row in which each share of the total weight is reached.
row_at_share <- function(merged, shares) {
  merged$rows[findInterval(shares * sum(merged$weights), cumsum(merged$weights)) + 1]
}

qq_panels <- function(fit, level) {
  fit$data <- counted_rows(fit$data)
  if (any(cell_kinds(fit$data)$censored)) {
    abort("A QQ plot needs uncensored values. Use which = \"survival\".")
  }
  scores <- normal_scores(fit)
  weights <- array(row_weights(fit$data), dim(scores))
  cells <- coordinate_cells(fit$data)
  lapply(seq_along(cells), function(j) {
    function(...) {
      present <- cells[[j]][!is.na(scores[cells[[j]]])]
      values <- scores[present]
      merged <- merged_rows(cbind(values), weights[present])
      n <- max(round(sum(merged$weights)), length(merged$rows))
      ends <- seq_len(min(n, 200))
      ranks <- unique(sort(c(round(seq(1, n, length.out = min(n, 5000))), ends, n + 1 - ends)))
      sorted <- values[row_at_share(merged, pmin((ranks - 0.5) / n, 1 - 1e-15))]
      # As ppoints(n)[ranks], without a value for every rank.
      shift <- if (n <= 10) 3 / 8 else 1 / 2
      expected <- qnorm((ranks - shift) / (n + 1 - 2 * shift))
      envelope <- qnorm(c(
        qbeta((1 - level) / 2, ranks, n + 1 - ranks),
        rev(qbeta((1 + level) / 2, ranks, n + 1 - ranks))
      ))
      open_panel(
        expected, c(sorted, envelope),
        list(xlab = "Normal quantile", ylab = "Quantile residual", main = cell_labels(fit$data)[j]),
        ...
      )
      graphics::polygon(c(expected, rev(expected)), envelope, col = colours$band, border = NA)
      graphics::abline(0, 1, col = colours$fit)
      graphics::points(expected, sorted, pch = 20)
    }
  })
}

profile_panels <- function(fit, level) {
  pictured <- names(fit$kinds)[block_field(fit$kinds, "pictured")]
  if (length(pictured) == 0) {
    abort("This fit has no lambda to profile. See profile() for its other parameters.")
  }
  curve_panels(profile(fit, pictured, level = 1 - (1 - level) / 5), level)
}

#' @rdname profile.smvbs_fit
#' @export
plot.smvbs_profile <- function(x, level = 0.95, ...) {
  draw_panels(curve_panels(x, check_level(level)), grDevices::dev.interactive(TRUE), ...)
  invisible(x)
}

curve_panels <- function(profile, level) {
  lapply(unique(profile$parameter), function(name) {
    function(...) {
      curve <- profile[profile$parameter == name & is.finite(profile$loglik), ]
      block <- parameter_blocks[[attr(profile, "kinds")[[name]] %||% NA_character_]]
      wide <- isTRUE(block$pictured) && max(abs(curve$value)) > 30
      place <- if (wide) block$link$to else identity
      cutoff <- -qchisq(level, 1) / 2
      defaults <- list(
        xlab = name, ylab = "Log-likelihood less its maximum", xaxt = if (wide) "n" else "s"
      )
      open_panel(place(curve$value), c(-curve$deviance / 2, cutoff, 0), defaults, ...)
      ticks <- c(-10^(12:0), 0, 10^(0:12))
      if (wide) graphics::axis(1, place(ticks), formatC(ticks, format = "g"))
      graphics::abline(h = cutoff, lty = 2, col = colours$mark)
      graphics::abline(v = Filter(is.finite, place(attr(profile, "estimates")[[name]])), lty = 3)
      graphics::lines(place(curve$value), -curve$deviance / 2, col = colours$fit, lwd = 2)
    }
  })
}

survival_panels <- function(fit, level) {
  require_package("survival", "A Kaplan-Meier plot")
  data <- plotted_data(fit)
  lapply(seq_along(data$labels), function(j) {
    function(...) {
      present <- data$cells[[j]][!data$missing[data$cells[[j]]]]
      merged <- merged_rows(
        cbind(data$lower[present], data$upper[present], data$entry[present]), data$weights[present]
      )
      rows <- present[merged$rows]
      entry <- data$entry[rows] %||% 0
      curve <- kaplan_meier(data$lower[rows], data$upper[rows], merged$weights, level, entry)
      times <- seq(min(entry), max(data$shown[rows], curve$time), length.out = 400)
      label <- plain_text("Survival", if (times[1] > 0) paste(" from", signif(times[1], 3)))
      open_panel(times, 0:1, list(xlab = data$labels[j], ylab = label), ...)
      graphics::lines(curve, conf.int = TRUE, mark.time = length(rows) <= 200, col = "grey30")
      fitted <- margin_curve(data$law, j, "survival", times)
      graphics::lines(times, fitted / fitted[1], col = colours$fit, lwd = 2)
      graphics::legend(
        "topright", c("Kaplan-Meier", "Fit"), col = c("grey30", colours$fit), lwd = 1:2, bty = "n"
      )
    }
  })
}

kaplan_meier <- function(lower, upper, weights, level, entry = 0) {
  response <- if (any(entry > 0)) {
    survival::Surv(entry, lower, lower == upper)
  } else if (all(lower == upper | upper == Inf)) {
    survival::Surv(lower, lower == upper)
  } else {
    survival::Surv(
      replace(lower, lower == 0, NA), replace(upper, upper == Inf, NA), type = "interval2"
    )
  }
  frame <- data.frame(response = response, weights = weights)
  # The robust variance would take each row as one unit, whatever its weight.
  survival::survfit(response ~ 1, frame, weights = weights, conf.int = level, robust = FALSE)
}

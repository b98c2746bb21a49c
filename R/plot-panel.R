# A panel is plain data, which ?pictures_smvbs describes. plot-base.R and interop-ggplot2.R draw it.

colours <- list(
  fit = "#0072B2", mark = "#D55E00", data = "grey20", curves = c("#08306B", "#B2182B", "#1B7837"),
  groups = c(
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255"
  ),
  # For lines that `newdata` adds to the most groups that a panel takes.
  spare = c("black", "#999933", "#44AA99", "#AA4499")
)

new_panel <- function(x, y, series, ..., title = NULL) {
  layers <- Filter(NROW, list(...))
  layers <- lapply(layers, `row.names<-`, NULL)
  used <- unlist(lapply(layers, `[[`, "series"))
  c(list(title = title, x = x, y = y, series = series[series$series %in% used, ]), layers)
}

# An axis that holds the finite `values`. `ticks` are positions, named by their labels.
new_axis <- function(label, values, log = FALSE, ticks = NULL) {
  limits <- range(values[is.finite(values) & (!log | values > 0)])
  if (limits[1] == limits[2]) limits <- if (log) limits * c(0.5, 2) else limits + c(-1, 1)
  list(label = label, limits = limits, log = log, ticks = ticks)
}

new_series <- function(series, colour, shape = NA, line = 0, width = 1.6, band = FALSE,
                       arrow = FALSE, listed = TRUE) {
  data.frame(series, colour, shape, line, width, band, arrow, listed)
}

band_label <- function(level, noun) plain_text(signif(100 * level, 6), "% ", noun)

# Whether a plain axis would crowd half of the data into its first fifth.
needs_log <- function(values, weights) {
  ends <- range(values)
  ends[2] > 10 * ends[1] && values[central(values, weights)] < ends[1] + diff(ends) / 5
}

axis_grid <- function(axis, size) {
  from_axis(axis, seq(0, 1, length.out = size))
}

# Between values and their shares of an axis.
to_axis <- function(axis, values) {
  place <- axis_link(axis)$to
  (place(values) - place(axis$limits[1])) / diff(place(axis$limits))
}

from_axis <- function(axis, shares) {
  link <- axis_link(axis)
  link$from(link$to(axis$limits[1]) + shares * diff(link$to(axis$limits)))
}

# An axis with a `spacing` puts each `value` in that table at its `place`, and joins them by lines.
axis_link <- function(axis) {
  spacing <- axis$spacing
  if (is.null(spacing)) return(if (axis$log) log_link else plain_link)
  joined <- function(from, to) {
    function(x) {
      k <- findInterval(x, from, all.inside = TRUE)
      to[k] + (x - from[k]) * (diff(to) / diff(from))[k]
    }
  }
  list(to = joined(spacing$value, spacing$place), from = joined(spacing$place, spacing$value))
}

# The panel as it is drawn, with any spacing of its vertical axis applied.
spaced_panel <- function(panel) {
  axis <- panel$y
  if (is.null(axis$spacing)) return(panel)
  place <- axis_link(axis)$to
  for (name in names(Filter(is.data.frame, panel))) {
    own <- intersect(c("y", "ymin", "ymax"), names(panel[[name]]))
    panel[[name]][own] <- lapply(panel[[name]][own], place)
  }
  ticks <- axis_ticks(axis)
  panel$y <- list(
    label = axis$label, limits = place(axis$limits), log = FALSE,
    ticks = setNames(place(ticks), names(ticks))
  )
  panel
}

axis_ticks <- function(axis) {
  if (!is.null(axis$ticks)) return(axis$ticks)
  ends <- sort(from_axis(axis, c(-0.04, 1.04)))
  at <- if (axis$log) grDevices::axisTicks(log10(ends), TRUE) else pretty(ends)
  at <- at[at >= ends[1] & at <= ends[2]]
  # Three labels in each decade would collide.
  decades <- abs(log10(abs(at)) - round(log10(abs(at)))) < 1e-9
  if (axis$log && sum(decades) >= 3) at <- at[decades]
  sizes <- abs(at[at != 0])
  powers <- any(sizes >= 1e8 | sizes < 1e-5)
  setNames(at, plain_text(
    format(at, big.mark = ",", scientific = powers, trim = TRUE, drop0trailing = axis$log)
  ))
}

# How many characters of the last tick's label may stand out beyond the end of an axis.
tick_overhang <- function(axis) {
  ticks <- axis_ticks(axis)
  max(nchar(names(ticks))[to_axis(axis, ticks) > 0.85] / 2, 0)
}

# A label that is `excess` times as long as its room, in two lines if it would otherwise be small:
# its `text`, and the `size` at which it fits.
fitted_label <- function(text, excess) {
  if (!is.character(text) || length(text) != 1 || !isTRUE(excess > 1)) {
    return(list(text = text, size = 1))
  }
  spaces <- which(strsplit(text, "")[[1]] == " ")
  if (excess < 1.3 || length(spaces) == 0) return(list(text = text, size = 1 / excess))
  longest <- pmax(spaces - 1, nchar(text) - spaces)
  substring(text, spaces[which.min(longest)]) <- "\n"
  list(text = text, size = min(0.75, nchar(text) / min(longest) / excess / 1.05))
}

# A panel's layers as both drawings need them: finite, with bands as `polygons`, with `arrows` and
# `labels` apart from the points, and with the style of its series in each row.
panel_shapes <- function(panel) {
  points <- panel$points
  size <- if (NROW(points) > 500) 0.45 else if (NROW(points) > 150) 0.7 else 0.9
  dx <- points$dx %||% numeric(NROW(points))
  dy <- points$dy %||% numeric(NROW(points))
  moved <- function(axis, at, by) from_axis(axis, to_axis(axis, at) + by)
  if (!is.null(points)) {
    reach <- 0.036 * size / pmax(sqrt(dx^2 + dy^2), 1)
    points$below <- points$below %||% FALSE
    points$xend <- moved(panel$x, points$x, reach * dx)
    points$yend <- moved(panel$y, points$y, reach * dy)
  }
  lines <- panel$lines
  if (!is.null(panel$ends)) {
    # A short upright line goes through each end of an interval.
    twice <- rep(seq_len(nrow(panel$ends)), each = 2)
    strokes <- cbind(panel$ends[twice, ], piece = -twice)
    strokes$y <- moved(panel$y, strokes$y, c(-0.012, 0.012))
    lines <- rbind(lines, strokes)
  }
  bare <- panel$series$series[!panel$series$band]
  shapes <- list(
    bars = panel$bars, polygons = band_outlines(panel$bands[!panel$bands$series %in% bare, ]),
    lines = lines, points = points[dx == 0 & dy == 0, ], arrows = points[dx != 0 | dy != 0, ],
    labels = joined_labels(points[!is.na(points$label), ], panel)
  )
  shapes <- lapply(Filter(NROW, shapes), function(layer) {
    for (side in intersect(c("x", "y"), names(layer))) {
      far <- sort(from_axis(panel[[side]], c(-2, 3)))
      layer[[side]] <- pmin(pmax(layer[[side]], far[1]), far[2])
    }
    layer$piece <- paste(layer$series, layer[["piece"]])
    cbind(layer, panel$series[match(layer$series, panel$series$series), -1], row.names = NULL)
  })
  c(shapes, size = size)
}

# Labels that would collide become one, over the highest of their points.
joined_labels <- function(points, panel) {
  if (NROW(points) < 2) return(points)
  points <- points[order(-points$y, points$x), ]
  near <- function(side, by) {
    at <- to_axis(panel[[side]], points[[side]])
    abs(outer(at, at, `-`)) < by
  }
  widths <- pmin(0.02 * nchar(points$label), 0.06)
  beside <- near("x", outer(widths, widths, `+`) / 2) & outer(points$below, points$below, `==`)
  first <- max.col(beside & near("y", 0.06), "first")
  points$label <- ave(points$label, first, FUN = function(own) paste(own, collapse = " + "))
  points[!duplicated(first), ]
}

# A band is broken where a limit is not known.
band_outlines <- function(bands) {
  if (NROW(bands) == 0) return(NULL)
  across <- is.null(bands$ymin)
  names <- if (across) c("y", "xmin", "xmax") else c("x", "ymin", "ymax")
  known <- complete.cases(bands[names])
  pieces <- split(bands[known, ], paste(match(bands$series, bands$series), cumsum(!known))[known])
  do.call(rbind, Map(function(band, piece) {
    along <- c(band[[names[1]]], rev(band[[names[1]]]))
    limits <- c(band[[names[2]]], rev(band[[names[3]]]))
    data.frame(
      series = band$series[1], piece, x = if (across) limits else along,
      y = if (across) along else limits
    )
  }, pieces, seq_along(pieces)))
}

# The panels of a page share one legend.
page_legend <- function(panels) {
  series <- do.call(rbind, lapply(unname(panels), `[[`, "series"))
  series[series$listed & !duplicated(series$series), ]
}

band_colour <- function(colour) grDevices::adjustcolor(colour, 0.17)

in_pages <- function(panels) split(panels, (seq_along(panels) - 1) %/% 12)

# The rows and columns of a page.
page_shape <- function(panels) {
  across <- ceiling(sqrt(panels))
  c(ceiling(panels / across), across)
}

with_series <- function(series, layer) if (NROW(layer) > 0) data.frame(series, layer)

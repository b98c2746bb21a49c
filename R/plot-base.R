# Draws panels with the graphics package. A legend goes above the panels, so it covers nothing.

draw_panels <- function(panels, ask, ...) {
  if (length(panels) == 1) return(draw_alone(panels[[1]], ...))
  pages <- in_pages(panels)
  old <- graphics::par(c("mfrow", "cex", "mar", "mgp", "oma"))
  on.exit(graphics::par(old))
  if (ask && length(pages) > 1) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (page in pages) {
    right <- max(1, 0.5 * vapply(page, function(panel) tick_overhang(panel$x), 0))
    graphics::par(
      mfrow = page_shape(length(pages[[1]])), mar = c(3.6, 4.2, 2.2, right), mgp = c(2.2, 0.6, 0)
    )
    size <- graphics::par("din")
    legend <- flow_legend(page_legend(page), size[1], 0.8 / graphics::par("cex"))
    graphics::par(omi = c(0, 0, legend$height, 0))
    for (panel in page) draw_panel(panel, 0.6, ...)
    draw_legend(legend, size[1] / 2, size[2] - legend$height - 0.05)
  }
}

# One panel keeps the caller's layout and, if the legend fits, margins, so that it can be added to.
draw_alone <- function(panel, ...) {
  margins <- graphics::par("mai")
  legend <- flow_legend(page_legend(list(panel)), graphics::par("pin")[1] + 2 * margins[4], 0.8)
  line <- graphics::par("cin")[2] * graphics::par("cex") * graphics::par("mex")
  needed <- legend$height + if (is.null(list(...)[["main"]] %||% panel$title)) 0 else 2.1 * line
  if (needed > margins[3]) {
    old <- graphics::par("mar")
    on.exit(graphics::par(mar = old))
    graphics::par(mai = replace(margins, 3, needed))
  }
  draw_panel(panel, legend$height / line + 0.5, ...)
  draw_legend(
    legend, graphics::grconvertX(0.5, "npc", "inches"), graphics::grconvertY(1, "npc", "inches")
  )
}

# The caller's graphical parameters take the place of the panel's own.
draw_panel <- function(panel, title_line, ...) {
  given <- list(...)
  for (side in c("x", "y")) {
    panel[[side]]$limits <- given[[paste0(side, "lim")]] %||% panel[[side]]$limits
    if (!is.null(given[["log"]])) panel[[side]]$log <- grepl(side, given[["log"]])
  }
  if (!is.null(given[["log"]])) panel$y$spacing <- NULL
  if (!is.null(panel$y$spacing)) given$ylim <- NULL
  panel <- spaced_panel(panel)
  draw_frame(panel, title_line, given)
  shapes <- panel_shapes(panel)
  by_piece(shapes$bars, function(bars) {
    fill <- band_colour(bars$colour)
    graphics::rect(bars$xmin, 0, bars$xmax, bars$y, col = fill, border = "white")
  })
  by_piece(shapes$polygons, function(band) {
    graphics::polygon(band$x, band$y, col = band_colour(band$colour[1]), border = NA)
  })
  # Lines go over a crowd of points, and under a few.
  if (shapes$size < 0.5) draw_marks(shapes)
  by_piece(shapes$lines, function(line) {
    graphics::lines(line$x, line$y, col = line$colour[1], lty = line$line[1], lwd = line$width[1])
  })
  if (shapes$size >= 0.5) draw_marks(shapes)
  graphics::box(col = "grey40")
}

by_piece <- function(layer, draw) {
  if (!is.null(layer)) lapply(split(layer, match(layer$piece, layer$piece)), draw)
}

draw_frame <- function(panel, title_line, given) {
  ticks <- lapply(panel[c("x", "y")], axis_ticks)
  # Long numbers would run into the axis's label if they were upright.
  upright <- max(nchar(names(ticks$y)), 0) <= 4
  settings <- utils::modifyList(list(
    x = panel$x$limits, y = panel$y$limits, type = "n", xlab = "", ylab = "",
    axes = FALSE, log = paste0(if (panel$x$log) "x", if (panel$y$log) "y", "")
  ), given[!names(given) %in% c("main", "xlab", "ylab", "axes")])
  do.call(graphics::plot.default, settings, quote = TRUE)
  styled <- function(draw, defaults, pattern) {
    do.call(draw, utils::modifyList(defaults, given[grep(pattern, names(given))]), quote = TRUE)
  }
  graphics::abline(v = ticks$x, h = ticks$y, col = "grey93")
  for (side in seq_len(if (isFALSE(given[["axes"]])) 0 else 2)) {
    styled(graphics::axis, list(
      side = side, at = ticks[[side]], labels = names(ticks[[side]]), las = as.numeric(upright),
      col = "grey40", tcl = -0.3, cex.axis = 0.85
    ), "[.]axis$|^(las|[xy]axt|tcl|family)$")
  }
  titled <- function(name, text, line, side, pattern) {
    text <- given[[name]] %||% text
    # A label is centred on the plot, so it may reach as far into one margin as into the other.
    room <- graphics::par("pin")[side] + 1.8 * min(graphics::par("mai")[c(3, 5) - side])
    font <- if (name == "main") 2 else 1
    width <- if (is.character(text)) graphics::strwidth(text, "inches", font = font)
    label <- fitted_label(text, max(width, 0) / room)
    own <- list(line = line, cex.main = label$size, cex.lab = label$size * graphics::par("cex.lab"))
    own[[name]] <- label$text
    styled(graphics::title, own, paste0("^family$|", pattern))
  }
  lines <- (given[["mgp"]] %||% graphics::par("mgp"))[1]
  if (!isFALSE(given[["ann"]])) titled("xlab", panel$x$label, lines, 1, "[.]lab$")
  titled("ylab", panel$y$label, max(lines, 2.8), 2, "[.]lab$")
  titled("main", panel$title, title_line, 1, "[.]main$")
}

draw_marks <- function(shapes) {
  points <- shapes$points
  graphics::points(points$x, points$y, pch = points$shape, col = points$colour, cex = shapes$size)
  by_piece(shapes$arrows, function(own) {
    graphics::arrows(own$x, own$y, own$xend, own$yend, 0.05 * shapes$size, col = own$colour)
  })
  by_piece(shapes$labels, function(own) {
    graphics::text(own$x, own$y, own$label, pos = ifelse(own$below, 1, 3), offset = 0.4, cex = 0.7)
  })
}

# Sets the keys in centred rows of at most this width. Lengths are in inches.
flow_legend <- function(series, width, cex) {
  step <- 1.1 * graphics::par("cin")[2] * graphics::par("cex") * cex
  widths <- graphics::strwidth(series$series, "inches", cex) + 2.4 * step
  row <- left <- numeric(length(widths))
  for (k in seq_along(widths)[-1]) {
    full <- left[k - 1] + widths[k - 1] + widths[k] > width
    row[k] <- row[k - 1] + full
    left[k] <- if (full) 0 else left[k - 1] + widths[k - 1]
  }
  rows <- length(unique(row))
  list(
    series = series, left = left - ave(widths, row, FUN = sum) / 2 + 0.3 * step, step = step,
    middle = (rows - row - 0.2) * step, cex = cex, height = if (rows > 0) (rows + 0.4) * step else 0
  )
}

draw_legend <- function(legend, centre, bottom) {
  keys <- legend$series
  if (nrow(keys) == 0) return(invisible())
  old <- graphics::par(xpd = NA)
  on.exit(graphics::par(old))
  x <- function(steps) graphics::grconvertX(centre + legend$left + steps * legend$step, "inches")
  y <- function(steps) graphics::grconvertY(bottom + legend$middle + steps * legend$step, "inches")
  only <- function(shown, colour = keys$colour) ifelse(shown, colour, NA)
  graphics::rect(
    x(0), y(-0.35), x(1.4), y(0.35), col = only(keys$band, band_colour(keys$colour)), border = NA
  )
  graphics::segments(x(0), y(0), x(1.4), y(0), keys$colour, keys$line, keys$width)
  graphics::arrows(x(0.4), y(0), x(1.2), y(0), 0.045, col = only(keys$arrow))
  graphics::points(x(0.7), y(0), pch = keys$shape, col = keys$colour, cex = legend$cex)
  graphics::text(x(1.65), y(0), keys$series, adj = 0, cex = legend$cex)
}

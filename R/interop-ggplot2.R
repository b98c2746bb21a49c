# Draws the panels of plot-panel.R with ggplot2.

# nolint start: object_name_linter.

#' @rdname plot.smvbs_fit
#' @method autoplot smvbs_fit
#' @exportS3Method ggplot2::autoplot smvbs_fit
autoplot.smvbs_fit <- function(object, which = NULL, level = 0.95, ...) {
  autoplot.smvbs_pictures(pictures_smvbs(object, which, level, ...))
}

#' @rdname profile.smvbs_fit
#' @method autoplot smvbs_profile
#' @exportS3Method ggplot2::autoplot smvbs_profile
autoplot.smvbs_profile <- function(object, level = 0.95, ...) {
  autoplot.smvbs_pictures(curve_panels(object, check_level(level)), ...)
}

#' @rdname forecast_smvbs
#' @method autoplot smvbs_forecast
#' @exportS3Method ggplot2::autoplot smvbs_forecast
autoplot.smvbs_forecast <- function(object, ...) {
  autoplot.smvbs_pictures(forecast_panels(object), ...)
}

# Panels have axes of their own kinds, which facets cannot. So several are the first one's ggplot,
# which carries the others and prints them beside it.
#' @rdname pictures_smvbs
#' @method autoplot smvbs_pictures
#' @exportS3Method ggplot2::autoplot smvbs_pictures
autoplot.smvbs_pictures <- function(object, ...) {
  check_no_dots(...)
  plots <- lapply(unname(object), panel_ggplot)
  first <- plots[[1]]
  if (length(plots) == 1) return(first)
  attr(first, "others") <- plots[-1]
  attr(first, "legend") <- page_legend(object)
  class(first) <- c("smvbs_ggplots", class(first))
  first
}

# nolint end

# As aes(), from the names of columns.
mapped <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

panel_ggplot <- function(panel) {
  panel <- spaced_panel(panel)
  shapes <- panel_shapes(panel)
  scale <- function(axis, plain, log) {
    ticks <- axis_ticks(axis)
    (if (axis$log) log else plain)(
      breaks = unname(ticks), labels = names(ticks), minor_breaks = NULL,
      expand = ggplot2::expansion(0.04), guide = ggplot2::guide_axis(check.overlap = TRUE)
    )
  }
  right <- max(5.5, 5 * tick_overhang(panel$x))
  title <- panel$title
  if (is.character(title)) title <- paste(strwrap(title, 45), collapse = "\n")
  ggplot2::ggplot(mapping = mapped(x = "x", y = "y")) + ggplot_layers(shapes) +
    ggplot_legend(panel$series, panel$x$limits[1], panel$y$limits[1]) +
    scale(panel$x, ggplot2::scale_x_continuous, ggplot2::scale_x_log10) +
    scale(panel$y, ggplot2::scale_y_continuous, ggplot2::scale_y_log10) +
    ggplot2::coord_cartesian(panel$x$limits, panel$y$limits) +
    ggplot2::labs(x = panel$x$label, y = panel$y$label, title = title) +
    ggplot2::theme(plot.margin = ggplot2::margin(5.5, right, 5.5, 5.5))
}

# The plot, with labels that fit in a figure of this `size` in inches, at this size of type.
with_fitted_labels <- function(plot, size, points) {
  rooms <- pmax(size[c(1, 1, 2)] - c(4.5, 4.5, 3) * points / 72, 0.1)
  labels <- Map(function(name, room, points) {
    text <- plot$labels[[name]]
    if (!is.character(text)) return(fitted_label(text, 1))
    type <- grid::textGrob(text, gp = grid::gpar(fontsize = points))
    fitted_label(text, grid::convertWidth(grid::grobWidth(type), "inches", TRUE) / room)
  }, c(title = "title", x = "x", y = "y"), rooms, points * c(1.2, 1, 1))
  sizes <- Map(function(label, usual) {
    if (label$size < 1) ggplot2::element_text(size = usual * points * label$size)
  }, labels, c(1.2, 1, 1))
  names(sizes) <- c("plot.title", "axis.title.x", "axis.title.y")
  plot + do.call(ggplot2::labs, Filter(length, lapply(labels, `[[`, "text"))) +
    do.call(ggplot2::theme, Filter(length, sizes))
}

ggplot_layers <- function(shapes) {
  layer <- function(geom, data, mapping, ...) {
    if (!is.null(data)) geom(mapping, data, ..., show.legend = FALSE, na.rm = TRUE)
  }
  coloured <- function(...) mapped(colour = "series", ...)
  lines <- layer(
    ggplot2::geom_path, shapes$lines, coloured(group = "piece"),
    linetype = shapes$lines$line, linewidth = 0.4 * shapes$lines$width
  )
  marks <- list(
    layer(
      ggplot2::geom_point, shapes$points, coloured(),
      shape = shapes$points$shape, size = 2 * shapes$size
    ),
    layer(
      ggplot2::geom_segment, shapes$arrows, coloured(xend = "xend", yend = "yend"),
      linewidth = 0.35, arrow = grid::arrow(length = grid::unit(0.05 * shapes$size, "inches"))
    ),
    layer(
      ggplot2::geom_text, shapes$labels, mapped(label = "label"),
      vjust = ifelse(shapes$labels$below, 1.8, -0.8), size = 2.8
    )
  )
  c(
    layer(
      ggplot2::geom_rect, shapes$bars,
      mapped(xmin = "xmin", xmax = "xmax", ymax = "y", fill = "series"),
      ymin = 0, alpha = 0.17, colour = "white", inherit.aes = FALSE
    ),
    layer(
      ggplot2::geom_polygon, shapes$polygons, mapped(fill = "series", group = "piece"), alpha = 0.17
    ),
    if (shapes$size < 0.5) c(marks, lines) else c(lines, marks)
  )
}

# One key for each series, which an unseen layer draws from all of its styles.
ggplot_legend <- function(series, x, y, ...) {
  listed <- series[series$listed, ]
  values <- setNames(series$colour, series$series)
  guide <- ggplot2::guide_legend(
    override.aes = as.list(listed[c("shape", "line", "width", "band", "arrow")]), ...
  )
  list(
    ggplot2::geom_point(
      mapped(colour = "series"), data.frame(series = series$series, x, y),
      alpha = 0, key_glyph = legend_key
    ),
    ggplot2::scale_colour_manual(
      NULL, values = values, breaks = listed$series, guide = if (nrow(listed) > 0) guide else "none"
    ),
    ggplot2::scale_fill_manual(values = values, guide = "none"),
    ggplot2::theme(legend.key = ggplot2::element_blank())
  )
}

legend_key <- function(data, params, size) {
  pen <- function(...) grid::gpar(col = data$colour, ...)
  grid::grobTree(
    if (data$band) {
      grid::rectGrob(height = 0.7, gp = grid::gpar(col = NA, fill = band_colour(data$colour)))
    },
    grid::segmentsGrob(0, 0.5, 1, 0.5, gp = pen(lty = data$line, lwd = data$width)),
    if (data$arrow) {
      head <- grid::arrow(length = grid::unit(0.045, "inches"))
      grid::segmentsGrob(0.2, 0.5, 0.8, 0.5, arrow = head, gp = pen())
    },
    if (!is.na(data$shape)) {
      middle <- grid::unit(0.5, "npc")
      grid::pointsGrob(middle, middle, data$shape, gp = pen(fontsize = 7))
    }
  )
}

#' @export
print.smvbs_ggplots <- function(x, newpage = is.null(vp), vp = NULL, ...) {
  first <- x
  class(first) <- setdiff(class(x), "smvbs_ggplots")
  plots <- c(list(first), attr(x, "others"))
  # The caller's viewport has no next page.
  pages <- if (newpage) in_pages(plots) else list(plots)
  if (length(pages) > 1 && grDevices::dev.interactive(TRUE)) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked))
  }
  for (page in pages) {
    if (newpage) grid::grid.newpage()
    print_page(page, page_shape(length(pages[[1]])), attr(x, "legend"), first$theme, vp)
  }
  ggplot2::set_last_plot(x)
  invisible(x)
}

# Type shrinks on a crowded page, as it does in base graphics.
print_page <- function(plots, shape, series, theme, vp) {
  grid::pushViewport(if (is.null(vp)) grid::viewport() else vp)
  on.exit(grid::popViewport())
  grid::grid.rect(gp = grid::gpar(col = NA, fill = "white"))
  inches <- function(convert, length = grid::unit(1, "npc")) convert(length, "inches", TRUE)
  points <- theme$text$size %||% ggplot2::theme_get()$text$size %||% 11
  points <- points * if (shape[2] > 2) 0.7 else if (shape[1] > 1) 0.85 else 1
  type <- ggplot2::theme(text = ggplot2::element_text(size = points))
  legend <- legend_grob(series, theme, type, 72 * inches(grid::convertWidth) / points)
  top <- grid::unit(4, "pt")
  if (!is.null(legend)) top <- top + sum(legend$heights)
  size <- c(inches(grid::convertWidth), inches(grid::convertHeight, grid::unit(1, "npc") - top))
  heights <- grid::unit.c(top, grid::unit(rep(1, shape[1]), "null"))
  cell <- function(row, column) grid::viewport(layout.pos.row = row, layout.pos.col = column)
  grid::pushViewport(
    grid::viewport(layout = grid::grid.layout(shape[1] + 1, shape[2], heights = heights))
  )
  on.exit(grid::popViewport(2))
  grid::grid.draw(grid::grobTree(legend, vp = cell(1, seq_len(shape[2]))))
  for (k in seq_along(plots) - 1) {
    plot <- plots[[k + 1]]
    own <- ggplot2::theme(legend.position = "none", plot.margin = plot$theme$plot.margin)
    plot$theme <- theme
    plot <- with_fitted_labels(plot + type + own, size / rev(shape), points)
    print(plot, vp = cell(k %/% shape[2] + 2, k %% shape[2] + 1))
  }
}

# Its rows are no wider than `room`, in ems.
legend_grob <- function(series, theme, type, room) {
  if (nrow(series) == 0 || identical(theme$legend.position, "none")) return(NULL)
  plot <- ggplot2::ggplot(mapping = mapped(x = "x", y = "y"))
  plot$theme <- theme
  widths <- 0.45 * nchar(series$series) + 4
  fits <- function(across) sum(tapply(widths, seq_along(widths) %% across, max)) < room
  across <- Find(fits, rev(seq_along(widths))) %||% 1
  table <- ggplot2::ggplotGrob(
    plot + ggplot_legend(series, 0, 0, byrow = TRUE, ncol = across) + type +
      ggplot2::theme(legend.position = "top", legend.key.height = grid::unit(10, "pt"))
  )
  Find(function(grob) inherits(grob, "gtable"), table$grobs[grep("guide-box", table$layout$name)])
}

#' @export
plot.smvbs_ggplots <- print.smvbs_ggplots

probability_panels <- function(fit, settings) {
  together <- if (!is.null(fit$data$modes) && !settings$candidates) modes_panels(fit, settings)
  if (!is.null(together)) return(together)
  data <- fit$data <- counted_rows(fit$data)
  conditions <- fitted_conditions(fit, settings$data)
  law <- distribution_at(fit)
  scores <- if (hides_entries(fit)) conditional_scores(fit)
  columns <- settings$columns
  further <- further_conditions(fit, settings$newdata, conditions)
  sets <- Map(
    probability_groups, present_rows(data)[columns], columns, further[columns],
    MoreArgs = list(data = data, conditions = conditions, law = law, scores = scores)
  )
  # The panels share their probabilities, and so their predictions, and each group's style.
  p <- paper_probabilities(sets, columns, law)
  labels <- unique(unlist(lapply(sets, `[[`, "labels")))
  series <- new_series(
    labels, rep_len(c(colours$groups, colours$spare), length(labels)),
    ifelse(labels %in% unlist(lapply(sets, function(set) set$points$series)), 1, NA) *
      rep_len(c(16, 17, 15, 18, 1, 2, 0, 5), length(labels)),
    line = 1, width = 1.3
  )
  percent <- if (is_complete(data)) "Cumulative percent" else "Percent failed"
  quantiles <- quantile_source(fit, settings)
  rivals <- if (settings$candidates) drawn_candidates(fit$sharing$fit %||% fit)
  others <- lapply(rivals, quantile_source, list(method = "none"))
  if (length(rivals) > 0) {
    styles <- seq_along(rivals) - 1
    series <- rbind(series, new_series(
      names(rivals), c(colours$curves[2:3], colours$spare)[styles %% 6 + 1], line = styles %% 5 + 2,
      width = 1.3
    ))
  }
  Map(function(set, k, label) {
    found <- quantiles(k, set$conditions, p)
    paper <- probability_paper(law, set$cells, k, range(p))
    curves <- data.frame(series = rep(set$labels, each = length(p)), p, y = paper(p))
    further <- !curves$series %in% set$labels[seq_len(set$tested)]
    # A line may run far beyond what was seen.
    reach <- pmin(pmax(found$estimate, set$span[1] / 10), set$span[2] * 10)
    # With no failure there is only a bound to show.
    if (nrow(set$points) == 0) reach <- c(reach, set$span, found$lower, found$upper)
    label <- paste0(
      label, if (!is.null(scores)) ", standardised",
      if (!is.null(data$steps)) ", as if the first step had gone on",
      if (set$early > 0) paste0(" (", counted(set$early, "early failure"), " not shown)")
    )
    lines <- Map(function(quantiles, name) {
      x <- quantiles(k, set$conditions, p)$estimate
      data.frame(series = name, curves[-1], x, piece = match(curves$series, set$labels))
    }, others, names(others))
    panel <- new_panel(
      new_axis(label, c(set$points$x, reach, found$estimate[further]), TRUE),
      new_axis(percent, curves$y, ticks = percent_ticks(paper, range(p))), series,
      points = cbind(set$points, y = paper(set$points$p)),
      lines = do.call(rbind, c(unname(lines), list(cbind(curves, x = found$estimate, piece = 0)))),
      title = law_title(fit, law, set$cells, k)
    )
    with_bands(panel, curves, found, settings, clear_bands(found, set))
  }, sets, columns, cell_labels(data)[columns])
}

# The fits of the other margins, and of any other model that the data cannot rule out. The best is
# first, and their names say how their AIC differs from the fit's.
drawn_candidates <- function(fit) {
  open <- union(fit$choice$open, "margin")
  count <- length(fit$data$columns)
  plain <- lapply(names(margin_families), function(law) {
    candidate_model(fit, law_changes(fit, rep(law, count), character(count), open), open)["changes"]
  })
  names(plain) <- vapply(margin_families, `[[`, "", "label")
  wanted <- c(fit$choice$plausible, lapply(plain, `[[`, "changes"))
  wanted <- Filter(length, wanted[!duplicated(names(wanted))])
  rivals <- lapply(wanted, refitted_candidate, fit)
  lost <- c(names(rivals)[lengths(rivals) == 0], names(plain)[lengths(plain) == 0])
  if (length(lost) > 0) {
    warn("candidate", "The picture leaves out ", toString(lost), ", which could not be fitted.")
  }
  rivals <- Filter(length, rivals)
  gaps <- vapply(rivals, AIC, 0) - AIC(fit)
  setNames(rivals, sprintf("%s (AIC %+.1f)", names(rivals), gaps))[order(gaps)]
}

# The law of coordinate k and its parameters. A shape or a scale that has a formula is given for the
# groups of these `cells`, in the legend's order.
law_title <- function(fit, law, cells, k) {
  data <- fit$data
  j <- min(k, length(data$columns))
  constants <- Filter(function(role) !has_terms(data, role), margin_roles(data))
  at <- unlist(lapply(constants, margin_positions, data = data, j = j))
  values <- as.list(fit$coefficients[at])
  names(values) <- sub("[.].*", "", names(values))
  if (scales_time(data) && !fit$boundary) {
    for (role in setdiff(c("shape", "scale"), constants)) {
      unit <- if (role == "scale") law$model$origin[j] else 1
      values[[parameter_labels(data, role)[j]]] <- unit * exp(law$parameters[[role]][cells])
    }
  }
  usual <- margin_field(data, "usual_shape")[[j]]
  own <- match(parameter_labels(data, "shape")[j], names(values))
  if (!is.null(usual) && !is.na(own)) {
    values <- c(list(shape = usual$value(values[[own]])), values[-own])
  }
  text <- vapply(values, function(x) {
    x <- signif(x, 3)
    toString(plain_text(if (length(unique(x)) == 1) x[1] else x))
  }, "")
  generator <- used_generators(fit)[min(j, length(used_generators(fit)))]
  paste0(
    sub("^(.)", "\\U\\1", margin_field(data, "label")[[j]], perl = TRUE),
    if (!all_normal(generator)) paste0(", ", generator_label(generator), " generator"),
    if (length(text) > 0) paste0(": ", paste(names(text), "=", text, collapse = "; "))
  )
}

# The lines whose bands are drawn. More than four bands that overlap cannot be told apart, so then a
# tested group keeps its own only if that is clear of the others where they are narrowest. Those
# from `newdata` come first, and then the longer lives, which are nearer to use.
clear_bands <- function(found, set) {
  count <- length(set$labels)
  if (count <= 4) return(set$labels)
  limits <- lapply(found, function(x) matrix(log(x), ncol = count))
  meet <- function(j, k) {
    apart <- limits$lower[, j] > limits$upper[, k] | limits$lower[, k] > limits$upper[, j]
    !any(apart, na.rm = TRUE)
  }
  kept <- seq_len(count)[-seq_len(set$tested)]
  for (k in order(-limits$estimate[1, seq_len(set$tested)])) {
    if (!any(vapply(kept, meet, NA, k))) kept <- c(kept, k)
  }
  set$labels[kept]
}

# They reach the B10 life, unless left censoring hides the early times, or a cure rules it out.
paper_probabilities <- function(sets, columns, law) {
  p <- unlist(lapply(sets, function(set) set$points$p))
  if (length(p) == 0) p <- c(0.02, 0.6)
  failing <- if (length(share_roles(law)) > 0) {
    unlist(Map(function(set, k) {
      vapply(set$cells, function(cell) {
        1 - ask_margin(cell_law(law, cbind(cell)), k, "survival", Inf)
      }, 0)
    }, sets, columns))
  }
  early <- if (min(p) < 0.3) min(0.1, max(failing %||% 1))
  z <- qnorm(range(p, early)) + c(-0.3, 0.2)
  # A line levels off at the share that can fail, and needs more points there.
  levelling <- qnorm(c(0.7, 0.85, 0.95, 0.99, 0.9999) * rep(unique(failing), each = 5))
  pnorm(sort(c(seq(z[1], z[2], length.out = 21), levelling[levelling > z[1] & levelling < z[2]])))
}

# The groups of coordinate k: their `conditions`, `labels`, one of their `cells` each, and `points`.
probability_groups <- function(own, k, newdata, data, conditions, law, scores) {
  weights <- row_weights(data)[own$rows]
  conditions <- conditions[own$rows, , drop = FALSE]
  varying <- vapply(conditions, function(x) NROW(unique(x)) > 1, NA)
  groups <- condition_groups(conditions)
  pooled <- length(groups) > length(colours$groups)
  if (pooled) groups <- list(seq_along(weights))
  scales <- law$parameters$scale[own$cells]
  centres <- vapply(groups, function(at) {
    # As in typical_law(), times move to the least cured share or the highest stress.
    shares <- law$parameters[share_roles(law)[1]][[1]][own$cells[at]]
    if (!is.null(shares)) at <- at[shares == min(shares)]
    at[central(scales[at], weights[at])]
  }, 0)
  labels <- "All units"
  if (any(varying)) labels <- condition_labels(conditions[centres, varying, drop = FALSE])
  if (pooled) labels <- paste("All, moved to", labels)
  found <- Map(function(at, centre) {
    group_positions(data, own$cells[at], own$cells[centre], weights[at], law, k, scores)
  }, groups, centres)
  conditions <- conditions[centres, , drop = FALSE]
  if (!is.null(newdata)) {
    further <- completed_conditions(newdata, conditions[1, , drop = FALSE])
    added <- condition_labels(further[varying | names(further) %in% names(newdata)])
    conditions <- rbind(conditions, further[!added %in% labels, , drop = FALSE])
    labels <- union(labels, added)
  }
  list(
    conditions = conditions, labels = labels, cells = own$cells[centres], tested = length(groups),
    early = sum(vapply(found, `[[`, 0, "early")),
    span = range(vapply(found, `[[`, numeric(2), "span")),
    points = do.call(rbind, Map(function(label, group) {
      data.frame(series = rep(label, nrow(group$steps)), x = group$steps$at, p = group$steps$p)
    }, labels[seq_along(found)], found, USE.NAMES = FALSE))
  )
}

# The plotting positions of `cells`, moved to the distribution of the cell `centre`.
group_positions <- function(data, cells, centre, weights, law, k, scores) {
  own <- cell_law(law, cbind(cells))
  reference <- cell_law(steady_law(law), cbind(centre))
  target <- law_rows(reference, rep(1, length(cells)))
  limits <- if (is.null(scores)) {
    limits <- list(data$lower, data$upper %||% data$lower, data$entry %||% (0 * data$lower))
    lapply(limits, function(x) moved_times(x[cells], own, target))
  } else {
    c(lapply(scores, function(z) score_times(z[cells], reference, k)), list(0 * cells))
  }
  entry <- limits[[3]]
  start <- stable_start(limits[[1]], weights, entry)
  kept <- limits[[1]] > start | start == 0
  steps <- plotting_positions(limits[[1]][kept], limits[[2]][kept], weights[kept], entry[kept])
  steps$p <- 1 - (1 - steps$p) * ask_margin(reference, k, "survival", start)
  seen <- c(limits[[1]], limits[[2]])
  list(
    steps = shown_positions(steps), span = range(seen[seen > 0 & seen < Inf]),
    early = sum(weights[!kept & limits[[2]] < Inf])
  )
}

# The height of a probability is the log of its quantile, for a scale of 1 and no cure. Where
# alpha is infinite, that is finite on one side of the median only, and the latent score may serve.
probability_paper <- function(law, cells, k, p) {
  typical <- typical_law(without_parts(law), cells)
  paper <- all_families[[typical$model$margins]]$paper
  if (!is.null(paper)) {
    typical$model$margins <- paper
    typical$parameters <- typical$parameters[c("shape", "scale")]
  }
  side <- law$side[cells] %||% 0
  if (any(side != 0)) {
    if (any(outer(side, score_quantiles(law, k, p)) > -0.1)) {
      return(function(p) score_quantiles(law, k, p))
    }
    typical$side <- cbind(side[1])
  }
  function(p) log(ask_margin(typical, k, "quantile", p))
}

# Round percents, the roundest first, as long as they keep their distance.
percent_ticks <- function(paper, range) {
  small <- 10^-(2:8)
  p <- c(0.1, 0.5, 0.9, small, 1 - small, 0.05, 0.2, 0.8, 0.95, 0.3, 0.7, 0.02, 0.98, 0.4, 0.6)
  p <- c(p, 5 * small[-1], 2 * small[-1])
  p <- p[p >= range[1] & p <= range[2]]
  heights <- paper(p)
  kept <- logical(length(p))
  for (k in seq_along(p)) kept[k] <- all(abs(heights[k] - heights[kept]) > diff(paper(range)) / 18)
  labels <- plain_text(formatC(100 * p[kept], digits = 6, format = "f", drop0trailing = TRUE))
  sort(setNames(heights[kept], labels))
}

# Those that probability paper can show, and no more than a picture needs.
shown_positions <- function(positions) {
  positions <- positions[positions$p < 1 - 1e-9, ]
  positions[spread_ranks(nrow(positions)), ]
}

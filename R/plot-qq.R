qq_panels <- function(fit, settings) {
  fit$data <- counted_rows(fit$data)
  censored <- any(cell_kinds(fit$data)$censored)
  found <- (if (censored) censored_qq else complete_qq)(fit, settings$level, settings$columns)
  envelope <- band_label(settings$level, "envelope")
  series <- rbind(
    new_series("Residual", colours$data, shape = 16, listed = FALSE),
    new_series(envelope, colours$fit, line = 1, width = 1, band = TRUE)
  )
  Map(function(qq, title) {
    x <- new_axis("Normal quantile", if (nrow(qq$points) > 0) qq$points$x else 0)
    y <- new_axis("Quantile residual", c(qq$points$y, x$limits, qq$band$ymin, qq$band$ymax))
    new_panel(
      x, y, series,
      points = with_series("Residual", qq$points), bands = with_series(envelope, qq$band),
      lines = data.frame(series = envelope, x = x$limits, y = x$limits), title = title
    )
  }, found, cell_labels(fit$data)[settings$columns])
}

# For each coordinate, its `points` and the `band` of their order statistics.
complete_qq <- function(fit, level, columns) {
  scores <- normal_scores(fit)
  weights <- array(row_weights(fit$data), dim(scores))
  lapply(coordinate_cells(fit$data)[columns], function(own) {
    present <- own[!is.na(scores[own])]
    values <- scores[present]
    merged <- merged_rows(cbind(values), weights[present])
    n <- max(round(sum(merged$weights)), length(merged$rows))
    ranks <- spread_ranks(n)
    # As ppoints(n)[ranks], without a value for every rank.
    shift <- if (n <= 10) 3 / 8 else 1 / 2
    x <- qnorm((ranks - shift) / (n + 1 - 2 * shift))
    limit <- function(p) qnorm(qbeta(p, ranks, n + 1 - ranks))
    list(
      points = data.frame(x, y = values[row_at_share(merged, pmin((ranks - 0.5) / n, 1 - 1e-15))]),
      band = data.frame(x, ymin = limit((1 - level) / 2), ymax = limit((1 + level) / 2))
    )
  })
}

# The band holds the plotting positions that simulated data have at each residual.
censored_qq <- function(fit, level, columns) {
  data <- replicated_data(fit$data, "A QQ plot of censored data")
  job <- simulation_job(fit, data, c(0, 0), counted = TRUE)
  law <- distribution_at(fit, own_covariates(job$data))
  kinds <- cell_kinds(job$data)
  cells <- lapply(present_rows(job$data)[columns], `[[`, "cells")
  positions <- function(data) {
    drawn <- with_shared_causes(replace(fit, "data", list(data)), least_drawn_share)
    # Counts and shared causes give each sample its own rows.
    has_own_rows <- !is.null(drawn$data$weights)
    if (has_own_rows) cells <- lapply(present_rows(drawn$data)[columns], `[[`, "cells")
    scores <- limit_scores(drawn, if (has_own_rows) distribution_at(drawn) else law)
    weights <- array(row_weights(drawn$data), dim(drawn$data$lower))
    lapply(cells, function(own) {
      plotting_positions(scores$lower[own], scores$upper[own], weights[own], tolerance = 1e-4)
    })
  }
  points <- lapply(positions(job$data), shown_positions)
  heights <- Map(function(steps, own) {
    at <- steps$at[unique(ceiling(seq_len(200) * nrow(steps) / 200))]
    # An estimate from intervals says nothing between its steps.
    exact <- !any(kinds$censored[own] & job$data$upper[own] < Inf)
    if (!exact || length(at) == 0) return(at)
    seq(min(at, qnorm(steps$p)) - 0.2, max(at, qnorm(steps$p)) + 0.2, length.out = 50)
  }, points, cells)
  replicates <- min(max(ceiling(10 / (1 - level) - 1e-6), 200), 2000) - 1
  simulated <- with_progress("Simulating", replicates, lapply(seq_len(replicates) - 1, function(r) {
    progress_step()
    Map(function(steps, at) {
      c(0, steps$after)[findInterval(at + 1e-9, steps$at) + 1]
    }, positions(replicate_data(job, r)), heights)
  }))
  lapply(seq_along(cells), function(k) {
    shares <- matrix(unlist(lapply(simulated, `[[`, k)), ncol = replicates)
    limit <- function(p) qnorm(apply(shares, 1, quantile, p, names = FALSE, type = 6))
    list(
      points = data.frame(x = qnorm(points[[k]]$p), y = points[[k]]$at),
      band = if (length(heights[[k]]) > 0) {
        data.frame(y = heights[[k]], xmin = limit((1 - level) / 2), xmax = limit((1 + level) / 2))
      }
    )
  })
}

least_eigenvalue <- function(joint) {
  min(eigen(correlation_matrix(joint), TRUE, only.values = TRUE)$values)
}

correlation_end <- new_joint_end(
  "rho", "singular correlation",
  # A correlation is at the end of its range if that is what makes the matrix singular.
  limit = function(values, data) {
    ends <- rho_range(data)
    nearest <- ifelse(values > mean(ends), ends[2], ends[1])
    if (length(values) == 1) return(nearest)
    least <- max(least_eigenvalue(list(size = coordinate_count(data), rho = values)), 1e-12)
    ifelse(abs(values - nearest) < min(100 * least, 1e-3), nearest, values)
  },
  boundary = function(fit) {
    values <- fit$coefficients[fit$kinds == "rho"]
    cause <- if (has_clusters(fit$data) && values < 0) {
      paste("That is the least correlation that", coordinate_count(fit$data), "rows can share.")
    } else {
      "Competing risks often do this, as no unit shows both of its lifetimes."
    }
    singular_boundary(values[values %in% rho_range(fit$data)], cause)
  }
)

level_end <- new_joint_end(
  "level_rho", "singular correlation",
  limit = function(values, data) {
    ranges <- level_rho_range(data)
    nearest <- ifelse(values > rowMeans(ranges), ranges[, 2], ranges[, 1])
    gaps <- abs(values - nearest)
    ifelse(gaps <= max(min(gaps), 1e-6), nearest, values)
  },
  boundary = function(fit) {
    values <- fit$coefficients[fit$kinds == "level_rho"]
    singular_boundary(values[rowSums(values == level_rho_range(fit$data)) > 0])
  }
)

serial_end <- new_joint_end(
  "serial_rho", "singular correlation",
  limit = function(values, data) sign(values),
  boundary = function(fit) {
    cause <- "Censoring can do this, if no unit shows that its rows differ."
    singular_boundary(fit$coefficients[fit$kinds == "serial_rho"], cause)
  }
)

singular_boundary <- function(extreme, cause = NULL) {
  listed <- toString(plain_text("`", names(extreme), "` = ", signif(extreme, 4)))
  advice <- plain_text(
    "The likelihood is greatest where the correlation matrix is singular",
    if (length(extreme) > 0) paste0(", with ", listed), ", so there are no standard errors."
  )
  new_boundary(
    "the correlation is singular", paste(c(advice, cause), collapse = " "),
    "Refit with a correlation held by `fixed`.", irregular = TRUE,
    action = "Use confint() for intervals, or hold a correlation with `fixed`."
  )
}

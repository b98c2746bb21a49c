# Rows with one label can be perfectly correlated where censoring hides that they differ. The other
# ends of nested correlations are ordinary maxima.
nested_end <- new_joint_end(
  "nested_rho", "singular correlation",
  limit = function(values, data) replace(values, values > values[2] - 1e-6, 1),
  boundary = function(fit) {
    values <- fit$coefficients[fit$kinds == "nested_rho"]
    cause <- "Censoring can do this, if no rows with the same label are seen to differ."
    singular_boundary(values[values == 1], cause)
  }
)

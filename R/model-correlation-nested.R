# Groups within a unit: its rows have rho, and those that also share a label have rho.<variable>.
# A row's position is the number of its label, which means nothing outside its unit.

nested_structure <- list(
  blocks = list(nested_rho = new_block(
    "dependence", function(data) c("rho", paste0("rho.", correlation_name(data$long$correlation))),
    range = function(data) c(0, 1), reach = 10, null = 0, pairwise = TRUE
  )),
  term = function(group) "nested",
  positions = function(values, correlation) {
    group_codes(values, correlation_name(correlation))$codes - 1
  },
  correlations = function(joint, first, second) joint$nested_rho[1 + (first == second)],
  pair_labels = function(correlation, first, second) {
    paste(c("Different", "Same"), correlation_name(correlation))[1 + (first == second)]
  },
  phrase = function(correlation) {
    paste0("nested, with groups of `", correlation_name(correlation), "` within a unit")
  },
  core = function(model, data) list(name = "nested")
)

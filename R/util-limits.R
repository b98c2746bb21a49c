# The sizes past which a request is refused.

limits <- list(
  columns = 500, fit_columns = 200, gaussian_columns = 50, parameters = 2000, cells = 1e9,
  draws = 1e10, replicates = 1e7, drawn_units = 1e7
)

check_size <- function(rows, columns, most_columns = limits$columns) {
  if (columns > most_columns) {
    abort(
      "There are ", big_number(columns), " columns, past the limit of ", most_columns, ".",
      if (rows > 0 && rows < columns) " Rows are observations: if the data are transposed, use t()."
    )
  }
  if (as.double(rows) * columns > limits$cells) {
    abort(
      counted(rows, "row"), " by ", counted(columns, "column"), " is past the limit of ",
      big_number(limits$cells), " cells."
    )
  }
}

# The `n` of a random generator, read as rnorm() reads it.
check_draws <- function(n, columns = 1) {
  if (length(n) != 1 && is.atomic(n) && !is.null(n)) n <- length(n)
  n <- check_count(if (is_number(n) && n >= 0) trunc(n) else n, "n", most = limits$cells)
  check_size(n, columns)
  n
}

# Each replicate keeps a value for every parameter.
most_replicates <- function(fit) min(limits$replicates, limits$cells %/% length(fit$kinds))

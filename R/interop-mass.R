# MASS leaves out a candidate that cannot be fitted, so stepAIC() would stop early without a word.
#' @exportS3Method MASS::addterm
addterm.smvbs_fit <- function(object, ...) { # nolint: object_name_linter.
  table <- NextMethod()
  for (term in row.names(table)[is.na(table$AIC)]) {
    call <- update(object, paste("~ . +", term), evaluate = FALSE)
    tryCatch(eval(call, environment(formula(object))), error = function(error) {
      abort("The term `", term, "` cannot be added. ", conditionMessage(error))
    })
  }
  table
}

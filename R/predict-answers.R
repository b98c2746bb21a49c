# What each kind of question supplies, so that any target that asks it has every kind of limit.

#   type         the evaluator's name for it
#   quantity     function(fit, grid, question, estimate): from new_quantity(), for profiles
#   answers      function(fit, grid, values, cloglog): one for each case, under those coefficients
#   tangent      function(fit, grid, link, estimate): NULL, or a quicker function of the
#                coefficients with the slopes of the linked answers
#   amended      function(limits, fit, grid, estimate, roots, method): the limits of the answers,
#                changed where the method does not hold
#   check        function(fit, p, times, interval): refuses what has no answer
#   has_limits   function(fit): false if the model leaves the answer infinite at any level
#   is_integral  whether an answer takes an integral over time
# An `estimate` has the answers under the user's fit.
question_kind <- function(type, quantity,
                          answers = function(fit, grid, values, cloglog = FALSE) {
                            logs <- log_answers(fit, grid, type, values, cloglog = cloglog)
                            check_ages_reached(logs, grid)
                          },
                          tangent = function(...) NULL, amended = function(limits, ...) limits,
                          check = function(...) NULL, has_limits = function(fit) TRUE,
                          is_integral = FALSE) {
  as.list(environment())
}

check_ages_reached <- function(logs, grid) {
  age <- if (anyNA(logs)) grid$ages[match(TRUE, is.nan(logs))]
  if (isTRUE(age > 0)) {
    abort("The fit gives no chance of outlasting ", age, ", so `survived` cannot be that.")
  }
  logs
}

# What the core profiles. It reads a prediction as the likelihood of an imagined unit, and measures
# it by the `position` that prediction/questions.h describes.
#   grid, type, variances, paths   the questions that the core is given
#   positions  function(fit, values): those of all cases, under some coefficients
#   origins    those under the fit
#   from       function(positions, cases): the answers there
#   certain    whether each case has its value under any parameters. A chance that is only too
#              small for a double, or a life that is infinite at the estimate, does not
#   rising     1 if the answer rises with the position, or else -1
#   timed      whether it is a time or a stress at which a chance is reached. The core then has to
#              be told the position from which it starts
#   anchor     for cluster_positions(), or NULL
#   amended    function(limits, roots): as for a question
#   core       NULL, or what the core is given in place of the questions
#   smooth     NULL, or the same without corners, from which the calibration is taken
#   has_ends   whether the origins already allow for with_unseen_ends()
#   starts     function(roots, cases): NULL, or further points from which those profiles may start
new_quantity <- function(grid, type, positions, origins, from, certain, rising = 1, timed = FALSE,
                         anchor = NULL, variances = NaN, paths = NULL,
                         amended = function(limits, roots) limits, core = NULL, smooth = NULL,
                         has_ends = FALSE, starts = function(roots, cases) NULL) {
  as.list(environment())
}

# The sample of a formula call, read as lm() reads it. The arguments are those of read_sample().
data_from_formula <- function(formulas, source, env) {
  formula <- formulas$scale
  check_syntax(formula)
  data <- source$columns
  if (!is.data.frame(data)) data <- explained(as_table(data), formula, data)
  source["columns"] <- list(data)
  check_split_decimals(data)
  readable <- formulas
  if (!is.null(source$size)) {
    readable <- Map(with_kept_variables, formulas, list(source), names(formulas))
  }
  groupings <- find_groupings(source$arguments, data, readable$scale)
  request <- quote(model.frame())
  found <- lapply(without_names(readable, "scale"), evaluated_frame, request, data, env)
  roles <- names(found)
  source$values <- as.list(source$values)
  for (name in c("subset", "weights")[c("subset", "weights") %in% names(source$arguments)]) {
    value <- source$values[[name]] %||% source$arguments[[name]]
    request[[name]] <- as.call(list(function(to, x) source$values[[to]] <<- x, name, value))
  }
  for (name in names(groupings)) request[[name]] <- groupings[[name]]$codes
  for (role in roles) request[[role]] <- seq_len(nrow(found[[role]]$frame))
  found$scale <- evaluated_frame(readable$scale, request, data, env)
  frame <- with_role_columns(found$scale$frame, found[roles])
  check_defined_terms(frame, found[c("scale", roles)], data)
  check_unit_weights(frame, groupings$unit$labels)
  frame <- drop_unused_levels(drop_unusable(frame, source$na_action))
  result <- frame_responses(frame)
  attr(frame, "set_aside") <- NULL
  check_frame_labels(frame, groupings)
  if (length(groupings) > 0) result$long <- frame_units(frame, groupings, result)
  frames <- role_frames(frame, found[roles])
  check_predictor_frames(frames, length(result$columns))
  for (role in names(found)) {
    result <- with_terms(result, role, frames[[role]], formulas[[role]], found[[role]]$units)
  }
  is_first <- is.null(source$size)
  source <- with_read_variables(source, result, readable, nrow(found$scale$frame))
  if (is_first) warn_of_unused_counts(result, data, source)
  result <- finish_data(result, NULL)
  if (!is.null(groupings$id)) result <- data_from_spells(result, frame, groupings)
  result$source <- source
  result
}

# Without its weights, each group of lifetimes from nevada_chart() would be one unit.
warn_of_unused_counts <- function(sample, data, source) {
  is_chart <- is.data.frame(data) && identical(names(data), c("from", "to", "count"))
  if (!is_chart || !is.null(sample$weights) || "count" %in% names(source$columns)) return()
  counts <- data[["count"]]
  sizes <- if (is.numeric(counts) && !is.object(counts)) unique(counts[which(counts > 1)])
  # The rows may have been repeated that many times already.
  if (all(tabulate(match(counts, sizes), length(sizes)) %% sizes == 0)) return()
  warn(
    "input", "The column `count` is not used, so each row is fitted as one unit. If it has the ",
    "numbers of units, give weights = count."
  )
}

frame_responses <- function(frame) {
  result <- lifetime_limits(.subset2(frame, 1))
  result$columns <- dimnames(result$lower)[[2]]
  result$rows <- attr(frame, "row.names")
  check_size(length(result$rows), length(result$columns), limits$fit_columns)
  result$na.action <- attr(frame, "na.action")
  result <- c(result, attr(frame, "set_aside"))
  weights <- model.weights(frame)
  if (!is.null(weights)) result$weights <- check_weights(weights, nrow(frame), result$rows)
  if (nrow(frame) == 0) abort_no_rows(result)
  result
}

# A variable that has several roles is looked at once.
check_frame_labels <- function(frame, groupings) {
  text <- those(frame, is_text)
  if (length(text) + length(groupings) == 0) return(invisible())
  labels <- lapply(text, unique)
  names(labels) <- sub("^[(](shape|cure)[)] ", "", names(labels))
  for (name in names(groupings)) {
    own <- groupings[[name]]
    # Times may well differ by rounding error.
    if (name == "correlation" && !is_text(own$labels)) next
    used <- tabulate(frame[[paste0("(", name, ")")]], length(own$labels)) > 0
    labels[[if (is.name(own$variable)) as.character(own$variable) else name]] <- own$labels[used]
  }
  for (name in unique(names(labels))) check_labels(labels[[name]], name)
}

frame_units <- function(frame, groupings, data) {
  of_spells <- !is.null(groupings$id)
  if (length(data$columns) > 1) {
    abort(
      "With ", if (of_spells) "`id`, each row is a spell of" else "`unit`, each row is",
      " one lifetime, but the response has the columns ", quoted(data$columns), ". Stack them, ",
      "join a unit's lifetimes with `unit`, and name their origin in `component`."
    )
  }
  # Spells form units only once they are joined.
  if (of_spells) return(NULL)
  check_spells(data, frame[["(unit)"]], groupings$unit$labels)
  codes <- lapply(setNames(nm = names(groupings)), function(name) frame[[paste0("(", name, ")")]])
  new_long(codes, groupings, data$rows)
}

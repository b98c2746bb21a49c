# The first failure of two Weibull modes, as one lifetime. Its sigma and scale are the later mode's.
# model-margins.R says what each entry means.
weibull_modes_margin <- list(
  label = "two-mode Weibull", takes_generator = FALSE, is_centred = FALSE, has_one_mode = FALSE,
  paper = "weibull",
  blocks = list(
    sigma_ratio = new_block(
      "sigma_ratio", function(data) paste0("sigma_ratio.", data$columns),
      link = list(to = function(x) log(x - 1), from = function(x) 1 + exp(x), slope = exp),
      range = function(data) c(1, Inf), reach = 20
    ),
    early_hazard = new_block(
      "early_hazard", function(data) paste0("early_hazard.", data$columns),
      link = log_link, range = positive_range, reach = 40
    )
  ),
  lines = function(values, data, digits) {
    if (has_terms(data, "shape")) return(NULL)
    sigmas <- values$shape * c(values$sigma_ratio, 1)
    scales <- if (!has_terms(data, "scale")) values$scale / c(values$early_hazard^sigmas[1], 1)
    paste0(
      c("Early", "Late"), " mode: Weibull shape ", significant(1 / sigmas, digits),
      if (!is.null(scales)) paste(", scale", significant(scales, digits))
    )
  }
)

# Draws the README's pictures.
draw <- function(name, ...) {
  grDevices::png(paste0("man/figures/", name, ".png"), width = 900, height = 640, res = 130)
  on.exit(grDevices::dev.off())
  graphics::par(mar = c(4, 4, 2, 1))
  plot(...)
}

draw("volle", smvbs::fit_smvbs(smvbs::volle), which = "contour")
data(reliability, package = "survival")
motors <- smvbs::fit_smvbs(survival::Surv(time, status) ~ I(1000 / (temp + 273.15)), imotor)
draw("motors", motors, "life-stress", newdata = data.frame(temp = 130))

# Draws the README's pictures, and makes them small with pngquant.
draw <- function(name, ...) {
  file <- paste0("vignettes/figures/", name, ".png")
  grDevices::png(file, width = 900, height = 640, res = 130)
  graphics::par(mar = c(4, 4, 2, 1))
  plot(...)
  grDevices::dev.off()
  stopifnot(system2("pngquant", c("--nofs --force --ext .png 32", file)) == 0)
}

draw("volle", smvbs::fit_smvbs(smvbs::volle), which = "contour")
data(reliability, package = "survival")
motors <- smvbs::fit_smvbs(survival::Surv(time, status) ~ I(1000 / (temp + 273.15)), imotor)
draw("motors", motors, "life-stress", newdata = data.frame(temp = 130))

# Draws the README's picture.
grDevices::png("man/figures/volle.png", width = 900, height = 640, res = 130)
graphics::par(mar = c(4, 4, 1, 1))
plot(smvbs::fit_smvbs(smvbs::volle), which = "contour")
grDevices::dev.off()

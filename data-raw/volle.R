# Builds data/volle.rda from the values printed in Section 5 of the article. Run from the root.
printed <- data.frame(
  eating = c(
    115, 100, 130, 115, 119, 100, 960, 150, 142, 180, 152, 174, 140, 147,
    105, 950, 130, 105, 117, 850, 102, 100, 920, 128, 102, 107, 860, 940
  ),
  television = c(
    175, 115, 160, 180, 143, 150, 132, 115, 870, 125, 122, 119, 100, 840,
    700, 600, 600, 800, 650, 400, 450, 960, 640, 860, 122, 730, 580, 580
  )
)

# The values of 400 or more lost a decimal point in print.
volle <- printed
volle[printed >= 400] <- printed[printed >= 400] / 10
stopifnot(sum(printed >= 400) == 21, round(colMeans(volle), 2) == c(118.14, 99.43))
save(volle, file = "data/volle.rda", compress = "xz", version = 3)

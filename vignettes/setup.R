# What all the vignettes share. Where pngquant is installed, it makes the pictures a third as large.
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3.3, dpi = 72,
  pngquant = if (nzchar(Sys.which("pngquant"))) "--nofs 32"
)
knitr::knit_hooks$set(pngquant = knitr::hook_pngquant)
set.seed(1)

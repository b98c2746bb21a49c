library(testthat)
library(smvbs)

test_check("smvbs")

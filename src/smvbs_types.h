// Rcpp includes this first in the RcppExports.cpp that it writes. That file includes all of Rcpp
// and RcppEigen, but converts only numbers and strings, so this leaves out what is slow to compile.
#pragma once

#define RCPP_NO_MODULES
#define RCPP_NO_SUGAR
#define RcppEigen__RcppEigen__h  // NOLINT(bugprone-reserved-identifier)

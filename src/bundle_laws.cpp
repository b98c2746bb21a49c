// The likelihood, the dependences and the predictions. Makevars says why they are compiled
// together.
#include "dependence_elliptical.cpp"
#include "dependence_gaussian.cpp"
#include "dependence_skew.cpp"
#include "dependence_structured.cpp"
#include "dependences.cpp"
#include "likelihood.cpp"
#include "likelihood_causes.cpp"
#include "prediction.cpp"
#include "prediction_imputation.cpp"
#include "prediction_residuals.cpp"
#include "prediction_statistics.cpp"

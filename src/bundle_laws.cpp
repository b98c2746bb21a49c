// The likelihood and the dependences. Makevars says why they are compiled together.
#include "dependence_elliptical.cpp"
#include "dependence_gaussian.cpp"
#include "dependence_skew.cpp"
#include "dependences.cpp"
#include "likelihood.cpp"

// The layers below the likelihood. Makevars says why they are compiled together.
#include "distribution_joint.cpp"
#include "distribution_normal_box.cpp"
#include "distribution_skew_box.cpp"
#include "generators.cpp"
#include "instruction_sets.cpp"
#include "linear_algebra.cpp"
#include "margins.cpp"

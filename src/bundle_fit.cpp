// The search and the bounds. Makevars says why they are compiled together.
#include "bounds_limits.cpp"
#include "bounds_root_finder.cpp"
#include "search_climber.cpp"
#include "search_fit.cpp"
#include "search_modes.cpp"

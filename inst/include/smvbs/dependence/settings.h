// What a dependence is made from.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "smvbs/generators/generator.h"

namespace smvbs {

struct DependenceSettings {
  Generators generators;  // one for each coordinate, then one for the dependence's own use
  // The numbers that the dependence's R file gave under a name, or none.
  std::function<std::vector<double>(const std::string&)> numbers;

  Index coordinates() const { return count(generators) - 1; }
};

}  // namespace smvbs

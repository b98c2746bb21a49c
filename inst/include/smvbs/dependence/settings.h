// What a dependence is made from.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "smvbs/generators/generator.h"

namespace smvbs {

struct DependenceSettings {
  Generators generators;  // one for each coordinate, then one for the dependence's own use
  std::map<std::string, std::vector<double>> values;  // what the dependence's R file gave

  // None, if there is no such name.
  std::vector<double> numbers(const std::string& name) const {
    const auto found = values.find(name);
    return found == values.end() ? std::vector<double>() : found->second;
  }

  Index coordinates() const { return count(generators) - 1; }
};

}  // namespace smvbs

// Makes a generator from the name of its family and its parameters.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "smvbs/generators/logistic1.h"
#include "smvbs/generators/logistic2.h"
#include "smvbs/generators/normal.h"
#include "smvbs/generators/power_exponential.h"
#include "smvbs/generators/student.h"

namespace smvbs {

inline std::shared_ptr<const Generator> make_generator(const std::string& family,
                                                       const std::vector<double>& parameters) {
  if (family == "normal") return std::make_shared<Normal>();
  if (family == "t") return std::make_shared<Student>(parameters.at(0), parameters.at(0));
  if (family == "cauchy") return std::make_shared<Student>(1, 1);
  if (family == "gt") return std::make_shared<Student>(parameters.at(0), parameters.at(1));
  if (family == "logistic1") return std::make_shared<Logistic1>();
  if (family == "logistic2") return std::make_shared<Logistic2>();
  if (family == "powerexp") return std::make_shared<PowerExponential>(parameters.at(0));
  throw std::invalid_argument("Unknown generator family: " + family);
}

}  // namespace smvbs

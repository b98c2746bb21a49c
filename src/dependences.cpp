#include "dependences.h"

#include <stdexcept>

#include "smvbs/dependence/gaussian/exchangeable.h"
#include "smvbs/dependence/gaussian/gaussian.h"
#include "smvbs/dependence/independent.h"
#include "smvbs/dependence/skew/skew.h"

std::shared_ptr<const smvbs::Dependence> glue::dependence(
    const std::string& name, const smvbs::DependenceSettings& settings) {
  if (name == "independent") return std::make_shared<smvbs::Independent>(settings);
  if (name == "skew") return std::make_shared<smvbs::Skew>(settings);
  if (name == "gaussian") return std::make_shared<smvbs::Gaussian>(settings);
  if (name == "exchangeable") return std::make_shared<smvbs::Exchangeable>(settings);
  throw std::invalid_argument("Unknown dependence: " + name);
}

// The registry of dependences.
#include <stdexcept>

#include "smvbs/dependence/elliptical/elliptical.h"
#include "smvbs/dependence/estimated_df.h"
#include "smvbs/dependence/gaussian/exchangeable.h"
#include "smvbs/dependence/gaussian/gaussian.h"
#include "smvbs/dependence/independent.h"
#include "smvbs/dependence/skew/skew.h"

namespace smvbs {

std::shared_ptr<const Dependence> make_dependence(const DependenceSettings& settings) {
  if (estimates_df(settings)) return std::make_shared<EstimatedDf>(settings);
  const std::string& name = settings.name;
  if (name == "independent") return std::make_shared<Independent>(settings);
  if (name == "skew") return std::make_shared<Skew>(settings);
  if (name == "gaussian") return std::make_shared<Gaussian>(settings);
  if (name == "exchangeable") return std::make_shared<Exchangeable>(settings);
  if (name == "t") return std::make_shared<Elliptical>(settings, false, true);
  if (name == "skew-normal") return std::make_shared<Elliptical>(settings, true, false);
  if (name == "skew-t") return std::make_shared<Elliptical>(settings, true, true);
  throw std::invalid_argument("Unknown dependence: " + name);
}

}  // namespace smvbs

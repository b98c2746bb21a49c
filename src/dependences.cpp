#include "dependences.h"

#include <stdexcept>

#include "smvbs/dependence/elliptical/elliptical.h"
#include "smvbs/dependence/estimated_df.h"
#include "smvbs/dependence/gaussian/exchangeable.h"
#include "smvbs/dependence/gaussian/gaussian.h"
#include "smvbs/dependence/independent.h"
#include "smvbs/dependence/skew/skew.h"

namespace {

using Made = std::shared_ptr<const smvbs::Dependence>;

Made registered(const std::string& name, const smvbs::DependenceSettings& settings) {
  if (name == "independent") return std::make_shared<smvbs::Independent>(settings);
  if (name == "skew") return std::make_shared<smvbs::Skew>(settings);
  if (name == "gaussian") return std::make_shared<smvbs::Gaussian>(settings);
  if (name == "exchangeable") return std::make_shared<smvbs::Exchangeable>(settings);
  if (name == "t") return std::make_shared<smvbs::Elliptical>(settings, false, true);
  if (name == "skew-normal") return std::make_shared<smvbs::Elliptical>(settings, true, false);
  if (name == "skew-t") return std::make_shared<smvbs::Elliptical>(settings, true, true);
  throw std::invalid_argument("Unknown dependence: " + name);
}

}  // namespace

Made glue::dependence(const std::string& name, const smvbs::DependenceSettings& settings) {
  const std::vector<double> estimated = settings.numbers("estimated_df");
  if (estimated.empty()) return registered(name, settings);
  return std::make_shared<smvbs::EstimatedDf>(
      settings.generators, estimated, [=](const smvbs::Generators& generators) {
        return registered(name, {generators, settings.values});
      });
}

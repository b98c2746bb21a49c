// The registry of dependences.
#include <stdexcept>

#include "smvbs/dependence/elliptical/elliptical.h"
#include "smvbs/dependence/estimated_df.h"
#include "smvbs/dependence/gaussian/exchangeable.h"
#include "smvbs/dependence/independent.h"
#include "smvbs/dependence/regraded.h"
#include "smvbs/dependence/skew/skew.h"
#include "smvbs/dependence/structured/levels.h"
#include "smvbs/dependence/structured/nested.h"
#include "smvbs/dependence/structured/serial.h"

namespace smvbs {

namespace {

// Null if the settings name no correlation structure.
std::shared_ptr<const Dependence> make_structure(const DependenceSettings& settings) {
  const std::string& name = settings.name;
  if (name == "levels") return std::make_shared<Levels>(settings);
  if (name == "nested") return std::make_shared<Nested>(settings);
  if (name == "serial") return std::make_shared<Serial>(settings);
  if (name == "serial-nugget") return std::make_shared<SerialWithNugget>(settings);
  return nullptr;
}

// The generators for which a dependence's law is written. A Gaussian copula needs normal ones,
// whatever the margins have.
Generators joined_by(const DependenceSettings& settings) {
  if (settings.name == "independent") return settings.generators;
  const bool copula =
      settings.name == "gaussian" || settings.name == "exchangeable" || make_structure(settings);
  if (!copula) return settings.joined_generators();
  if (all_normal(settings.generators)) return settings.generators;
  return Generators(settings.generators.size(), make_generator("normal", {}));
}

}  // namespace

std::shared_ptr<const Dependence> make_dependence(const DependenceSettings& settings, bool cured) {
  if (estimates_df(settings)) return std::make_shared<EstimatedDf>(settings, cured);
  const std::string& name = settings.name;
  const Generators joined = joined_by(settings);
  if (joined != settings.generators || cured)
    return std::make_shared<Regraded>(settings, make_dependence({name, joined, settings.values}));
  if (name == "independent") return std::make_shared<Independent>(settings);
  if (name == "skew") return std::make_shared<Skew>(settings);
  if (name == "gaussian") return std::make_shared<Elliptical>(settings, false, false);
  if (name == "exchangeable") return std::make_shared<Exchangeable>(settings);
  if (name == "t") return std::make_shared<Elliptical>(settings, false, true);
  if (name == "skew-normal") return std::make_shared<Elliptical>(settings, true, false);
  if (name == "skew-t") return std::make_shared<Elliptical>(settings, true, true);
  if (auto structure = make_structure(settings)) return structure;
  throw std::invalid_argument("Unknown dependence: " + name);
}

}  // namespace smvbs

// The registry of the dependences' strategies.
#include "smvbs/search/strategies/elliptical/elliptical.h"
#include "smvbs/search/strategies/exchangeable.h"
#include "smvbs/search/strategies/nested.h"
#include "smvbs/search/strategies/serial.h"
#include "smvbs/search/strategies/skew/skew.h"

namespace smvbs {

std::shared_ptr<const Strategy> make_strategy(const DependenceSettings& settings) {
  if (estimates_df(settings)) return std::make_shared<EstimatedDfStrategy>(settings);
  const std::string& name = settings.name;
  if (name == "skew") return std::make_shared<SkewStrategy>(settings);
  if (name == "gaussian") return std::make_shared<GaussianStrategy>(settings);
  if (name == "exchangeable" || name == "levels")
    return std::make_shared<ExchangeableStrategy>(settings);
  if (name == "nested") return std::make_shared<NestedStrategy>(settings);
  if (name == "serial" || name == "serial-nugget")
    return std::make_shared<SerialStrategy>(settings);
  if (name == "t") return std::make_shared<EllipticalStrategy>(settings, false, true);
  if (name == "skew-normal") return std::make_shared<EllipticalStrategy>(settings, true, false);
  if (name == "skew-t") return std::make_shared<EllipticalStrategy>(settings, true, true);
  return std::make_shared<Strategy>();
}

Vector natural_parameters(const Problem& problem, const Vector& theta) {
  return Links().natural(problem, theta);
}

}  // namespace smvbs

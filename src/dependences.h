// The registry of dependences.
#pragma once

#include <memory>
#include <string>

#include "smvbs/dependence/settings.h"
#include "smvbs/likelihood/dependence.h"

namespace glue {

std::shared_ptr<const smvbs::Dependence> dependence(const std::string& name,
                                                    const smvbs::DependenceSettings& settings);

}  // namespace glue

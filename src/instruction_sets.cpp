// Chooses the widest kernels that the processor runs.
#include "instruction_sets.h"

#include <string>
#include <vector>

namespace {

// Widest first.
std::vector<const smvbs::KernelTable*> supported() {
  std::vector<const smvbs::KernelTable*> tables;
#ifdef SMVBS_WIDE_VECTORS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      tables.push_back(&smvbs::kKernelsAvx512);
    }
    tables.push_back(&smvbs::kKernelsAvx2);
  }
#endif
  tables.push_back(&smvbs::kKernels128);
  return tables;
}

const smvbs::KernelTable* chosen = supported().front();

}  // namespace

const smvbs::KernelTable& smvbs::kernels() { return *chosen; }

// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_instruction_sets() {
  std::vector<std::string> names;
  for (const smvbs::KernelTable* table : supported()) names.emplace_back(table->name);
  return names;
}

// Returns the name of the set that was in use. An unsupported name changes nothing.
// [[Rcpp::export(rng = false)]]
std::string cpp_use_instruction_set(const std::string& name) {
  std::string previous = chosen->name;
  for (const smvbs::KernelTable* table : supported()) {
    if (name == table->name) chosen = table;
  }
  return previous;
}

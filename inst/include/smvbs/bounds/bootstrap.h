// Bootstrap replicates. Replicate r depends on the key and r alone, so a job can be cut into
// pieces for threads or processes without changing it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "smvbs/distribution/sampling.h"
#include "smvbs/likelihood/likelihood.h"
#include "smvbs/search/fit.h"
#include "smvbs/simulation/simulator.h"

namespace smvbs {

inline std::vector<Index> resampled_units(Index units, std::uint64_t key) {
  std::vector<Index> chosen(units);
  for (Index k = 0; k < units; ++k) {
    chosen[k] =
        std::min(static_cast<Index>(uniform_draw(key, k) * static_cast<double>(units)), units - 1);
  }
  return chosen;
}

// The same where weights count units: those that were drawn, with how often.
inline std::vector<Index> resampled_counts(const Sample& sample, std::uint64_t key,
                                           std::vector<double>& counts) {
  std::vector<double> ends(sample.units);
  std::partial_sum(sample.weights, sample.weights + sample.units, ends.begin());
  const auto unit_at = [&](double u) -> Index {
    return std::upper_bound(ends.begin(), ends.end() - 1, u * ends.back()) - ends.begin();
  };
  std::vector<Index> chosen;
  for (const Tally& drawn : tally(ends.back(), key, unit_at)) {
    chosen.push_back(unit_at(drawn.uniform));
    counts.push_back(drawn.count);
  }
  return chosen;
}

// The maximum of each of replicates first, ..., first + number - 1. Without a simulator, units are
// resampled.
inline std::vector<Peak> bootstrap(const Problem& problem, const Sample& sample,
                                   const Simulator* simulator, std::uint64_t key, Index first,
                                   Index number, int threads) {
  const Likelihood likelihood(problem.model, sample, 1);
  const int inner = likelihood.threads_for_each(number, threads);
  // Tiny refits go in batches, which repay handing out a task.
  constexpr Work kTinyWork = 1e3;
  constexpr Index kBatch = 8;
  std::vector<Peak> results(number);
  Blocks(number, likelihood.cost() < kTinyWork ? kBatch : 1)
      .run(inner > 1 ? 1 : threads, [&](Index, Index begin, Index end) {
        for (Index r = begin; r < end; ++r) {
          const std::uint64_t own_key = stream(key, first + r);
          if (simulator) {
            const Replicate replicate = simulator->replicate(own_key, inner);
            results[r] = fit_model(problem, replicate.in_place_of(sample), inner).best();
          } else {
            std::vector<double> counts;
            const SelectedUnits chosen(sample, sample.weights
                                                   ? resampled_counts(sample, own_key, counts)
                                                   : resampled_units(sample.units, own_key));
            Sample replicate = chosen.view();
            if (sample.weights) replicate.weights = counts.data();
            results[r] = fit_model(problem, replicate, inner).best();
          }
        }
      });
  return results;
}

}  // namespace smvbs

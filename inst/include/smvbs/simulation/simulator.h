// Draws responses from a fitted model, at the sample's covariates.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "smvbs/likelihood/score_law.h"
#include "smvbs/simulation/censoring.h"

namespace smvbs {

// The limits of simulated cells, rows by margins. `upper` is empty if all are observed.
struct Replicate {
  Matrix lower;
  Matrix upper;
  // Where weights stay counts: the sample's row that each of these came from, its count, and a copy
  // of those rows.
  std::vector<Index> rows{};
  std::vector<double> counts{};
  std::shared_ptr<const SelectedUnits> selected{};

  Sample in_place_of(Sample sample) const {
    if (selected) {
      sample = selected->view();
      sample.weights = counts.data();
    }
    sample.lower = lower.data();
    sample.upper = upper.size() > 0 ? upper.data() : nullptr;
    return sample;
  }
};

class Simulator {
 public:
  Simulator(const Model& model, const Sample& sample, const Vector& natural,
            std::optional<Censoring> censoring = std::nullopt)
      : model_(model), sample_(sample), censoring_(std::move(censoring)), natural_(natural) {
    for (Index j = 0; j < sample.margins && !sample.has_covariates(); ++j)
      common_.push_back(model.cell(sample, natural, {0, j, j}));
  }

  // Data that are truncated as the sample is, and censored if there is a scheme.
  Replicate replicate(std::uint64_t key, int threads) const {
    // Streams that no dependence reaches.
    constexpr Index kEntries = -1;
    constexpr Index kLimits = -2;
    if (censoring_ && censoring_->counted) return counted_replicate(*censoring_, key);
    Replicate result{(*this)(key, threads), {}};
    for (Index unit = 0; sample_.entry && unit < sample_.units; ++unit) {
      outlast_entries(unit, stream(stream(key, kEntries), unit), result.lower);
    }
    if (!censoring_) return result;
    result.upper = sample_.first_only
                       ? censoring_->apply_to_first(sample_, stream(key, kLimits), result.lower)
                       : censoring_->apply(sample_, stream(key, kLimits), result.lower);
    return result;
  }

  // Complete lifetimes, rows by margins.
  Matrix operator()(std::uint64_t key, int threads) const {
    Matrix draws(sample_.rows, sample_.margins);
    const Index coordinates = model_.dependence->coordinates();
    Blocks(sample_.units, 8 * kTile).run(threads, [&](Index, Index begin, Index end) {
      if (model_.reads_positions(sample_)) {
        PlacedLaw law;
        for (Index unit = begin; unit < end; ++unit)
          draw_placed(unit, stream(key, unit), law, draws);
        return;
      }
      Matrix z;
      for (Index first = begin; first < end; first += kTile) {
        z.resize(std::min(kTile, end - first), coordinates);
        model_.dependence->draw(model_.dependence_part(natural_), key, first,
                                {z.data(), z.rows(), z.rows(), coordinates});
        for (Index i = 0; i < z.rows(); ++i) {
          for (Index k = 0; k < sample_.size_of(first + i); ++k) {
            const Cell at = sample_.cell(first + i, k);
            draws(sample_.place(at)) = margin(at).time(z(i, at.coordinate));
          }
        }
      }
    });
    return draws;
  }

 private:
  // A row for each outcome of each row's units, so that survivors cost nothing.
  Replicate counted_replicate(const Censoring& censoring, std::uint64_t key) const {
    const auto law = model_.dependence->law({model_.dependence_part(natural_), {0}, {}, {}});
    Replicate result;
    std::vector<double> lower, upper;
    for (Index row = 0; row < sample_.rows; ++row) {
      const CellMargin own = margin({row, 0, 0});
      const double entry = sample_.entry ? sample_.entry[row] : 0;
      const double log_entered = entry > 0 ? law->log_survival(0, own.score(entry)) : 0;
      const auto time_at = [&](double u) {
        const double time = own.time(law->quantile(0, log_entered + std::log(u)));
        return entry > 0 ? std::max(time, std::nextafter(entry, kInf)) : time;
      };
      const auto add = [&](Interval seen, double number) {
        lower.push_back(seen.lower);
        upper.push_back(seen.upper);
        result.rows.push_back(row);
        result.counts.push_back(number);
      };
      censoring.apply_to_counts(sample_, row, stream(key, row), time_at, add);
    }
    result.lower = Eigen::Map<const Matrix>(lower.data(), count(lower), 1);
    result.upper = Eigen::Map<const Matrix>(upper.data(), count(upper), 1);
    result.selected = std::make_shared<SelectedUnits>(sample_, result.rows);
    return result;
  }

  // The last unit's, which serves the next if that has the same positions.
  struct PlacedLaw {
    std::vector<double> positions;
    std::unique_ptr<ScoreLaw> law;
  };

  // Draws each score given those before it.
  void draw_placed(Index unit, std::uint64_t key, PlacedLaw& last, Matrix& times) const {
    std::vector<double> positions(sample_.size_of(unit));
    for (Index k = 0; k < count(positions); ++k) positions[k] = sample_.position(unit, k);
    if (positions != last.positions) {
      poll_interrupt();
      std::vector<Index> order(positions.size());
      std::iota(order.begin(), order.end(), 0);
      last.law = model_.dependence->law({model_.dependence_part(natural_), order, {}, positions});
      last.positions = std::move(positions);
    }
    for (Index k = 0; k < sample_.size_of(unit); ++k) {
      const double z = last.law->quantile(k, std::log(uniform_draw(key, k)));
      last.law->set(k, z);
      const Cell at = sample_.cell(unit, k);
      times(sample_.place(at)) = margin(at).time(z);
    }
  }

  CellMargin margin(Cell at) const {
    return common_.empty() ? model_.cell(sample_, natural_, at) : common_[at.margin];
  }

  // Redraws a unit until it would have been seen. Independent margins need one draw.
  void outlast_entries(Index unit, std::uint64_t key, Matrix& times) const {
    constexpr Index kTries = 16;
    const Index coordinates = model_.dependence->coordinates();
    Matrix z;
    PlacedLaw law;
    for (Index attempt = 0; !has_entered(unit, times); ++attempt) {
      if (model_.dependence->size() == 0) return draw_beyond_entries(unit, key, times);
      if (attempt % kTries == kTries - 1) poll_interrupt();
      if (model_.reads_positions(sample_)) {
        draw_placed(unit, stream(key, attempt), law, times);
        continue;
      }
      if (attempt % kTries == 0) {
        z.resize(kTries, coordinates);
        model_.dependence->draw(model_.dependence_part(natural_), key, attempt,
                                {z.data(), kTries, kTries, coordinates});
      }
      for (Index k = 0; k < sample_.size_of(unit); ++k) {
        const Cell at = sample_.cell(unit, k);
        times(sample_.place(at)) = margin(at).time(z(attempt % kTries, at.coordinate));
      }
    }
  }

  bool has_entered(Index unit, const Matrix& times) const {
    for (Index k = 0; k < sample_.size_of(unit); ++k) {
      const Index place = sample_.place(sample_.cell(unit, k));
      if (sample_.entry[place] > 0 && times(place) <= sample_.entry[place]) return false;
    }
    return true;
  }

  void draw_beyond_entries(Index unit, std::uint64_t key, Matrix& times) const {
    for (Index k = 0; k < sample_.size_of(unit); ++k) {
      const Cell at = sample_.cell(unit, k);
      const Index place = sample_.place(at);
      const double entry = sample_.entry[place];
      const Generator& generator = *model_.generators[at.margin];
      const CellMargin own = margin(at);
      const double log_tail = generator.log_cdf(-own.score(entry)) + std::log(uniform_draw(key, k));
      times(place) = std::max(own.time(-generator.quantile(log_tail)), std::nextafter(entry, kInf));
    }
  }

  const Model& model_;
  const Sample& sample_;
  std::optional<Censoring> censoring_;
  Vector natural_;
  std::vector<CellMargin> common_;  // for each margin, unless its cells differ
};

}  // namespace smvbs

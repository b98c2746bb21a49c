// Modes of failure whose causes are not all known: the columns of a sample, or the two within a
// margin. Their likelihood has several maxima, and is unbounded, since a mode with no failure of
// its own can close in on the last one.
#pragma once

#include <vector>

#include "smvbs/search/problem.h"

namespace smvbs {

// How a maximum ranks, before its height is looked at.
enum class Standing {
  kSpike,     // a steep mode that explains a few failures which happen to lie together
  kReversed,  // modes that no cause names are not in the order of their failures
  kEndless,   // an infinite alpha, which complete lifetimes rule out
  kRegular,
};

Standing standing_of(const Model& model, const Sample& sample, const Peak& peak);

// Starts that give the earliest failures to one mode, and the later ones to the next. There are
// none if known causes tell the modes apart.
std::vector<Vector> split_starts(const Problem& problem, const Sample& sample);

// With the modes' free parameters exchanged, if they are kReversed.
Vector with_modes_in_order(const Problem& problem, const Sample& sample, const Vector& theta);

}  // namespace smvbs

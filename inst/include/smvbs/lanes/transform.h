// The Birnbaum-Saunders map between a lifetime and its latent score, for a double or a pack.
#pragma once

#include "smvbs/lanes/lanes.h"

namespace smvbs::lanes {

template <class V>
SMVBS_INLINE V latent_score(V t, double alpha, double root_beta, double beta) {
  return (t - beta) / (Pack<V>::root(t) * root_beta) * (1 / alpha);
}

// beta exp(2 asinh(alpha z / 2)), in a form that does not cancel for negative z.
template <class V>
SMVBS_INLINE V lifetime(V z, double alpha, double beta) {
  const V half = magnitude(z) * (alpha / 2);
  const V root = half > 1e100 ? half + half : half + Pack<V>::root(half * half + 1.0);
  const V factor = z < 0.0 ? 1.0 / root : root;
  return beta * factor * factor;
}

}  // namespace smvbs::lanes

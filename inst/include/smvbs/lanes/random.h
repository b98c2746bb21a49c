// A counter-based random stream: draw number i is a function of (key, i), so neither the thread
// count nor the vector width changes it. The function is SplitMix64 (Steele, Lea and Flood, 2014).
#pragma once

#include "smvbs/lanes/elementary.h"

namespace smvbs::lanes {

template <class Word>
SMVBS_INLINE Word random_bits(std::uint64_t key, Word counter) {
  Word x = key + (counter + 1) * 0x9e3779b97f4a7c15ULL;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31);
}

// A uniform number strictly between 0 and 1, from the top 52 bits.
template <class V>
SMVBS_INLINE V uniform(Bits<V> bits) {
  return reinterpret<V>((bits >> 12) | kBitsOfOne) - (1 - 0x1p-53);
}

// Gives x the sign in the lowest bit, which `uniform` does not use.
template <class V>
SMVBS_INLINE V with_random_sign(V x, Bits<V> bits) {
  return reinterpret<V>(reinterpret<Bits<V>>(x) ^ (bits << 63));
}

}  // namespace smvbs::lanes

// The vector kernels at 128 bits, which every processor runs: SSE2, NEON, or plain pairs.
#include "instruction_sets.h"
#include "smvbs/lanes/kernels.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace smvbs {

using Doubles = double __attribute__((vector_size(16)));

template <>
struct lanes::Pack<Doubles> {
  using Bits = std::uint64_t __attribute__((vector_size(16)));
  static SMVBS_INLINE Doubles root(Doubles x) {
#if defined(__SSE2__)
    return _mm_sqrt_pd(x);
#elif defined(__aarch64__)
    return reinterpret<Doubles>(vsqrtq_f64(reinterpret<float64x2_t>(x)));
#else
    return Doubles{std::sqrt(x[0]), std::sqrt(x[1])};
#endif
  }
  static SMVBS_INLINE double sum(Doubles x) { return x[0] + x[1]; }
  static SMVBS_INLINE bool any_above(Doubles x, double limit) {
    return x[0] > limit || x[1] > limit;
  }
  static SMVBS_INLINE Doubles load_partial(const double* from, Index, double padding) {
    return Doubles{from[0], padding};
  }
};

const KernelTable kKernels128 = lanes::kernel_table<Doubles>("128-bit");

}  // namespace smvbs

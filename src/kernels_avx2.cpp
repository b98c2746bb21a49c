// The vector kernels for AVX2 with FMA.
#include "instruction_sets.h"
#include "smvbs/lanes/prelude.h"

#ifdef SMVBS_WIDE_VECTORS
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#include "smvbs/lanes/kernels.h"

namespace smvbs {

using Doubles = double __attribute__((vector_size(32)));

template <>
struct lanes::Pack<Doubles> {
  using Bits = std::uint64_t __attribute__((vector_size(32)));
  static SMVBS_INLINE Doubles root(Doubles x) { return _mm256_sqrt_pd(x); }
  static SMVBS_INLINE double sum(Doubles x) { return (x[0] + x[2]) + (x[1] + x[3]); }
  static SMVBS_INLINE bool any_above(Doubles x, double limit) {
    return _mm256_movemask_pd(_mm256_cmp_pd(x, _mm256_set1_pd(limit), _CMP_GT_OQ)) != 0;
  }
  static SMVBS_INLINE Doubles load_partial(const double* from, Index available, double padding) {
    return Doubles{from[0], available > 1 ? from[1] : padding, available > 2 ? from[2] : padding,
                   padding};
  }
};

const KernelTable kKernelsAvx2 = lanes::kernel_table<Doubles>("avx2");

}  // namespace smvbs

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

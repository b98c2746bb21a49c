// The vector kernels for AVX-512.
#include "instruction_sets.h"
#include "smvbs/lanes/prelude.h"

#ifdef SMVBS_WIDE_VECTORS
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx2,fma"))), \
                             apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx2,fma")
#endif

#include "smvbs/lanes/kernels.h"

namespace smvbs {

using Doubles = double __attribute__((vector_size(64)));

template <>
struct lanes::Pack<Doubles> {
  using Bits = std::uint64_t __attribute__((vector_size(64)));
  static SMVBS_INLINE Doubles root(Doubles x) { return _mm512_maskz_sqrt_pd(0xff, x); }
  static SMVBS_INLINE double sum(Doubles x) {
    const __m256d half =
        _mm512_maskz_extractf64x4_pd(0xf, x, 0) + _mm512_maskz_extractf64x4_pd(0xf, x, 1);
    return (half[0] + half[2]) + (half[1] + half[3]);
  }
  static SMVBS_INLINE bool any_above(Doubles x, double limit) {
    return _mm512_cmp_pd_mask(x, _mm512_set1_pd(limit), _CMP_GT_OQ) != 0;
  }
  static SMVBS_INLINE Doubles load_partial(const double* from, Index available, double padding) {
    return _mm512_mask_loadu_pd(_mm512_set1_pd(padding), (1U << available) - 1, from);
  }
};

const KernelTable kKernelsAvx512 = lanes::kernel_table<Doubles>("avx512");

}  // namespace smvbs

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

// Fills a KernelTable for one kind of pack.
#pragma once

#include "smvbs/lanes/distribution_kernels.h"
#include "smvbs/lanes/information_kernels.h"
#include "smvbs/lanes/likelihood_kernel.h"

namespace smvbs::lanes {

template <class V>
constexpr KernelTable kernel_table(const char* name) {
  return {name,
          range_kernel<V>,
          density_kernel<V>,
          probability_kernel<V>,
          quantile_kernel<V>,
          draw_kernel<V>,
          lifetime_kernel<V>,
          reversed_hazard_kernel<V>,
          margin_scores_kernel<V>,
          product_sums_kernel<V>,
          likelihood_kernel<V>};
}

}  // namespace smvbs::lanes

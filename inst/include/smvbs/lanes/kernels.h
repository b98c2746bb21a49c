// Fills a KernelTable for one kind of pack.
#pragma once

#include "smvbs/lanes/array_kernels.h"
#include "smvbs/lanes/distribution_kernels.h"
#include "smvbs/lanes/information_kernels.h"
#include "smvbs/lanes/margins/formulas.h"
#include "smvbs/lanes/plain_kernel.h"
#include "smvbs/lanes/shape_kernels.h"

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
          likelihood_kernel<V>,
          {multiply_kernel<V, false>,  multiply_kernel<V, true>,
           reciprocal_kernel<V>,       dot_kernel<V>,
           combine_kernel<V>,          cross_kernel<V>,
           add_product_kernel<V>,      convolve_kernel<V>,
           correlate_kernel<V>,        Formulas::kKernels<V>,
           bs_transform_kernel<V>,     bs_chain_kernel<V>,
           add_log_kernel<V>,          chain_term_kernel<V>,
           chain_pair_kernel<V>,       normal_density_kernel<V>,
           normal_cdf_kernel<V>,       student_kernel<V>,
           logistic_kernel<V>,         cdf_from_density_kernel<V>,
           owen_t_kernel<V>,           owen_integrals_kernel<V>,
           triple_panel_kernel<V>,     t_pair_kernel<V>,
           truncated_normal_kernel<V>, normal_steps_kernel<V>}};
}

}  // namespace smvbs::lanes

// The kernel tables that this build holds.
#pragma once

#include "smvbs/lanes/kernel_table.h"

// MinGW misaligns spilled AVX registers, so Windows stays at 128 bits.
#if defined(__x86_64__) && !defined(_WIN32)
#define SMVBS_WIDE_VECTORS 1
#endif

namespace smvbs {

extern const KernelTable kKernels128;
#ifdef SMVBS_WIDE_VECTORS
extern const KernelTable kKernelsAvx2;
extern const KernelTable kKernelsAvx512;
#endif

}  // namespace smvbs

// The vector kernels of the normal generator, as one table for each instruction set.
#pragma once

#include <cstdint>

#include "smvbs/numerics/arithmetic.h"

namespace smvbs {

// Rows that a kernel holds in cache at a time.
inline constexpr Index kTile = 256;

// Some rows of a column-major matrix.
template <class Cell>
struct Rows {
  Cell* first;
  Index stride;
  Index rows;
  Index columns;

  Cell* column(Index j) const { return first + j * stride; }
  Rows slice(Index begin, Index end) const { return {first + begin, stride, end - begin, columns}; }
};

struct SkewParameters {
  const double* alpha;
  const double* beta;
  double lambda;
};

struct TailScale {
  bool lower;
  bool log;
};

struct ValueRange {
  double least = kInf;
  double most = -kInf;
  bool has_nan = false;
};

// Where a likelihood pass adds its sums over rows. With x = t / beta, P the product of the latent
// scores, u = lambda P, w = (log Phi)'(u), c = (log Phi)''(u), e = (w + c u) P, and
// r = d log|a| / d log(beta):
struct PassSums {
  enum Total {
    kLogTerms,  // log(2 Phi(u)) and the logs of the Jacobians, less their constants
    kWP,        // w P
    kCPP,       // c P^2
    kTotals
  };
  enum Column {
    kSquare,      // (x - 1)^2 / x
    kOdd,         // x - 1 / x
    kTanh,        // (x - 1) / (x + 1)
    kTanhSquare,  // its square
    kWPR,         // w P r
    kER,          // e r
    kCPPRR,       // c P^2 r^2
    kTiny,        // the partial products that are about to underflow
    kPerColumn
  };
  static Index column_at(Index j) { return kTotals + j * kPerColumn; }
  // e r_j r_k, for k < j
  static Index pair_at(Index p, Index j, Index k) { return column_at(p) + j * (j - 1) / 2 + k; }
  static Index size(Index p) { return pair_at(p, p, 0); }
};

// The kernels that fill `out` write NaN where a value is too extreme for them, and then return
// true: the caller recomputes those places on the scalar path.
struct KernelTable {
  const char* name;
  ValueRange (*range)(const double* x, Index n);
  bool (*density)(Rows<const double> x, SkewParameters at, bool log, double* out);
  bool (*probability)(const double* x, Index n, double alpha, double beta, TailScale scale,
                      double* out);
  bool (*quantile)(const double* p, Index n, double alpha, double beta, TailScale scale,
                   double* out);
  // Standard normal draws number first, first + 1, ... of the stream `key`.
  void (*draw)(std::uint64_t key, Index first, Index n, double* out);
  // Latent scores to lifetimes, in place.
  void (*to_lifetime)(double* z, Index n, double alpha, double beta);
  // phi(u) / Phi(u), in place.
  void (*reversed_hazard)(double* u, Index n);
  // The scores for log alpha and log beta. `alpha_score` comes in as the slope of the log density.
  void (*margin_scores)(const double* latent, const double* lambda_score, Index n, double alpha,
                        double lambda, double* alpha_score, double* beta_score);
  // Adds the products x y, and their squares.
  void (*product_sums)(const double* x, const double* y, Index n, double* sum, double* squares);
  // Adds to `sums` (see PassSums). `scratch` holds columns * kTile doubles.
  void (*likelihood)(Rows<const double> x, SkewParameters at, bool skewed, double* scratch,
                     double* sums);
};

// The table for this processor. The host defines it.
const KernelTable& kernels();

}  // namespace smvbs

// The vector kernels, as one table for each instruction set.
#pragma once

#include <cstdint>

#include "smvbs/numerics/arithmetic.h"

namespace smvbs {

// The rows in a tile, which is as many as a kernel holds in cache at a time.
inline constexpr Index kTile = 256;

// The doubles in the widest vector register. Arrays for the kernels of ArrayKernels are padded to a
// multiple of it.
inline constexpr Index kLanes = 8;
// What `convolve` and `correlate` may read or write beyond an array's ends.
inline constexpr Index kOverrun = 4 * kLanes;

inline Index padded(Index n) { return (n + kLanes - 1) / kLanes * kLanes; }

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

// The logarithm of a function with its first two derivatives, at many points.
struct ShapeArrays {
  double* value;
  double* slope;
  double* curvature;
};

// The places of a margin's first parameters, and the most that it can have.
enum MarginParameter { kShape, kScale, kMostParameters = 8 };

// Each parameter for each row, or where that is null, its constant.
struct MarginValues {
  const double* by_row[kMostParameters];
  double constant[kMostParameters];
  double origin;
};

// A latent score for each row, an array of its slopes in each parameter, and any further arrays
// that its margin needs for the chain rule.
struct ScoreArrays {
  double* score;
  double* slopes;
  double* own;
};

// `jacobian` is null for a censoring limit.
using TransformKernel = void (*)(const double* t, const MarginValues& at, Index n, ScoreArrays out,
                                 double* jacobian);

// Where the chain rule's weighted terms go: summed, and unless that is null for each row. For K
// parameters, term k K + l is a second derivative, and term K K + k a first.
struct ChainTerms {
  const double* weights;
  Index n;
  double* sums;
  double* by_row;
};

// The term curvature x y + slope own + jacobian, less any part whose first array is null.
struct ChainFactors {
  const double *curvature, *x, *y;
  const double *slope, *own;
  const double* jacobian;
};

// For a t variable and z > 0, P(T > z) (z + shift) (1 + z^2 / df)^((df - 1) / 2), as a Chebyshev
// series in (z - shift) / (z + shift).
struct StudentTail {
  static constexpr int kTerms = 28;
  double df;
  double shift;
  double series[kTerms];
};

// P(every Z > its limit) for three standard normal variables, of which the first is set apart.
struct NormalTriple {
  double own_limit;
  double limits[2];
  double correlations[2];             // with the first
  double between;                     // the other two
  const StudentTail* tail = nullptr;  // if they are t instead
};

// An integral, the same with every term taken as positive, and the same by a coarser rule.
struct PanelSums {
  double value = 0;
  double size = 0;
  double coarse = 0;
};

// A quadrature rule for a normal step e = scale * nodes[j] - origin, whose density is multiplied by
// exp(logs[j]).
struct StepRule {
  const double *nodes, *weights, *logs;
  Index size;
  double scale;
};

// Work on arrays of n values, where n is a multiple of kLanes. Those that return a bool leave NaN
// where a value is too extreme for them, and then return true.
struct ArrayKernels {
  // out = factor x y
  void (*multiply)(double* out, double factor, const double* x, const double* y, Index n);
  // out += factor x y
  void (*multiply_add)(double* out, double factor, const double* x, const double* y, Index n);
  // out = 1 / x
  void (*reciprocal)(double* out, const double* x, Index n);
  double (*dot)(const double* x, const double* y, Index n);
  // out = x coefficients
  void (*combine)(double* out, Rows<const double> x, const double* coefficients);
  // out += factor x' diag(weights) y, where `out` has the given stride.
  void (*cross)(double factor, const double* weights, Rows<const double> x, Rows<const double> y,
                double* out, Index stride);
  // out += factor x y. Only the rows of x are padded.
  void (*add_product)(double factor, Rows<const double> x, Rows<const double> y, Rows<double> out);
  // out[i] = sum of w[l] x[i - l], for i < nx + nw - 1. x has zeros beyond each end.
  void (*convolve)(const double* x, Index nx, const double* w, Index nw, double* out);
  // out[i] = sum of w[l] x[i + l], for i < n.
  void (*correlate)(const double* x, Index n, const double* w, Index nw, double* out);

  const TransformKernel* formulas;  // in the order of lanes/margins/formulas.h
  TransformKernel bs_transform;
  void (*bs_chain)(ScoreArrays x, const double* slope, const double* curvature, bool observed,
                   ChainTerms out);
  // out += log(x), unless some x is not finite.
  bool (*add_log)(double* out, const double* x, Index n);
  void (*chain_term)(ChainFactors of, Index term, ChainTerms out);
  // All four terms of a curvature in two scores, which have the slopes x and y in two parameters.
  void (*chain_pair)(const double* x, const double* y, const double* curvature, ChainTerms out);

  void (*normal_density_shapes)(const double* z, Index n, ShapeArrays out);
  bool (*normal_cdf_shapes)(const double* z, Index n, ShapeArrays out);
  // Of constant - (r + 1) log(1 + (z inverse_scale)^2) / 2.
  bool (*student_shapes)(const double* z, Index n, double r, double inverse_scale, double constant,
                         ShapeArrays out);
  // Of the logistic density, or of its cdf.
  bool (*logistic_shapes)(const double* z, Index n, bool cumulative, ShapeArrays out);
  // Turns the shapes of a symmetric density into those of its cdf.
  bool (*cdf_from_density)(const double* z, const double* log_mills, Index n, ShapeArrays shapes);

  // 2 pi exp(h^2 / 2) T(h, a), for Owen's T with a <= 1 and h a <= 3.
  double (*scaled_owen_t)(double h, double a);
  // With g(x) = 2 dT(b, x) / dx, integrals over from < z < to: of x Phi(-z) g(x z), of z phi(z) g(x
  // z), of z^2 phi(z) g'(x z), and of the first again by a coarser rule.
  void (*owen_integrals)(double from, double to, double b, double x, double* out);
  // How much the triple's orthant probability falls as u goes from `from` to `to`, where the first
  // variable's correlations are multiplied by 1 - u^2.
  PanelSums (*triple_panel)(const NormalTriple& triple, double from, double to);
  // Integrals over from < v < to of (1 + w^2 Q)^(-1 / (2 w^2)) / (2 pi cosh(v)), where Q is
  // a (1 + exp(-2 v)) + b (1 + exp(2 v)): itself, its first two derivatives in w, and itself again
  // by a coarser rule.
  void (*t_pair_integrals)(double from, double to, double a, double b, double w, double* out);
  // Normal quantiles at `uniform` within (lower - mean, upper - mean). Multiplies `weights` by the
  // probabilities of those intervals. `partials` gets two arrays for each finite limit: the
  // derivatives of the log probability, and of the quantile.
  void (*truncated_normal)(double lower, double upper, const double* mean, const double* uniform,
                           Index n, double* z, double* weights, double* partials);
  // For each origin, the rule's terms as `chances` that sum to 1, in n rows. The columns of `out`
  // get the log of the sum of exp(logs - e^2 / 2), and the means of e, e^2, e^3 and e^4.
  void (*normal_steps)(const double* origins, const StepRule& rule, double* chances,
                       Rows<double> out);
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
  ArrayKernels arrays;
};

// The table for this processor. The host defines it.
const KernelTable& kernels();

inline const ArrayKernels& arrays() { return kernels().arrays; }

}  // namespace smvbs

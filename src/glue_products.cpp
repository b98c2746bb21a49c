// Products of a tall design, which take R's reference BLAS longer than a fit takes.
#include <vector>

#include "glue.h"
#include "smvbs/linear_algebra.h"

namespace {

using smvbs::Index;
using smvbs::Matrix;

Eigen::Map<const Matrix> mapped(SEXP x) { return {REAL_RO(x), Rf_nrows(x), Rf_ncols(x)}; }

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_product(SEXP tall, SEXP small, int threads) {
  const auto x = mapped(tall);
  const auto y = mapped(small);
  const glue::Result result(glue::new_matrix(x.rows(), y.cols()));
  Eigen::Map<Matrix> out(REAL(result), x.rows(), y.cols());
  smvbs::Blocks(x.rows(), 4096).run(threads, [&](Index, Index begin, Index end) {
    out.middleRows(begin, end - begin).noalias() = x.middleRows(begin, end - begin) * y;
  });
  return result;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_crossprod(SEXP tall, int threads) {
  const auto x = mapped(tall);
  const smvbs::Blocks blocks(x.rows(), 4096, x.cols() > 200 ? 2 : 64);
  std::vector<Matrix> parts(blocks.count());
  blocks.run(threads, [&](Index block, Index begin, Index end) {
    const auto rows = x.middleRows(begin, end - begin);
    parts[block].noalias() = rows.transpose() * rows;
  });
  const glue::Result result(glue::new_matrix(x.cols(), x.cols()));
  Eigen::Map<Matrix> out(REAL(result), x.cols(), x.cols());
  out.setZero();
  for (const Matrix& part : parts) out += part;
  return result;
}

// A cache of an expensive function of x > 0, as piecewise polynomials in log x. Pieces are built,
// and halved until they are accurate, only where the function is asked for.
#pragma once

#include <array>
#include <cmath>
#include <map>
#include <memory>

#include "smvbs/numerics/chebyshev.h"
#include "smvbs/numerics/quadrature.h"
#include "smvbs/runner.h"

namespace smvbs {

class LogInterpolant {
 public:
  // f(x) gives {log Q, -Q' / Q, Q'' / Q}, for a decreasing, convex Q that is log-concave in log x.
  template <class Function>
  Weighted operator()(const Function& f, double x, double tolerance) {
    if (x < kSmall) {
      if (flat_below_ == kInf) find_plateau(f);
      if (x <= flat_below_) return plateau_;
    }
    const double s = std::min(std::log(x), 707.0);
    const double number = std::floor(s / kWidth);
    double from = number * kWidth;
    double width = kWidth;
    std::unique_ptr<Piece>* piece = &pieces_[static_cast<int>(number)];
    while (true) {
      if (!*piece) *piece = build(f, from, width, tolerance);
      if ((*piece)->underflows) return {};
      if ((*piece)->accurate) break;
      width /= 2;
      const bool right = s >= from + width;
      if (right) from += width;
      piece = &(*piece)->halves[right ? 1 : 0];
    }
    const double place = 2 * (s - from) / width - 1;
    const auto& curves = (*piece)->curves;
    return {curves[0](place), std::exp(curves[1](place)), std::exp(curves[2](place))};
  }

 private:
  static constexpr double kSmall = 1e-15;
  static constexpr int kNodes = 20;
  static constexpr double kWidth = 4;
  static constexpr double kLeastWidth = kWidth / 1024;

  struct Piece {
    bool accurate = false;
    bool underflows = false;
    std::array<Chebyshev<kNodes>, 3> curves;
    std::array<std::unique_ptr<Piece>, 2> halves;
  };

  // Finds an x below which Q is constant to rounding. Otherwise each level of a nested integral
  // would ask for smaller x than the level above.
  template <class Function>
  void find_plateau(const Function& f) {
    flat_below_ = kSmall;
    do {
      flat_below_ *= 1e-4;
      plateau_ = f(flat_below_);
    } while (flat_below_ > 1e-300 &&
             (flat_below_ * plateau_.first > 1e-16 || plateau_.log == -kInf));
  }

  template <class Function>
  static std::unique_ptr<Piece> build(const Function& f, double from, double width,
                                      double tolerance) {
    poll_interrupt();
    const auto bounded_log = [](double y) {
      return std::log(y > 1e-300 ? std::min(y, 1e300) : 1e-300);
    };
    std::array<std::array<double, kNodes>, 3> values{};
    for (int k = 0; k < kNodes; ++k) {
      const Weighted at = f(std::exp(from + width * (1 + Chebyshev<kNodes>::node(k)) / 2));
      values[0][k] = at.log;
      values[1][k] = bounded_log(at.first);
      values[2][k] = bounded_log(at.second);
    }
    auto piece = std::make_unique<Piece>();
    for (int curve = 0; curve < 3; ++curve) piece->curves[curve].fit(values[curve]);
    const double error = piece->curves[0].error();
    // The last node is the leftmost, where the logarithm is smallest in size.
    const double size = std::abs(values[0].back());
    const bool narrowest = width <= kLeastWidth;
    piece->underflows = size > 1e300 || (narrowest && !std::isfinite(error));
    piece->accurate = narrowest || error < tolerance * (1 + 0.01 * size);
    return piece;
  }

  std::map<int, std::unique_ptr<Piece>> pieces_;
  double flat_below_ = kInf;
  Weighted plateau_;
};

}  // namespace smvbs

// Derivatives of a censored row's Gaussian likelihood L, the integral of the density over a box.
//
// A derivative in a correlation equals a second derivative in two coordinates (Plackett, 1954). One
// in a censored coordinate integrates to its faces, where that coordinate is pinned at a limit. One
// in a known coordinate follows the Hermite recursion. So only the faces need quadrature.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "smvbs/distribution/normal_box.h"
#include "smvbs/likelihood/normal_conditioning.h"
#include "smvbs/likelihood/row.h"

namespace smvbs {

class GaussianFaces {
 public:
  // A face has one base-3 digit for each censored cell: 0 free, 1 at its lower limit, 2 at its
  // upper.
  static int face_of(Index box_position, int side) {
    return kPlace[box_position] * (side < 0 ? 1 : 2);
  }

  struct Coordinates {
    std::array<Index, 4> list{};
    int size = 0;

    Coordinates with(Index j) const {
      Coordinates result = *this;
      result.list[result.size++] = j;
      return result;
    }
    Coordinates without(int place) const {
      Coordinates result = *this;
      result.list[place] = list[--result.size];
      return result;
    }
  };

  // `values` and `known` describe the observed cells.
  void assign(const LatentRow& row, const Vector& values, const std::string& known,
              NormalConditioning& conditioning) {
    row_ = &row;
    const int faces = kPlace[row.censored.size()];
    if (count(faces_) < faces) faces_.resize(faces);
    for (int code = 0; code < faces; ++code) build(code, values, known, conditioning);
    log_likelihood_ = faces_[0].log;
    for (int code = 0; code < faces; ++code) {
      faces_[code].relative = std::exp(faces_[code].log - log_likelihood_);
    }
  }

  double log_likelihood() const { return log_likelihood_; }

  // The derivative of a face's likelihood in the given coordinates, relative to L.
  double derivative(int code, const Coordinates& in) const {
    const Face& face = faces_[code];
    if (in.size == 0 || face.log == -kInf) return face.relative;
    for (int place = 0; place < in.size; ++place) {
      if (!face.known[in.list[place]]) return across(code, in.list[place], in.without(place));
    }
    const Index j = in.list[in.size - 1];
    const Coordinates rest = in.without(in.size - 1);
    double result = -face.weighted[j] * derivative(code, rest);
    for (int place = 0; place < rest.size; ++place) {
      result -= face.split->precision(rest.list[place], j) * derivative(code, rest.without(place));
    }
    for (const CensoredCell& cell : row_->censored) {
      if (face.known[cell.column]) continue;
      result -= face.split->regression(cell.column, j) * across(code, cell.column, rest);
    }
    return result;
  }

 private:
  static constexpr std::array<int, kMaxNormalBox + 1> kPlace{1, 3, 9, 27, 81};

  struct Face {
    double log = -kInf;
    double relative = 0;
    std::string known;
    const NormalSplit* split = nullptr;
    Vector values;
    Vector weighted;  // precision * values
  };

  // The difference between the two faces of a free coordinate; zero for a missing one.
  double across(int code, Index column, const Coordinates& in) const {
    for (Index c = 0; c < count(row_->censored); ++c) {
      if (row_->censored[c].column != column) continue;
      return derivative(code + face_of(c, 1), in) - derivative(code + face_of(c, -1), in);
    }
    return 0;
  }

  void build(int code, const Vector& values, const std::string& known,
             NormalConditioning& conditioning) {
    Face& face = faces_[code];
    face.log = -kInf;
    face.known = known;
    face.values = values;
    std::array<const CensoredCell*, kMaxNormalBox> free{};
    NormalBox box;
    for (Index c = 0; c < count(row_->censored); ++c) {
      const CensoredCell& cell = row_->censored[c];
      const int digit = code / kPlace[c] % 3;
      if (digit == 0) {
        free[box.size++] = &cell;
        continue;
      }
      face.known[cell.column] = 1;
      face.values[cell.column] = digit == 1 ? cell.range.lower : cell.range.upper;
      if (std::isinf(face.values[cell.column])) return;
    }
    face.split = &conditioning[face.known];
    multiply(face.split->precision, face.values, face.weighted);
    multiply(face.split->regression, face.values, means_);
    for (int j = 0; j < box.size; ++j) {
      const double mean = means_[free[j]->column];
      box.ranges[j] = {free[j]->range.lower - mean, free[j]->range.upper - mean};
      for (int k = 0; k < box.size; ++k) {
        box.covariance[j][k] = face.split->covariance(free[j]->column, free[k]->column);
      }
    }
    face.log = face.split->log_constant - face.weighted.dot(face.values) / 2 +
               log_normal_box(box, kLikelihoodTolerance);
  }

  const LatentRow* row_ = nullptr;
  std::vector<Face> faces_;
  Vector means_;
  double log_likelihood_ = 0;
};

}  // namespace smvbs

// The units to predict for, and the questions about them, from R's lists.
#pragma once

#include "smvbs/prediction/questions.h"
#include "task.h"

namespace glue {

// `normal_log_cdf`, if `from` has it, is an R function, so it confines the work to R's thread.
inline smvbs::ImaginedUnits as_imagined_units(SEXP from) {
  smvbs::ImaginedUnits units{as_sample(from), doubles(field(from, "time_units")),
                             doubles_or_null(field(from, "sides"))};
  units.time_units.resize(units.sample.margins, 1);
  SEXP log_cdf = field(from, "normal_log_cdf");
  if (Rf_isNull(log_cdf)) return units;
  units.wide_orthant = [log_cdf](const std::vector<double>& limits, const Matrix& correlation) {
    const Matrix row = Eigen::Map<const Matrix>(limits.data(), 1, correlation.rows());
    return Rcpp::as<double>(Rcpp::Function(log_cdf)(to_r(row), to_r(correlation)));
  };
  return units;
}

// Units and coordinates count from 1, and coordinate 0 is the system.
class Questions {
 public:
  explicit Questions(SEXP from)
      : units_(INTEGER_RO(field(from, "unit"))),
        coordinates_(INTEGER_RO(field(from, "coordinate"))),
        at_(field(from, "at")),
        survived_(field(from, "survived")),
        variance_(field(from, "variance")),
        cloglog_(Rf_asLogical(field(from, "cloglog")) == 1) {
    if (SEXP reaches = field(from, "reaches"); !Rf_isNull(reaches)) reaches_ = rows(reaches);
    const std::array<std::string, 6> types{"quantile", "survival", "hazard",
                                           "density",  "mean",     "restricted-mean"};
    type_ = static_cast<smvbs::Question::Type>(
        std::find(types.begin(), types.end(), Rcpp::as<std::string>(field(from, "type"))) -
        types.begin());
  }

  Index size() const { return at_.size(); }
  bool is_missing(Index k) const {
    return units_[k] == NA_INTEGER || std::isnan(at_[k] + survived_[k]);
  }
  smvbs::Question operator[](Index k) const {
    return {type_,
            units_[k] - 1,
            coordinates_[k] - 1,
            at_[k],
            survived_[k],
            variance_[k],
            cloglog_,
            reaches_.rows > 0 ? reaches_.column(k) : nullptr};
  }

 private:
  smvbs::Question::Type type_;
  const int* units_;
  const int* coordinates_;
  Recycled at_;
  Recycled survived_;
  Recycled variance_;
  bool cloglog_;
  smvbs::Rows<const double> reaches_{};  // a column for each question
};

}  // namespace glue

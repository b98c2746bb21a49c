// The skewed bivariate model in TMB, as a peer for the benchmark.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(x);
  PARAMETER_VECTOR(log_alpha);
  PARAMETER_VECTOR(log_beta);
  PARAMETER(lambda);
  vector<Type> beta = exp(log_beta);
  vector<Type> log_scale = log_alpha + log_beta / Type(2);
  vector<Type> scale = exp(log_scale);
  Type total = -Type(x.rows()) * log_scale.sum();
  for (int i = 0; i < x.rows(); ++i) {
    Type shape = lambda;
    for (int j = 0; j < x.cols(); ++j) {
      Type a = (x(i, j) - beta(j)) / (sqrt(x(i, j)) * scale(j));
      total += log(x(i, j) + beta(j)) - a * a / Type(2);
      shape *= a;
    }
    total += log(pnorm(shape));
  }
  return -total;
}

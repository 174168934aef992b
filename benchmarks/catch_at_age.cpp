// The model of assessment/age/catch_at_age, with mean recruitment, logistic surveys and age compositions, for TMB.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(ages);
  DATA_MATRIX(m);
  DATA_MATRIX(stock_weight_g);
  DATA_MATRIX(catch_weight_g);
  DATA_MATRIX(maturity);
  DATA_SCALAR(spawning_time);
  DATA_SCALAR(sigma_r);
  // Years x fleets, the fishery first; 0 where nothing was observed.
  DATA_MATRIX(observed);
  DATA_MATRIX(sd);
  DATA_MATRIX(time);
  DATA_ARRAY(samples);  // years x ages x fleets: shares times the sample size
  DATA_MATRIX(priors);  // by fleet: centre and sd of a50, and of log width
  PARAMETER(log_r0);
  PARAMETER_VECTOR(a50);
  PARAMETER_VECTOR(log_width);
  PARAMETER_VECTOR(log_recruits);
  PARAMETER_VECTOR(log_f);
  PARAMETER_VECTOR(log_initial);
  PARAMETER_VECTOR(log_q);

  int years = m.rows(), last = ages.size() - 1, fleets = observed.cols();
  Type nll = 0, correction = sigma_r * sigma_r / 2;
  matrix<Type> selected(fleets, last + 1);
  for (int k = 0; k < fleets; k++) {
    for (int a = 0; a <= last; a++) selected(k, a) = 1 / (1 + exp(-log(19.0) * (ages(a) - a50(k)) / exp(log_width(k))));
    Type shift = (a50(k) - priors(k, 0)) / priors(k, 1), stretch = (log_width(k) - priors(k, 2)) / priors(k, 3);
    nll += (shift * shift + stretch * stretch) / 2;
  }

  vector<Type> numbers(last + 1), seen(last + 1), spawning(years);
  numbers.tail(last) = exp(log_initial);
  for (int t = 0; t < years; t++) {
    vector<Type> f = exp(log_f(t)) * vector<Type>(selected.row(0));
    vector<Type> z = f + vector<Type>(m.row(t)), survival = exp(-z);
    numbers(0) = exp(log_recruits(t));
    Type deviation = (log_recruits(t) - log_r0 + correction) / sigma_r;
    nll += deviation * deviation / 2;
    for (int a = 1; t == 0 && a <= last; a++) {
      Type expected = log_r0 - z.head(a).sum() - (a == last ? log(1 - survival(a)) : Type(0));
      deviation = (log_initial(a - 1) - expected + correction) / sigma_r;
      nll += deviation * deviation / 2;
    }
    vector<Type> adult = vector<Type>(stock_weight_g.row(t)) * vector<Type>(maturity.row(t));
    spawning(t) = (numbers * adult * exp(vector<Type>(-spawning_time * z))).sum();
    for (int k = 0; k < fleets; k++) {
      if (k == 0) seen = numbers * f / z * (1 - survival);
      else seen = exp(log_q(k - 1)) * numbers * vector<Type>(selected.row(k)) * exp(vector<Type>(-time(t, k) * z));
      if (observed(t, k) > 0) {
        Type residual = log(observed(t, k) / (seen * vector<Type>(catch_weight_g.row(t))).sum()) / sd(t, k);
        nll += residual * residual / 2 + log(sd(t, k));
      }
      Type total = seen.sum();
      for (int a = 0; a <= last; a++)
        if (samples(t, a, k) > 0) nll -= samples(t, a, k) * log(seen(a) / total + 1e-6);
    }
    vector<Type> alive = numbers * survival;
    numbers.tail(last) = alive.head(last);
    numbers(last) += alive(last);
  }
  ADREPORT(spawning);
  return nll;
}

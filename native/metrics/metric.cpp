#include "metrics/metric.h"

#include <algorithm>
#include <cmath>

namespace ncode {
namespace {

double chrf(const double* statistics) {
  constexpr int kOrder = 6;
  constexpr double kBetaSquared = 4;
  double precision = 0, recall = 0, orders = 0;
  for (int n = 0; n < kOrder; ++n) {
    const double matches = statistics[n], candidate = statistics[kOrder + n], reference = statistics[2 * kOrder + n];
    if (candidate > 0 && reference > 0) precision += matches / candidate, recall += matches / reference, ++orders;
  }
  return precision > 0 ? 100 * (1 + kBetaSquared) * precision * recall / (kBetaSquared * precision + recall) / orders
                       : 0;
}

// Doddington (2002). The penalty is one half at two thirds of the references' length.
double nist(const double* statistics) {
  constexpr int kOrder = 5;
  static const double steepness = std::log(0.5) / std::pow(std::log(1.5), 2);
  double sum = 0;
  for (int n = 0; n < kOrder && statistics[kOrder + n] > 0; ++n) sum += statistics[n] / statistics[kOrder + n];
  const double length = statistics[kOrder], reference = statistics[2 * kOrder];
  if (length <= 0 || length >= reference) return sum;
  const double shortfall = std::log(length / reference);
  return sum * std::exp(steepness * shortfall * shortfall);
}

}  // namespace

double bleu(const double* statistics, double scale) {
  const double *matches = statistics, *totals = statistics + 4, reference = statistics[8];
  if (matches[0] <= 0) return 0;
  double matched = 1, total = 1, fallback = 1;
  int orders = 0;
  for (; orders < 4 && totals[orders] > 0; ++orders) {
    matched *= matches[orders] > 0 ? matches[orders] : fallback /= 2;
    total *= totals[orders];
  }
  const double mean = orders == 4 ? std::sqrt(std::sqrt(matched / total)) : std::pow(matched / total, 1.0 / orders);
  return scale * mean * (totals[0] < reference ? std::exp(1 - reference / totals[0]) : 1);
}

double metric_score(Metric metric, const double* statistics) {
  return metric == Metric::kBleu   ? bleu(statistics, 100)
         : metric == Metric::kChrf ? chrf(statistics)
         : metric == Metric::kNist ? nist(statistics)
                                   : 100 * statistics[0] / std::max(statistics[1], 1.0);
}

}  // namespace ncode

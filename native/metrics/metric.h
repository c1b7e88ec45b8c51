// Scores from statistics that add up over sentences. `ncode.tuning.metrics` gathers them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ncode {

enum class Metric {
  kBleu,      // matches of orders 1 to 4, n-grams of those orders, reference length
  kChrf,      // matches of orders 1 to 6, n-grams of those orders, the reference's n-grams
  kNist,      // information matched by orders 1 to 5, n-grams of those orders, mean reference length
  kAccuracy,  // texts that equal a reference, all texts
};

constexpr size_t kMaxStatistics = 18;
constexpr size_t statistics_count(Metric metric) {
  return metric == Metric::kBleu ? 9 : metric == Metric::kChrf ? 18 : metric == Metric::kNist ? 11 : 2;
}

// From 0 to `scale`. As sacreBLEU with its default smoothing, except that orders longer than every sentence are left
// out.
double bleu(const double* statistics, double scale);

// BLEU, chrF and accuracy run from 0 to 100, NIST from 0 to about 12.
double metric_score(Metric metric, const double* statistics);

// Texts of integer words, `counts[s]` of them for sentence s.
struct Lists {
  std::span<const int32_t> words, lengths, counts;
};

// For each candidate and order, its n-grams that occur in its sentence's references, none more often than in one of
// them. A match counts 1, or `values[position * order + n - 1]` for a position among the references' words where that
// n-gram starts.
std::vector<float> clipped_matches(Lists references, Lists candidates, size_t order, std::span<const float> values);

}  // namespace ncode

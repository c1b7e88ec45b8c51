// The candidates that all rounds of tuning have found: for each, its features and its metric's statistics.
#pragma once

#include <array>

#include "corpus/index_map.h"
#include "metrics/metric.h"

namespace ncode {

using Statistics = std::array<double, kMaxStatistics>;

class Pool {
 public:
  // Only differences within a sentence matter, so features are kept relative to its first candidate's.
  struct Sentence {
    size_t size = 0;
    std::vector<float> origin, features, statistics;  // a row of features is `stride()` long
    IndexMap seen;
  };

  Pool(Metric metric, size_t sentences, size_t features);

  // Adds `counts[s]` candidates to sentence s. Returns how many were new.
  size_t add(std::span<const int32_t> counts, std::span<const float> features, std::span<const float> statistics);

  // Each feature's standard deviation within a sentence, over the sentences in which it varies; 0 if there are none.
  std::vector<double> deviations() const;
  // The metric's score of the candidates that these weights prefer.
  double score(std::span<const double> weights) const;

  // For the optimisers.
  Metric metric() const { return metric_; }
  size_t width() const { return statistics_count(metric_); }
  size_t feature_count() const { return feature_count_; }
  size_t stride() const { return (feature_count_ + kLanes - 1) / kLanes * kLanes; }
  const std::vector<Sentence>& sentences() const { return sentences_; }
  std::vector<float> padded(std::span<const double> weights) const;
  void model_scores(const Sentence& sentence, const std::vector<float>& weights, std::vector<float>& scores) const;
  void accumulate(Statistics& sums, const Sentence& sentence, size_t candidate, double times = 1) const {
    const float* row = &sentence.statistics[candidate * width()];
    for (size_t i = 0, end = width(); i < end; ++i) sums[i] += times * row[i];
  }

 private:
  static constexpr size_t kLanes = 8;
  bool add(Sentence& sentence, std::span<const float> features, std::span<const float> statistics);

  Metric metric_;
  size_t feature_count_;
  std::vector<Sentence> sentences_;
};

}  // namespace ncode

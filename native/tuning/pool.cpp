#include "tuning/pool.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "corpus/require.h"
#include "corpus/word.h"

namespace ncode {

Pool::Pool(Metric metric, size_t sentences, size_t features)
    : metric_(metric), feature_count_(features), sentences_(sentences) {}

size_t Pool::add(std::span<const int32_t> counts, std::span<const float> features, std::span<const float> statistics) {
  size_t total = 0;
  for (const int32_t count : counts) total += uint32_t(count);
  require(counts.size() == sentences_.size() && features.size() == total * feature_count_ &&
              statistics.size() == total * width(),
          "the candidates do not fit the pool");
  size_t row = 0, added = 0;
  for (size_t index = 0; index < counts.size(); ++index) {
    Sentence& sentence = sentences_[index];
    sentence.features.reserve((sentence.size + counts[index]) * stride());
    sentence.statistics.reserve((sentence.size + counts[index]) * width());
    for (const size_t end = row + counts[index]; row < end; ++row)
      added += add(sentence, features.subspan(row * feature_count_, feature_count_),
                   statistics.subspan(row * width(), width()));
  }
  return added;
}

bool Pool::add(Sentence& sentence, std::span<const float> features, std::span<const float> statistics) {
  if (!std::ranges::all_of(features, [](float value) { return std::isfinite(value); })) return false;
  uint64_t hash = 1;
  for (const auto values : {features, statistics})
    for (const float value : values) hash = mix(hash, std::bit_cast<uint32_t>(value));
  if (!sentence.seen.insert(hash)) return false;

  if (sentence.size++ == 0) sentence.origin.assign(features.begin(), features.end());
  for (size_t i = 0; i < feature_count_; ++i) {
    // The same terms summed in another order are not a difference to learn from.
    constexpr float kRounding = 1e-6;
    const float difference = features[i] - sentence.origin[i];
    sentence.features.push_back(std::abs(difference) <= kRounding * std::abs(features[i]) ? 0 : difference);
  }
  sentence.features.resize(sentence.size * stride());
  sentence.statistics.insert(sentence.statistics.end(), statistics.begin(), statistics.end());
  return true;
}

std::vector<double> Pool::deviations() const {
  std::vector<double> variances(feature_count_), varying(feature_count_);
  for (const Sentence& sentence : sentences_) {
    std::vector<double> sums(feature_count_), squares(feature_count_);
    for (size_t candidate = 0; candidate < sentence.size; ++candidate)
      for (size_t i = 0; i < feature_count_; ++i) {
        const double value = sentence.features[candidate * stride() + i];
        sums[i] += value, squares[i] += value * value;
      }
    for (size_t i = 0; i < feature_count_; ++i)
      if (squares[i] > 0)
        variances[i] += (squares[i] - sums[i] * sums[i] / sentence.size) / sentence.size, ++varying[i];
  }
  for (size_t i = 0; i < feature_count_; ++i) variances[i] = std::sqrt(variances[i] / std::max(varying[i], 1.0));
  return variances;
}

std::vector<float> Pool::padded(std::span<const double> weights) const {
  require(weights.size() == feature_count_, "there must be one weight for each feature");
  std::vector<float> result(weights.begin(), weights.end());
  result.resize(stride());
  return result;
}

void Pool::model_scores(const Sentence& sentence, const std::vector<float>& weights, std::vector<float>& scores) const {
  scores.resize(sentence.size);
  const float* row = sentence.features.data();
  for (float& score : scores) {
    // A fixed order of summation that compilers can turn into vector instructions of any width.
    std::array<float, kLanes> sums{};
    for (size_t first = 0; first < weights.size(); first += kLanes, row += kLanes)
      for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += weights[first + lane] * row[lane];
    score = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
  }
}

double Pool::score(std::span<const double> weights) const {
  const auto lanes = padded(weights);
  std::vector<float> scores;
  Statistics sums{};
  for (const Sentence& sentence : sentences_) {
    model_scores(sentence, lanes, scores);
    if (!scores.empty()) accumulate(sums, sentence, std::ranges::max_element(scores) - scores.begin());
  }
  return metric_score(metric_, sums.data());
}

}  // namespace ncode

#include <algorithm>
#include <cmath>

#include "tuning/optimisers.h"

namespace ncode {
namespace {

struct Pick {
  size_t candidate = 0;
  double value = -INFINITY, gain = 0;
};

// The candidates with the highest model score plus gain, and minus gain. A gain is the score of the whole corpus with
// this candidate beside the `others`, so the brevity penalty acts as it will on the test set.
std::pair<Pick, Pick> hope_and_fear(const Pool& pool, const Pool::Sentence& sentence, const std::vector<float>& scores,
                                    const Statistics& others, double gain_scale) {
  Pick hope, fear;
  for (size_t candidate = 0; candidate < sentence.size; ++candidate) {
    Statistics corpus = others;
    pool.accumulate(corpus, sentence, candidate);
    const double gain = gain_scale * metric_score(pool.metric(), corpus.data());
    if (scores[candidate] + gain > hope.value) hope = {candidate, scores[candidate] + gain, gain};
    if (scores[candidate] - gain > fear.value) fear = {candidate, scores[candidate] - gain, gain};
  }
  return {hope, fear};
}

// The smallest change that ranks `better` above `worse` by `loss` more, but no longer than the longest step.
void update(std::vector<double>& weights, const float* better, const float* worse, double loss,
            const MiraSteps& steps) {
  const auto direction = [&](size_t i) {
    return steps.deviations[i] > 0 ? (better[i] - worse[i]) / (steps.deviations[i] * steps.deviations[i]) : 0;
  };
  double norm = 0;
  for (size_t i = 0; i < weights.size(); ++i) norm += direction(i) * (better[i] - worse[i]);
  if (loss <= 0 || norm <= 0) return;
  const double step = std::min(steps.max_step, loss / norm);
  for (size_t i = 0; i < weights.size(); ++i) weights[i] = std::max(weights[i] + step * direction(i), steps.floors[i]);
}

}  // namespace

std::vector<double> mira(const Pool& pool, std::vector<double>& weights, std::span<const int32_t> order,
                         MiraSteps steps) {
  const auto& sentences = pool.sentences();
  pool.padded(steps.deviations), pool.padded(steps.floors);  // checks their number
  std::vector<float> scores;
  std::vector<size_t> chosen(sentences.size());
  Statistics corpus{};
  const auto choose = [&](size_t index) {
    chosen[index] = std::ranges::max_element(scores) - scores.begin();
    pool.accumulate(corpus, sentences[index], chosen[index]);
  };
  const auto initial = pool.padded(weights);
  for (size_t index = 0; index < sentences.size(); ++index) {
    pool.model_scores(sentences[index], initial, scores);
    if (!scores.empty()) choose(index);
  }

  std::vector<double> mean(weights.size());
  for (const int32_t index : order) {
    if (const auto& sentence = sentences.at(index); sentence.size > 1) {
      pool.model_scores(sentence, pool.padded(weights), scores);
      pool.accumulate(corpus, sentence, chosen[index], -1);
      const auto [hope, fear] = hope_and_fear(pool, sentence, scores, corpus, steps.gain_scale);
      choose(index);
      const double loss = hope.gain - fear.gain - (scores[hope.candidate] - scores[fear.candidate]);
      const float* features = sentence.features.data();
      update(weights, features + hope.candidate * pool.stride(), features + fear.candidate * pool.stride(), loss,
             steps);
    }
    for (size_t i = 0; i < mean.size(); ++i) mean[i] += weights[i] / order.size();
  }
  return mean;
}

}  // namespace ncode

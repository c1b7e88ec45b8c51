#include "rules/reordering_model.h"

#include "rules/reordering_lattice.h"

namespace ncode {

ReorderingLearner::ReorderingLearner(const WordAttributes& attributes, const LearningSettings& settings)
    : attributes_(attributes),
      random_(settings.seed),
      linear_(settings.linear_bits, 1, settings.linear_rate),
      rows_(settings.row_bits, settings.row_rate, 0.05f, random_) {}

NCODE_VECTORISED void ReorderingLearner::learn_one(const Source& source, std::span<const int32_t> order) {
  using Hidden = SwapClassifier<float>::Hidden;
  const int32_t length = source.size();
  std::vector<int32_t> rank(length), second_rank(length, kNone);
  for (size_t i = 0; i < order.size(); ++i) (order[i] % 3 == kSecond ? second_rank : rank)[order[i] / 3] = int32_t(i);

  const Weights<float> linear = linear_.weights();
  const SwapClassifier<float> classifier({linear, rows_.weights()}, source);
  const uint64_t output = classifier.output_row();
  const float* output_weights = rows_.weights().row(output);
  std::vector<Hidden> earlier(length), later(length);  // gradients
  Hidden output_gradient{};
  const auto ask = [&](Question question, int32_t a, int32_t b, bool answer, const Features& features) {
    constexpr float kNegligible = 0.004f;
    const Hidden hidden = question == kSwap ? classifier.hidden(a, b) : Hidden{};
    const float odds = std::clamp(classifier.linear_odds(features) + classifier.hidden_odds(hidden), -15.0f, 15.0f);
    const float error = 1 / (1 + std::exp(-odds)) - answer;
    if (std::abs(error) < kNegligible) return;
    for (const uint64_t hash : features) linear_.descend(linear.place(hash), Vector<1>{error});
    if (question != kSwap) return;
    Hidden gradient;
    for (size_t i = 0; i < kReorderingWidth; ++i) gradient[i] = (hidden[i] > 0) * error * output_weights[i];
    add_to(earlier[a], gradient.data()), add_to(later[b], gradient.data()),
        add_to(output_gradient, hidden.data(), error);
    const uint64_t distance = classifier.distance_row(a, b);
    rows_.descend({&distance, 1}, gradient);
  };
  for (int32_t a = 0; a < length; ++a) {
    const int32_t end = std::min(length, a + kReorderingWindow + 1);
    Features swaps[kReorderingWindow];
    for (int32_t b = a + 1; b < end; ++b)
      for (const uint64_t hash : swaps[b - a - 1] = classifier.features(kSwap, a, b))
        prefetch(linear.row(hash)), linear_.expect_descent(linear.place(hash));
    for (int32_t b = a + 1; b < end; ++b) ask(kSwap, a, b, rank[b] < rank[a], swaps[b - a - 1]);
    if (source[a].splittable) ask(kSplit, a, a, second_rank[a] != kNone, classifier.features(kSplit, a, a));
    for (int32_t b = std::max(0, a - kReorderingWindow); second_rank[a] != kNone && b < end; ++b)
      if (rank[b] > rank[a]) ask(kInside, a, b, rank[b] < second_rank[a], classifier.features(kInside, a, b));
  }

  rows_.descend({&output, 1}, output_gradient);
  Hidden between{};
  for (int32_t i = length; i-- > 0;) {
    add_to(between, earlier[i].data(), -1);
    rows_.descend(site_features(classifier.sites[i], 0), earlier[i]);
    rows_.descend(site_features(classifier.sites[i], 1), later[i]);
    rows_.descend(site_features(classifier.sites[i], 2), between, classifier.kBetweenShare);
    add_to(between, later[i].data());
  }
}

void ReorderingLearner::learn(std::span<const Examples> shards) {
  for_each_example(shards, attributes_, random_, [&](const Source& source, auto order) { learn_one(source, order); });
}

}  // namespace ncode

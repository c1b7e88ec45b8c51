#include "tuples/context_model.h"

#include "tuples/surroundings.h"

namespace ncode {
namespace {

using Hidden = Vector<kContextWidth>;
using Choices = Vector<Inventory::kMaxChoices>;

void add_parse(const Source& source, int32_t token, Features& features) {
  const Token& word = source[token];
  features.add(40, word.tag, word.relation);
  if (word.head != kNone) {
    features.add(41, source[word.head].word);
    features.add(42, word.relation, source[word.head].tag, source[word.head].relation);
  }
  for (const Token& other : source.tokens)
    if (other.head == token) features.add(43, other.relation, other.word);
}

Features context_of(const Source& source, Occurrence at) {
  constexpr size_t kBag = 5;
  const auto left = Surroundings<kBag>::left(source, at.first), right = Surroundings<kBag>::right(source, at.last);
  Features features;
  features.add(0, at.side);
  features.add(1, source[at.first].word_class, source[at.last].word_class);
  for (const size_t distance : {1, 2}) {
    features.add(2, distance, left[distance].word), features.add(3, distance, right[distance].word);
    features.add(4, distance, left[distance].word_class), features.add(5, distance, right[distance].word_class);
  }
  features.add(6, left[1].word_class, right[1].word_class);
  features.add(7, left[1].word_class, left[2].word_class), features.add(8, right[1].word_class, right[2].word_class);
  features.add(9, left[1].word, left[2].word), features.add(10, right[1].word, right[2].word);
  features.add(15, left[1].word, right[1].word);
  features.add(16, left[1].word, right[1].word_class), features.add(17, left[1].word_class, right[1].word);
  features.add(18, source[at.first].word_class, left[1].word),
      features.add(19, source[at.last].word_class, right[1].word);
  const Token &opening = source[source.best_token[0]], &closing = source.tokens.back();
  features.add(11, opening.word), features.add(12, closing.word);
  if (opening.next != kNone) features.add(20, opening.word, source[opening.next].word);
  if (closing.previous != kNone) features.add(21, source[closing.previous].word);
  for (size_t distance = 1; distance <= left.count; ++distance) features.add(13, left[distance].word);
  for (size_t distance = 1; distance <= right.count; ++distance) features.add(14, right[distance].word);
  if (source.parsed) add_parse(source, at.last, features);
  return features;
}

template <class T>
Choices linear_scores(const Weights<T>& weights, const Features& features, int32_t side, size_t choices) {
  for (const uint64_t hash : features) prefetch(weights.row(mix(hash, side)));
  Choices scores{};
  for (size_t block = 0; block < choices; block += 16) {
    std::array<std::conditional_t<std::is_integral_v<T>, int16_t, float>, 16> sums{};
    for (const uint64_t hash : features) {
      const T* row = weights.row(mix(hash, side)) + block;
#pragma GCC unroll 1
      for (size_t i = 0; i < 16; ++i) sums[i] += row[i];
    }
    for (size_t i = 0; i < 16; ++i) scores[block + i] = weights.scale * float(sums[i]);
  }
  return scores;
}

void normalise(Choices& scores, size_t choices) {
  const float best = *std::max_element(scores.begin(), scores.begin() + choices);
  float sum = 0;
  for (size_t i = 0; i < choices; ++i)
    if (scores[i] > best - 8) sum += std::exp(scores[i] - best);
  const float total = best + std::log(sum);
  for (float& score : scores) score -= total;
}

}  // namespace

ContextModel::ContextModel(std::span<const int8_t> linear, std::span<const int8_t> inputs,
                           std::span<const int8_t> outputs, std::span<const float> scales, const Inventory& inventory)
    : outputs_(outputs), side_starts_(inventory.side_starts) {
  require(scales.size() == 3 && outputs.size() == inventory.size() * kContextWidth && std::abs(scales[2]) < 1e3f,
          "the context model does not fit the tuples");
  linear_ = {linear, 1, Inventory::kMaxChoices, scales[0]};
  inputs_ = {inputs, kContextWidth, kContextWidth, scales[1]};
  output_scale_ = scales[2];
}

NCODE_VECTORISED void ContextModel::score(const Source& source, Occurrence at, float* log_probabilities) const {
  const size_t first = side_starts_[at.side], choices = side_starts_[at.side + 1] - first;
  log_probabilities[0] = 0;
  if (choices == 1) return;
  for (size_t i = 0; i < choices; ++i) prefetch(&outputs_[(first + i) * kContextWidth]);
  const Features features = context_of(source, at);
  Choices scores = linear_scores(linear_, features, at.side, choices);
  Hidden hidden = inputs_.sum<kContextWidth>(features);
  for (float& value : hidden) value *= output_scale_;
  for (size_t i = 0; i < choices; ++i) scores[i] += dot(hidden, &outputs_[(first + i) * kContextWidth]);
  normalise(scores, choices);
  std::copy_n(scores.begin(), choices, log_probabilities);
}

ContextLearner::ContextLearner(const Inventory& inventory, const WordAttributes& attributes,
                               std::span<const int32_t> target_classes, const LearningSettings& settings)
    : inventory_(inventory),
      attributes_(attributes),
      random_(settings.seed),
      linear_(settings.linear_bits, Inventory::kMaxChoices, settings.linear_rate),
      inputs_(settings.row_bits, settings.row_rate / 3,  // many more of these add up
              0.02f, random_),
      outputs_(std::max(settings.row_bits, std::min<int>(std::bit_width(inventory.size()), 19)), settings.row_rate,
               0.02f, random_) {
  for (size_t tuple = 0; tuple < inventory.size(); ++tuple) {
    const auto target = inventory.target(int32_t(tuple));
    const Word first = target.empty() ? kUnknown : target.front(), last = target.empty() ? kUnknown : target.back();
    parts_.push_back({hash_of(0, tuple), hash_of(1, first, target.size() > 1), hash_of(2, last),
                      hash_of(3, target_classes[first], target_classes[last])});
  }
}

NCODE_VECTORISED void ContextLearner::learn_one(const Source& source, Occurrence at, int32_t tuple) {
  const size_t first = inventory_.side_starts[at.side], choices = inventory_.side_starts[at.side + 1] - first;
  if (choices == 1) return;
  const Weights<float> linear = linear_.weights(), outputs = outputs_.weights();
  const Features features = context_of(source, at);
  Features places = features;
  for (uint64_t& place : places) linear_.expect(place = linear.place(mix(place, at.side)), choices);
  inputs_.expect(features);
  for (size_t i = 0; i < choices; ++i) outputs_.expect(parts_[first + i]);
  Choices scores = linear_scores(linear, features, at.side, choices);
  const Hidden hidden = inputs_.weights().sum<kContextWidth>(features);
  std::array<Hidden, Inventory::kMaxChoices> rows;
  for (size_t i = 0; i < choices; ++i) {
    const auto& [a, b, c, d] = parts_[first + i];
    const float *row_a = outputs.row(a), *row_b = outputs.row(b), *row_c = outputs.row(c), *row_d = outputs.row(d);
    for (size_t k = 0; k < kContextWidth; ++k) rows[i][k] = (row_a[k] + row_b[k]) + (row_c[k] + row_d[k]);
    scores[i] += dot(hidden, rows[i].data());
  }
  normalise(scores, choices);
  constexpr float kNegligible = 0.01f, kUnlikely = -5.5f;
  if (-scores[tuple - first] < kNegligible) return;

  // Unlikely tuples are left alone. The errors must still add up to zero, or all scores would drift upwards together.
  Choices errors{};
  float total = 0;
  for (size_t i = 0; i < choices; ++i) total += errors[i] = scores[i] > kUnlikely ? std::exp(scores[i]) : 0;
  errors[tuple - first] -= total;
  // Most blocks of choices have no error. The memory of the others is fetched while the rows are updated.
  constexpr size_t kBlock = 8;
  std::array<size_t, Inventory::kMaxChoices / kBlock> blocks;
  size_t block_count = 0;
  for (size_t block = 0; block < choices; block += kBlock) {
    if (std::all_of(&errors[block], &errors[block] + kBlock, [](float error) { return error == 0; })) continue;
    blocks[block_count++] = block;
    for (const size_t place : places)
      linear_.expect_descent(place + block), linear_.expect_descent(place + block + kBlock - 1);
  }
  Hidden gradient{};
  for (size_t i = 0; i < choices; ++i) {
    if (errors[i] == 0) continue;
    add_to(gradient, rows[i].data(), errors[i]);
    outputs_.descend(parts_[first + i], hidden, errors[i]);
  }
  inputs_.descend(features, gradient);
  for (const size_t block : std::span(blocks).first(block_count)) {
    Vector<kBlock> gradients;
    std::copy_n(&errors[block], kBlock, gradients.begin());
    for (const size_t place : places) linear_.descend(place + block, gradients);
  }
}

void ContextLearner::learn(std::span<const Examples> shards) {
  for_each_example(shards, attributes_, random_, [&](const Source& source, std::span<const int32_t> labels) {
    for (size_t row = 0; row + 4 <= labels.size(); row += 4)
      learn_one(source, {labels[row], labels[row + 1], labels[row + 2]}, labels[row + 3]);
  });
}

std::vector<float> ContextLearner::outputs() const {
  std::vector<float> rows;
  rows.reserve(parts_.size() * kContextWidth);
  const Weights<float> outputs = outputs_.weights();
  for (const Parts& parts : parts_) {
    Hidden row{};
    for (const uint64_t part : parts) add_to(row, outputs.row(part));
    rows.insert(rows.end(), row.begin(), row.end());
  }
  return rows;
}

}  // namespace ncode

#include "neural/path_scorer.h"

#include <ranges>

#include "corpus/require.h"

namespace ncode {
namespace {

Encoding encoding_of(const Networks& networks, const NeuralSource& source, std::span<const int32_t> tokens) {
  std::vector<Word> words;
  std::vector<int32_t> rows;
  for (const int32_t token : tokens) {
    words.push_back(source.words.at(token));
    rows.insert(rows.end(), &source.rows[token * kRowsPerWord], &source.rows[(token + 1) * kRowsPerWord]);
  }
  rows.insert(rows.end(), source.rows.end() - kRowsPerWord, source.rows.end());
  return {networks, words, rows};
}

template <class Words>
PrefixTree::Prefix extended(PrefixTree& tree, PrefixTree::Prefix prefix, Words&& words) {
  for (const Word word : words) prefix = tree.extended(prefix, word);
  return prefix;
}

template <class Words>
float log_probability(PrefixTree& tree, PrefixTree::Prefix prefix, Words&& words) {
  float sum = 0;
  for (const Word word : words) sum += tree.log_probability(prefix, word), prefix = tree.extended(prefix, word);
  return sum;
}

}  // namespace

PathScorer::PathScorer(const Networks& networks, const NeuralSource& source, std::vector<int32_t> tokens)
    : networks_(networks),
      tokens_(std::move(tokens)),
      encoding_(encoding_of(networks, source, tokens_)),
      left_(encoding_, networks.decoders[0]),
      right_(encoding_, networks.decoders[1]) {}

// They come from the tuple and not from the edge's output, where a copy may stand for a word.
std::span<const Word> PathScorer::words_of(const PathStep& step) const {
  if (!step.detail->listed) return {&kEnd, 1};
  if (is_option(step.detail->id)) return step.detail->option_words;
  if (size_t(step.detail->id) >= networks_.inventory.size()) return {&kUnknown, 1};
  return networks_.inventory.target(step.detail->id);
}

PrefixTree::Prefix PathScorer::past(const PathStep& step) { return extended(left_, step.before, words_of(step)); }

void PathScorer::score_from_left(std::span<PathStep* const> steps) {
  for (const PathStep* step : steps) {
    const auto words = words_of(*step);
    left_.request(extended(left_, step->before, words.first(words.size() - !words.empty())));
  }
  left_.compute();
  for (PathStep* step : steps) step->scores[kLeftToRight] = log_probability(left_, step->before, words_of(*step));
  classify(steps, kTupleAlone);
  classify(steps, kTupleAfter);
}

void PathScorer::score_paths(std::span<std::vector<PathStep>* const> paths) {
  std::vector<PathStep*> steps;
  for (std::vector<PathStep>* each : paths) {
    std::vector<PathStep>& path = *each;
    for (size_t i = 1; i < path.size(); ++i) path[i].before = past(path[i - 1]);
    // Read from the right, a sentence ends at its beginning. That score too goes to the last step.
    for (PathStep& step : std::span(path).first(path.size() - 1) | std::views::reverse) {
      step.after = path.back().after;
      path.back().after = extended(right_, step.after, words_of(step) | std::views::reverse);
    }
    right_.request(path.back().after);
    for (PathStep& step : path) steps.push_back(&step);
  }
  score_from_left(steps);
  right_.compute();
  for (PathStep* step : steps)
    step->scores[kRightToLeft] = log_probability(right_, step->after, words_of(*step) | std::views::reverse);
  classify(steps, kTupleBetween);
}

void PathScorer::classify(std::span<PathStep* const> steps, NeuralFeature feature) {
  const Inventory& inventory = networks_.inventory;
  const size_t width = networks_.width, inputs = feature - kTupleAlone + 1;
  struct Question {
    size_t side;
    std::vector<PathStep*> steps;
  };
  std::vector<Question> questions;
  IndexMap asked;
  Rows rows;
  for (PathStep* step : steps) {
    const EdgeDetail& detail = *step->detail;
    if (size_t(detail.id) >= inventory.size()) continue;
    const size_t side = std::ranges::upper_bound(inventory.side_starts, detail.id) - inventory.side_starts.begin() - 1;
    if (inventory.side_starts[side + 1] - inventory.side_starts[side] == 1) continue;
    uint64_t key = hash_of(side, inputs > 1 ? step->before : 0, inputs > 2 ? step->after : 0);
    for (const int32_t token : detail.tokens) key = mix(key, token);
    int32_t& index = asked[key];
    if (index == IndexMap::kAbsent) {
      index = int32_t(questions.size());
      questions.push_back({side, {}});
      rows.resize(rows.size() + width);
      for (const int32_t token : detail.tokens) {
        const float* state = &encoding_.states[(std::ranges::lower_bound(tokens_, token) - tokens_.begin()) * width];
        add_scaled(&rows[rows.size() - width], state, 1 / float(detail.tokens.size()), width);
      }
      if (inputs > 1) rows.insert(rows.end(), left_.state(step->before), left_.state(step->before) + width);
      if (inputs > 2) rows.insert(rows.end(), right_.state(step->after), right_.state(step->after) + width);
    }
    questions[index].steps.push_back(step);
  }
  const Networks::Classifier& classifier = networks_.classifiers[inputs - 1];
  rows = classifier.hidden(rows);
  for (float& value : rows) value = std::max(value, 0.0f);
  rows = classifier.output(rows);
  for (size_t i = 0; i < questions.size(); ++i) {
    const size_t side = questions[i].side;
    const int32_t first = inventory.side_starts[side], count = inventory.side_starts[side + 1] - first;
    const float* targets = targets_of(side);
    Rows logits((count + Layer::kPanel - 1) / Layer::kPanel * Layer::kPanel, -1e30f);
    for (int32_t rank = 0; rank < count; ++rank)
      logits[rank] = dot(&rows[i * width], targets + rank * width, width) + inventory.scores_of(first + rank)[kForward];
    const float normaliser = log_sum_exp(logits.data(), logits.size());
    for (PathStep* step : questions[i].steps) step->scores[feature] = logits[step->detail->id - first] - normaliser;
  }
}

const float* PathScorer::targets_of(size_t side) {
  const Inventory& inventory = networks_.inventory;
  const size_t width = networks_.width;
  int32_t& place = sides_[hash_of(side)];
  if (place == IndexMap::kAbsent) {
    place = int32_t(targets_.size() / width);
    for (int32_t tuple = inventory.side_starts[side]; tuple < inventory.side_starts[side + 1]; ++tuple) {
      const auto words = inventory.target(tuple);
      require(words.size() < networks_.length_table.size() / width, "a tuple is too long for the networks");
      const auto length = networks_.length_table.subspan(words.size() * width, width);
      targets_.insert(targets_.end(), length.begin(), length.end());
      for (const Word word : words) networks_.add_target_word(word, 1, &targets_[targets_.size() - width]);
    }
  }
  return &targets_[place * width];
}

}  // namespace ncode

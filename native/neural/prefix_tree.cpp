#include "neural/prefix_tree.h"

namespace ncode {

PrefixTree::PrefixTree(const Encoding& source, const Networks::Decoder& decoder)
    : source_(source), decoder_(decoder), width_(source.networks.width) {
  nodes_.push_back({0, kBegin, true, 0, 0, Rows(kVectors * width_)});
  extended(0, kBegin);
}

PrefixTree::Prefix PrefixTree::extended(Prefix prefix, Word word) {
  int32_t& child = children_[hash_of(prefix, word)];
  if (child == IndexMap::kAbsent) {
    child = Prefix(nodes_.size());
    nodes_.push_back({prefix, word});
  }
  return child;
}

void PrefixTree::request(Prefix prefix) {
  for (; !std::exchange(nodes_[prefix].requested, true); prefix = nodes_[prefix].parent) requested_.push_back(prefix);
}

void PrefixTree::compute() {
  while (!requested_.empty()) {
    const auto ready = std::ranges::partition(
        requested_, [&](Prefix prefix) { return nodes_[nodes_[prefix].parent].vectors.empty(); });
    step(ready);
    requested_.erase(ready.begin(), ready.end());
  }
}

float PrefixTree::log_probability(Prefix prefix, Word next) {
  const Prefix child = extended(prefix, next);
  float& known = nodes_[child].log_probability;
  if (known == 1) known = source_.log_probability(vector(prefix, kOutput), nodes_[prefix].normaliser, next);
  return known;
}

void PrefixTree::step(std::span<const Prefix> batch) {
  const size_t width = width_, count = batch.size();
  Rows lower_in(count * 2 * width), upper_in(count * 3 * width), output_in(count * 3 * width), states(count * width);
  for (size_t i = 0; i < count; ++i) {
    Node& node = nodes_[batch[i]];
    node.vectors = nodes_[node.parent].vectors;
    source_.networks.add_target_word(node.word, source_.networks.input_scale, &lower_in[2 * i * width]);
    std::copy_n(vector(batch[i], kLower), width, &lower_in[(2 * i + 1) * width]);
  }
  Rows gates = decoder_.lower(lower_in);
  for (size_t i = 0; i < count; ++i) {
    lstm_cell(&gates[4 * i * width], vector(batch[i], kLowerCell), vector(batch[i], kLower), width);
    std::copy_n(vector(batch[i], kLower), width, &states[i * width]);
  }
  Rows queries = decoder_.lower_query(states);
  for (size_t i = 0; i < count; ++i) {
    std::copy_n(&states[i * width], width, &upper_in[3 * i * width]);
    attend(&queries[i * width], source_.states, &upper_in[(3 * i + 1) * width], width);
    std::copy_n(vector(batch[i], kUpper), width, &upper_in[(3 * i + 2) * width]);
  }
  gates = decoder_.upper(upper_in);
  for (size_t i = 0; i < count; ++i) {
    lstm_cell(&gates[4 * i * width], vector(batch[i], kUpperCell), vector(batch[i], kUpper), width);
    add_scaled(&states[i * width], vector(batch[i], kUpper), 1, width);
    std::copy_n(&states[i * width], width, vector(batch[i], kState));
  }
  queries = decoder_.upper_query(states);
  for (size_t i = 0; i < count; ++i) {
    std::copy_n(&states[i * width], width, &output_in[3 * i * width]);
    std::copy_n(&upper_in[(3 * i + 1) * width], width, &output_in[(3 * i + 1) * width]);
    attend(&queries[i * width], source_.states, &output_in[(3 * i + 2) * width], width);
  }
  Rows outputs = decoder_.output(output_in);
  for (size_t i = 0; i < count; ++i) {
    normalise(&outputs[i * width], width);
    std::copy_n(&outputs[i * width], width, vector(batch[i], kOutput));
  }
  const std::vector<float> normalisers = source_.normalisers(outputs);
  for (size_t i = 0; i < count; ++i) nodes_[batch[i]].normaliser = normalisers[i];
}

}  // namespace ncode

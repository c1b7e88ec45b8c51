#include "decoder/derivation.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace ncode {

Viterbi::Viterbi(const SearchGraph& graph)
    : graph_(graph),
      offsets_(graph.node_count + 2),
      incoming_(graph.edges.size()),
      scores_(graph.node_count, -INFINITY),
      best_edges_(graph.node_count, -1) {
  for (const auto& edge : graph.edges) {
    if (edge.head < 0 || edge.head >= graph.node_count) throw std::invalid_argument("an edge's head is no node");
    for (uint32_t i = 0; i < edge.tail_count; ++i)
      if (uint32_t(graph.tails[edge.first_tail + i]) >= uint32_t(edge.head))
        throw std::invalid_argument("an edge's tail does not come before its head");
    ++offsets_[edge.head + 2];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  for (uint32_t edge = 0; edge < graph.edges.size(); ++edge) incoming_[offsets_[graph.edges[edge].head + 1]++] = edge;

  for (int32_t node = 0; node < graph.node_count; ++node)
    for (const uint32_t edge : incoming(node))
      if (const double score = score_through(edge); std::isfinite(score) && score > scores_[node]) {
        scores_[node] = score;
        best_edges_[node] = edge;
      }
}

double Viterbi::score_through(uint32_t index) const {
  const auto& edge = graph_.edges[index];
  double score = edge.score;
  for (uint32_t i = 0; i < edge.tail_count; ++i) score += scores_[graph_.tails[edge.first_tail + i]];
  return score;
}

std::optional<Derivation> Viterbi::best() const {
  if (best_edges_.empty() || best_edges_.back() < 0) return std::nullopt;
  std::vector<int32_t> edges, waiting{graph_.node_count - 1};
  edges.reserve(32);
  while (!waiting.empty()) {
    edges.push_back(best_edges_[waiting.back()]);
    waiting.pop_back();
    const auto& edge = graph_.edges[edges.back()];
    for (uint32_t i = 0; i < edge.tail_count; ++i) waiting.push_back(graph_.tails[edge.first_tail + i]);
  }
  return from_edges_top_down(graph_, scores_.back(), std::move(edges));
}

Derivation from_edges_top_down(const SearchGraph& graph, double score, std::vector<int32_t> edges) {
  Derivation derivation{score, {}, std::move(edges)};
  std::ranges::reverse(derivation.edges);
  // The outputs of finished subderivations lie side by side in `words`; each edge replaces its tails' with its own.
  auto& words = derivation.words;
  words.reserve(2 * derivation.edges.size());
  std::vector<size_t> bounds{0};
  std::vector<int32_t> added;
  for (const int32_t index : derivation.edges) {
    const auto& edge = graph.edges[index];
    const size_t first = bounds.size() - 1 - edge.tail_count;
    size_t kept = bounds[first];
    added.clear();
    for (uint32_t i = 0; i < edge.symbol_count; ++i) {
      const auto [kind, value] = graph.symbols[edge.first_symbol + i];
      if (kind != Symbol::kTail)
        added.push_back(kind == Symbol::kWord ? value : ~value);
      else if (uint32_t(value) >= edge.tail_count)
        throw std::invalid_argument("an edge's output names a tail that it does not have");
      else if (i == 0 && value == 0)
        kept = bounds[first + 1];  // already in place, which keeps a path linear in its length
      else
        added.insert(added.end(), words.begin() + bounds[first + value], words.begin() + bounds[first + value + 1]);
    }
    words.resize(kept);
    words.insert(words.end(), added.begin(), added.end());
    bounds.resize(first + 1);
    bounds.push_back(words.size());
  }
  return derivation;
}

std::vector<DerivationStep> steps_of(const SearchGraph& graph, std::span<const int32_t> edges) {
  std::vector<DerivationStep> steps(edges.size());
  std::vector<int32_t> waiting, lengths(edges.size()), starts(edges.size());
  const auto symbols_of = [&](size_t step) {
    const auto& edge = graph.edges[edges[step]];
    return std::span(graph.symbols).subspan(edge.first_symbol, edge.symbol_count);
  };
  for (size_t i = 0; i < edges.size(); ++i) {
    const auto& edge = graph.edges.at(edges[i]);
    if (edge.tail_count > waiting.size()) throw std::invalid_argument("an edge comes before those of its tails");
    describe_edge(graph, edges[i], steps[i].detail);
    steps[i].score = edge.score;
    steps[i].below.assign(waiting.end() - edge.tail_count, waiting.end());
    waiting.resize(waiting.size() - edge.tail_count);
    waiting.push_back(int32_t(i));
    for (const auto [kind, value] : symbols_of(i))
      lengths[i] += kind == Symbol::kTail ? lengths[steps[i].below.at(value)] : 1;
  }
  for (size_t i = edges.size(); i-- > 0;) {
    int32_t position = starts[i];
    for (const auto [kind, value] : symbols_of(i)) {
      steps[i].positions.push_back(kind == Symbol::kTail ? -1 : position++);
      if (kind == Symbol::kTail) starts[steps[i].below[value]] = position, position += lengths[steps[i].below[value]];
    }
  }
  return steps;
}

void describe_edge(const SearchGraph& graph, size_t edge, EdgeDetail& detail) {
  if (edge >= graph.edges.size()) throw std::out_of_range("no such edge");
  detail.id = -1;
  detail.listed = true;
  detail.tokens.clear();
  detail.notes.clear();
  detail.links.clear();
  detail.option_words = {};
  detail.features.assign(graph.feature_count, 0);
  graph.describe(edge, detail);
  detail.features.resize(graph.feature_count);
}

std::vector<double> FeatureSums::operator()(std::span<const int32_t> edges) {
  std::vector<double> sums(graph_.feature_count);
  for (const int32_t edge : edges) {
    if (rows_.at(edge) < 0) {
      describe_edge(graph_, edge, detail_);
      rows_[edge] = features_.size();
      features_.insert(features_.end(), detail_.features.begin(), detail_.features.end());
    }
    const float* row = features_.data() + rows_[edge];
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += row[i];
  }
  return sums;
}

}  // namespace ncode

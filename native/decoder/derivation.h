// One way through a search graph: its words and its features, and the best such way.
#pragma once

#include <cmath>
#include <optional>

#include "decoder/search_graph.h"

namespace ncode {

struct Derivation {
  double score = 0;
  std::vector<int32_t> words;  // a copied source token is written `~token`
  std::vector<int32_t> edges;  // each after the edges of its tails, and those in the order of the tails
};

// The edges into each node, and the score of each node's best derivation.
class Viterbi {
 public:
  explicit Viterbi(const SearchGraph& graph);

  std::span<const uint32_t> incoming(int32_t node) const {
    return {incoming_.data() + offsets_[node], incoming_.data() + offsets_[node + 1]};
  }
  // The score of the best derivation that ends in this edge; not finite if there is none.
  double score_through(uint32_t edge) const;
  std::optional<Derivation> best() const;

 private:
  const SearchGraph& graph_;
  std::vector<uint32_t> offsets_, incoming_;
  std::vector<double> scores_;
  std::vector<int32_t> best_edges_;
};

// The derivation whose edges are given with each before its tails, and the last tail first.
Derivation from_edges_top_down(const SearchGraph& graph, double score, std::vector<int32_t> edges);

// Sums features over derivations, asking the graph about each edge only once.
class FeatureSums {
 public:
  explicit FeatureSums(const SearchGraph& graph) : graph_(graph), rows_(graph.edges.size(), -1) {}
  std::vector<double> operator()(std::span<const int32_t> edges);

 private:
  const SearchGraph& graph_;
  std::vector<int32_t> rows_;
  std::vector<float> features_;
  EdgeDetail detail_;
};

// Resets `detail` and has the graph fill it.
// One edge of a derivation.
struct DerivationStep {
  EdgeDetail detail;
  float score;
  std::vector<int32_t> positions;  // in the target, of each of its symbols; -1 for a tail
  std::vector<int32_t> below;      // the steps that derive its tails
};
std::vector<DerivationStep> steps_of(const SearchGraph& graph, std::span<const int32_t> edges);

void describe_edge(const SearchGraph& graph, size_t edge, EdgeDetail& detail);

}  // namespace ncode

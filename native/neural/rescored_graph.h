// A graph that is made of the edges of another.
#pragma once

#include <memory>
#include <numeric>

#include "decoder/derivation.h"
#include "neural/networks.h"

namespace ncode {

// Asks a graph about each edge only once. The answers stay where they are.
class EdgeDetails {
 public:
  explicit EdgeDetails(const SearchGraph& graph) : graph_(graph), details_(graph.edges.size()) {}
  const EdgeDetail& operator[](size_t edge) {
    if (!details_[edge]) describe_edge(graph_, edge, *(details_[edge] = std::make_unique<EdgeDetail>()));
    return *details_[edge];
  }

 private:
  const SearchGraph& graph_;
  std::vector<std::unique_ptr<EdgeDetail>> details_;
};

inline float weighted(std::span<const float> weights, const EdgeDetail& detail, const NeuralScores& scores) {
  const double first_pass = std::inner_product(detail.features.begin(), detail.features.end(), weights.begin(), 0.0);
  return float(std::inner_product(scores.begin(), scores.end(), weights.end() - kNeuralFeatures, first_pass));
}

// Each edge is one of a lattice-shaped graph's, between other nodes and with the networks' features after its own.
class RescoredGraph final : public SearchGraph {
 public:
  static constexpr int32_t kStart = -1;

  explicit RescoredGraph(const SearchGraph& original) : original_(original) {
    feature_count = original.feature_count + kNeuralFeatures, spellings = original.spellings;
  }

  void add_copy(int32_t edge, int32_t tail, int32_t head, float score, const NeuralScores& scores) {
    const Edge& copied = original_.edges[edge];
    const auto output = std::span(original_.symbols).subspan(copied.first_symbol, copied.symbol_count);
    add_edge(head, score, {&tail, tail != kStart}, output);
    origins.push_back(edge), scores_.push_back(scores);
  }

  void describe(size_t edge, EdgeDetail& detail) const override {
    describe_edge(original_, origins[edge], detail);
    detail.features.insert(detail.features.end(), scores_[edge].begin(), scores_[edge].end());
  }

  std::vector<int32_t> origins;  // each edge's number in the original

 private:
  const SearchGraph& original_;
  std::vector<NeuralScores> scores_;
};

}  // namespace ncode

// The networks' features of the steps of paths that translate one source sentence.
#pragma once

#include "decoder/search_graph.h"
#include "neural/prefix_tree.h"

namespace ncode {

// What the networks know of each token of a sentence or a lattice.
struct NeuralSource {
  std::vector<Word> words;
  std::vector<int32_t> rows;  // of each token's embedding, then of that of the end of the sentence
};

// An edge of the search graph, at its place in a path.
struct PathStep {
  const EdgeDetail* detail;
  PrefixTree::Prefix before = PrefixTree::kEmpty, after = PrefixTree::kEmpty;  // the words on its left and its right
  NeuralScores scores = {};
};

class PathScorer {
 public:
  // `tokens` are sorted, and make up the sentence.
  PathScorer(const Networks& networks, const NeuralSource& source, std::vector<int32_t> tokens);

  // The words on the left of the step that follows this one.
  PrefixTree::Prefix past(const PathStep& step);
  // Fills in the features that need nothing from the right, given `before`.
  void score_from_left(std::span<PathStep* const> steps);
  // Fills in everything. A path ends in the step that ends the sentence.
  void score_paths(std::span<std::vector<PathStep>* const> paths);

 private:
  std::span<const Word> words_of(const PathStep& step) const;
  void classify(std::span<PathStep* const> steps, NeuralFeature feature);
  const float* targets_of(size_t side);

  const Networks& networks_;
  const std::vector<int32_t> tokens_;
  const Encoding encoding_;
  PrefixTree left_, right_;
  IndexMap sides_;  // places in `targets_`
  Rows targets_;    // the embeddings of the target sides of the source sides met so far
};

}  // namespace ncode

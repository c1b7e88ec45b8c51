// The states of one decoder for all the word sequences that it is asked about. Each is computed once, in batches.
#pragma once

#include "corpus/index_map.h"
#include "neural/encoding.h"

namespace ncode {

class PrefixTree {
 public:
  using Prefix = int32_t;
  static constexpr Prefix kEmpty = 1;

  PrefixTree(const Encoding& source, const Networks::Decoder& decoder);

  Prefix extended(Prefix prefix, Word word);
  // Has the next `compute` work out the state of this prefix, and of those within it.
  void request(Prefix prefix);
  void compute();

  // Both need the state of the prefix.
  float log_probability(Prefix prefix, Word next);
  const float* state(Prefix prefix) const { return vector(prefix, kState); }

 private:
  enum Vector { kLower, kLowerCell, kUpper, kUpperCell, kState, kOutput, kVectors };
  struct Node {
    Prefix parent;
    Word word;
    bool requested = false;
    float normaliser = 0, log_probability = 1;  // the second is that of `word`; 1 until it is known
    Rows vectors = {};
  };

  const float* vector(Prefix prefix, Vector which) const { return &nodes_[prefix].vectors[which * width_]; }
  float* vector(Prefix prefix, Vector which) { return &nodes_[prefix].vectors[which * width_]; }
  void step(std::span<const Prefix> batch);

  const Encoding& source_;
  const Networks::Decoder& decoder_;
  const size_t width_;
  std::vector<Node> nodes_;  // the first has read nothing, not even the beginning of the sentence
  IndexMap children_;
  std::vector<Prefix> requested_;
};

}  // namespace ncode

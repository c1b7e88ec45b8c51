// One source sentence as the networks see it.
#pragma once

#include "neural/networks.h"

namespace ncode {

class Encoding {
 public:
  // `rows` are the embedding rows of each word, and then of the end of the sentence.
  Encoding(const Networks& networks, std::span<const Word> words, std::span<const int32_t> rows);
  Encoding(const Encoding&) = delete;

  // For each of a decoder's output vectors, the log of the softmax's denominator. It sums over a shortlist: the
  // commonest target words, and those of the tuples that translate a word of this source alone.
  std::vector<float> normalisers(const Rows& outputs) const;
  // A word outside the shortlist joins it, so that no probability is above 1.
  float log_probability(const float* output, float normaliser, Word word) const;

  const Networks& networks;
  const Rows states;

 private:
  std::vector<Word> shortlist_;  // sorted
  Rows panels_;
  Layer logits_;
};

}  // namespace ncode

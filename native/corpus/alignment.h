// Word alignment, and the joining of its two directions.
#pragma once

#include <span>
#include <vector>

#include "corpus/word.h"

namespace ncode {

// Sentences end to end.
struct Text {
  std::span<const Word> words;
  std::span<const int32_t> starts;

  size_t size() const { return starts.size() - 1; }
  int32_t length(size_t sentence) const { return starts[sentence + 1] - starts[sentence]; }
};

// Each of the `chains` makes so many sweeps with words alone, then with jumps, then with fertilities too.
struct Sweeps {
  int32_t chains, words, jumps, fertilities;
  int32_t entries = 0;  // so many pairs at the end are a dictionary's, and say nothing about word order
};

// For each `generated` word its `given` word's position from 1, or 0 for none. The model is the Bayesian HMM with
// fertilities of Östling and Tiedemann (2016), under collapsed Gibbs sampling.
std::vector<int32_t> align(const Text& given, const Text& generated, const Sweeps& sweeps, uint64_t seed);

struct Links {
  std::vector<int32_t> positions;  // a source and a target position for each link, in their order
  std::vector<int32_t> starts;     // of each pair's links
};

// Grow-diag-final-and (Koehn et al. 2005). `forward` has an entry for each target word, as `align` gives it.
Links symmetrise(const Text& source, const Text& target, std::span<const int32_t> forward,
                 std::span<const int32_t> backward);

}  // namespace ncode

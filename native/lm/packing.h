// Lays lists of n-grams out as the cells that `NgramModel` reads.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "corpus/word.h"

namespace ncode {

// The distinct n-grams of one order; see `ncode.lm.levels.Level`.
struct NgramLevel {
  std::span<const int32_t> contexts;
  std::span<const Word> words;
  std::span<const float> scores;
  std::span<const float> backoffs;
};

// Throws `std::overflow_error` if the fields of this layout are too narrow.
template <class Layout>
std::vector<typename Layout::Cell> pack_ngrams(std::span<const NgramLevel> levels);

}  // namespace ncode

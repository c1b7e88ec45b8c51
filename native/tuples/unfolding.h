// Cuts aligned pairs into minimal tuples. `ncode.tuples.unfolding` says what pieces and segments are.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ncode {

// The arrays of `ncode.tuples.unfolding.Unfolded`.
struct Unfolded {
  std::vector<int32_t> pieces, piece_starts{0}, target_starts{0}, tuple_starts{0};

  // Adds a pair. `segments` are sorted rows of (first target position, last target position, piece).
  // `bonds[j]` is the association of target word `j` with the word before it.
  void add(std::span<const int32_t> segments, int32_t source_length, std::span<const double> bonds);
};

}  // namespace ncode

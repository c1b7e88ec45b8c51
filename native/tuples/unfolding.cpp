#include "tuples/unfolding.h"

#include <algorithm>

namespace ncode {
namespace {

constexpr int32_t kFirstPart = 1, kSecondPart = 2;

struct Tuple {
  std::vector<int32_t> pieces;
  int32_t target_end;  // its target words begin where those of the tuple before it end
};

std::vector<Tuple> aligned_tuples(std::span<const int32_t> segments, std::span<const double> bonds) {
  std::vector<Tuple> tuples;
  for (size_t row = 0; row < segments.size(); row += 3) {
    const int32_t first = segments[row], end = segments[row + 1] + 1, piece = segments[row + 2];
    if (!tuples.empty()) {
      auto& [pieces, target_end] = tuples.back();
      if (first < target_end) {  // overlapping segments share a tuple, in which two parts of a word are one part
        const auto is_same_word = [&](int32_t other) { return other == piece - 1 || other == piece; };
        if (piece % 3 != kSecondPart || std::ranges::none_of(pieces, is_same_word))
          pieces.insert(std::ranges::upper_bound(pieces, piece), piece);
        target_end = std::max(target_end, end);
        continue;
      }
      // Unaligned target words are cut at the weakest bond.
      target_end = int32_t(std::min_element(bonds.begin() + target_end, bonds.begin() + first + 1) - bonds.begin());
    }
    tuples.push_back({{piece}, end});
  }
  if (!tuples.empty()) tuples.back().target_end = int32_t(bonds.size());
  return tuples;
}

}  // namespace

void Unfolded::add(std::span<const int32_t> segments, int32_t source_length, std::span<const double> bonds) {
  const int32_t offset = target_starts.back();
  const auto close_tuple = [&](int32_t target_end) {
    piece_starts.push_back(int32_t(pieces.size())), target_starts.push_back(target_end);
  };
  const std::vector<Tuple> tuples = aligned_tuples(segments, bonds);
  std::vector<uint8_t> is_aligned(source_length), is_split(source_length);
  for (const Tuple& tuple : tuples)
    for (const int32_t piece : tuple.pieces)
      is_aligned[piece / 3] = true, is_split[piece / 3] |= piece % 3 == kSecondPart;

  // An unaligned source word goes just before the next source word, as a tuple of its own if that begins one.
  const auto add_unaligned_before = [&](int32_t end, bool alone) {
    int32_t position = end;
    while (position && !is_aligned[position - 1]) --position;
    for (; position < end; ++position) {
      pieces.push_back(3 * position);
      if (alone) close_tuple(target_starts.back());
    }
  };
  for (const Tuple& tuple : tuples) {
    for (const int32_t& piece : tuple.pieces) {
      if (piece % 3 != kSecondPart) add_unaligned_before(piece / 3, &piece == tuple.pieces.data());
      pieces.push_back(piece - (piece % 3 == kFirstPart && !is_split[piece / 3]));  // a lone part is a whole word
    }
    close_tuple(offset + tuple.target_end);
  }
  add_unaligned_before(source_length, !tuples.empty());
  if (tuples.empty()) close_tuple(offset + int32_t(bonds.size()));
  tuple_starts.push_back(int32_t(piece_starts.size()) - 1);
}

}  // namespace ncode

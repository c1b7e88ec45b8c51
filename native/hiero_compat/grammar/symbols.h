// How the sides of a rule are written as integers.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>

#include "corpus/require.h"
#include "corpus/word.h"

namespace ncode::hiero {

// A gap is a nonterminal. On the source side every gap is `kGap`; on the target side, `gap_symbol(k)` is the source's
// k-th gap. Labels are kept beside the sides, so that rules that differ in labels alone share their sides.
constexpr int32_t kGap = -1;
constexpr int32_t gap_symbol(int gap) { return -1 - gap; }
constexpr int gap_index(int32_t symbol) { return -1 - symbol; }

constexpr Word kPadding = kEnd;        // fills a side of fixed width
constexpr int32_t kGeneric = 0;        // the label X
constexpr int kMaxSourceSymbols = 16;  // a target symbol's links are one bit for each source symbol

inline std::span<const Word> unpadded(std::span<const Word> rows, size_t row, size_t width) {
  const auto side = rows.subspan(row * width, width);
  return {side.begin(), std::ranges::find(side, kPadding)};
}

struct Span {
  int32_t start, end;
  int32_t size() const { return end - start; }
  // Its place in a table with `width` entries for each start, shortest first.
  size_t index(int width) const { return size_t(start) * width + size() - 1; }
  auto operator<=>(const Span&) const = default;
};

}  // namespace ncode::hiero

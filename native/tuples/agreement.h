// Whether a target word's form goes with the three words before it. `ncode.tuples.agreement` trains the model.
//
// Each hidden unit learns one kind of clash, such as a feminine article before a masculine noun. The score is minus
// the sum of the units that fire, so words that do not clash cost nothing.
#pragma once

#include <vector>

#include "tuples/weights.h"

namespace ncode {

// The last three target words, the latest in the low bits.
struct RecentWords {
  static constexpr int kSize = 3, kBits = 21;
  static constexpr uint64_t kMask = (1 << kBits) - 1;

  uint64_t bits = kBegin | uint64_t(kBegin) << kBits | uint64_t(kBegin) << 2 * kBits;

  Word operator[](int back) const { return Word(bits >> back * kBits & kMask); }
  void add(Word word) { bits = (bits << kBits | (uint64_t(word) <= kMask ? word : kUnknown)) & ~uint64_t{0} >> 1; }
};

struct Agreement {
  static constexpr size_t kUnits = 32, kWindow = RecentWords::kSize + 1, kWidth = kUnits * kWindow;

  std::span<const int32_t> row_numbers;  // for each word
  std::span<const int8_t> rows;          // what a word adds to the units at each distance from the scored word
  float scale;

  void validate() const {
    require(!row_numbers.empty() &&
                std::ranges::all_of(row_numbers, [&](int32_t row) { return size_t(row) < rows.size() / kWidth; }),
            "the arrays of the agreement model do not fit together");
  }
  const int8_t* row(Word word) const {
    return &rows[kWidth * row_numbers[size_t(word) < row_numbers.size() ? word : kUnknown]];
  }
  float score(RecentWords recent, Word word) const {
    const int8_t *a = row(word), *b = row(recent[0]) + kUnits, *c = row(recent[1]) + 2 * kUnits,
                 *d = row(recent[2]) + 3 * kUnits;
    int16_t sum = 0;
    for (size_t i = 0; i < kUnits; ++i) sum += std::max<int16_t>(int16_t(a[i] + b[i] + c[i] + d[i]), 0);
    return -scale * float(sum);
  }
};

// Learns to score a text above the same text with one word replaced. A word's row is the sum of those of its
// `kTraits` traits, whose numbers are in `traits`; the first half are its own, and the others general ones.
// Each row of `examples` is a window of the text around a word, and then its replacement. Returns the traits' rows.
constexpr size_t kTraits = 4;
std::vector<float> learn_agreement(std::span<const int32_t> traits, std::span<const Word> examples, float rate,
                                   float caution, uint64_t seed);

}  // namespace ncode

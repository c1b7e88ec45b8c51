// Finds every occurrence of a phrase in a text (Manber and Myers 1993).
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "corpus/word.h"

namespace ncode {

// The places where a phrase begins, in the order of what follows it.
using Places = std::span<const int32_t>;

struct SuffixArray {
  static constexpr int32_t kDepth = 8;  // suffixes are sorted by so many words, and no longer phrase can be found

  std::span<const Word> text;
  Places order;

  Word at(size_t place) const { return place < text.size() ? text[place] : -1; }

  // Those of the `places` of a phrase of `length` words where `word` comes next.
  Places narrowed(Places places, int32_t length, Word word) const {
    return std::ranges::equal_range(places, word, {}, [&](int32_t place) { return at(size_t(place) + length); });
  }

  Places find(std::span<const Word> phrase) const {
    Places places = order;
    for (int32_t i = 0; i < std::ssize(phrase) && i < kDepth; ++i) places = narrowed(places, i, phrase[i]);
    return places;
  }

  static std::vector<int32_t> sorted(std::span<const Word> text) {
    std::vector<int32_t> order(text.size());
    std::iota(order.begin(), order.end(), 0);
    const auto suffix = [&](size_t place) {
      return text.subspan(place, std::min<size_t>(kDepth, text.size() - place));
    };
    std::ranges::stable_sort(order, std::ranges::lexicographical_compare, suffix);
    return order;
  }
};

}  // namespace ncode

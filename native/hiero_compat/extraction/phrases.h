// Phrase pairs that agree with a word alignment (Koehn, Och and Marcu 2003).
#pragma once

#include <span>
#include <vector>

#include "hiero_compat/grammar/symbols.h"

namespace ncode::hiero {

struct Pair {
  std::span<const Word> source, target;
  std::span<const int32_t> links;  // source position, target position, and so on
};

// The arrays of a Python `Bitext`.
struct Bitext {
  std::span<const int32_t> source, source_starts, target, target_starts, links, link_starts;

  size_t size() const { return source_starts.size() - 1; }
  Pair operator[](size_t i) const {
    return {source.subspan(source_starts[i], source_starts[i + 1] - source_starts[i]),
            target.subspan(target_starts[i], target_starts[i + 1] - target_starts[i]),
            links.subspan(2 * link_starts[i], 2 * (link_starts[i + 1] - link_starts[i]))};
  }
};

struct Phrase {
  Span source, target;
  auto operator<=>(const Phrase&) const = default;
};

// Sorted. Unless `tight`, a phrase may begin and end with unaligned words.
std::vector<Phrase> find_phrases(const Pair& pair, int max_length, bool tight);

}  // namespace ncode::hiero

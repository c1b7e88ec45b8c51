#include "hiero_compat/extraction/phrases.h"

#include <algorithm>
#include <limits>

namespace ncode::hiero {
namespace {

// The smallest span that holds some positions of the other side.
struct Projection {
  int32_t start = std::numeric_limits<int32_t>::max(), end = 0;
  bool empty() const { return end == 0; }
  void add(const Projection& other) { start = std::min(start, other.start), end = std::max(end, other.end); }
};

void add_loose_phrases(Span source, Span core, const std::vector<Projection>& of_target, int max_length,
                       std::vector<Phrase>& phrases) {
  Span widest = core;
  while (widest.start > 0 && of_target[widest.start - 1].empty()) --widest.start;
  while (widest.end < int32_t(of_target.size()) && of_target[widest.end].empty()) ++widest.end;
  for (int32_t start = widest.start; start <= core.start; ++start)
    for (int32_t end = core.end; end <= widest.end && end - start <= max_length; ++end)
      phrases.push_back({source, {start, end}});
}

}  // namespace

std::vector<Phrase> find_phrases(const Pair& pair, int max_length, bool tight) {
  std::vector<Projection> of_source(pair.source.size()), of_target(pair.target.size());
  for (size_t k = 0; k < pair.links.size(); k += 2) {
    const int32_t i = pair.links[k], j = pair.links[k + 1];
    of_source.at(i).add({j, j + 1});
    of_target.at(j).add({i, i + 1});
  }
  std::vector<Phrase> phrases;
  const auto size = int32_t(pair.source.size());
  for (int32_t start = 0; start < size; ++start) {
    Projection core;
    for (int32_t end = start + 1; end <= size && end - start <= max_length; ++end) {
      core.add(of_source[end - 1]);
      if (core.empty()) continue;
      if (core.end - core.start > max_length) break;
      Projection back;
      for (int32_t j = core.start; j < core.end; ++j) back.add(of_target[j]);
      if (back.start < start || back.end > end) continue;
      if (!tight)
        add_loose_phrases({start, end}, {core.start, core.end}, of_target, max_length, phrases);
      else if (back.start == start && back.end == end)
        phrases.push_back({{start, end}, {core.start, core.end}});
    }
  }
  return phrases;
}

}  // namespace ncode::hiero

#include "rules/rulebook.h"

#include <algorithm>

#include "corpus/require.h"

namespace ncode {
namespace {

// Each symbol must come out once: whole, or as its first part and later its others.
bool rearranges(std::span<const int32_t> left, std::span<const int32_t> right) {
  std::vector<int32_t> parts(left.size());  // -1 once a symbol has come out whole
  for (const int32_t item : right) {
    if (item < 0 || size_t(item / 3) >= left.size()) return false;
    const Part part = Part(item % 3);
    int32_t& seen = parts[item / 3];
    if ((part == kSecond ? seen < 1 : seen != 0) || (part != kWhole && left[item / 3] % 3 != kWordSymbol)) return false;
    seen = part == kWhole ? -1 : seen + 1;
  }
  return !left.empty() && std::ranges::all_of(parts, [](int32_t n) { return n == -1 || (n > 1 && n <= kLastPart); });
}

}  // namespace

std::vector<std::vector<Subtree>> subtrees_by_first_word(const Source& source) {
  std::vector<std::vector<Subtree>> subtrees(source.size());
  if (!source.parsed) return subtrees;
  std::vector<int32_t> first(source.size()), last(source.size()), words(source.size());
  for (int32_t word = 0; word < source.size(); ++word)
    for (int32_t above = word; above != kNone; above = source[above].head) {
      if (!words[above]++) first[above] = word;
      last[above] = word;
    }
  for (int32_t head = 0; head < source.size(); ++head)
    if (last[head] - first[head] + 1 == words[head])
      subtrees[first[head]].push_back({last[head], source[head].relation});
  return subtrees;
}

Rulebook::Rulebook(std::span<const int32_t> left, std::span<const int32_t> left_starts, std::span<const int32_t> right,
                   std::span<const int32_t> right_starts, std::span<const float> costs, float max_cost)
    : first_rule_(1, kNone),
      next_rule_(costs.size(), kNone),
      right_(right.begin(), right.end()),
      right_starts_(right_starts.begin(), right_starts.end()),
      costs_(costs.begin(), costs.end()) {
  require(are_starts(left_starts, size(), left.size()) && are_starts(right_starts, size(), right.size()),
          "the arrays of the rules do not fit together");
  for (int32_t rule = int32_t(size()); rule-- > 0;) {
    const auto symbols = left.subspan(left_starts[rule], left_starts[rule + 1] - left_starts[rule]);
    require(costs[rule] >= 0 && rearranges(symbols, this->right(rule)), "a rule does not rearrange its left side");
    if (costs[rule] > max_cost) continue;
    int32_t node = kRoot;
    for (const int32_t symbol : symbols) {
      int32_t& next = children_[hash_of(node, int64_t(symbol))];
      if (next == IndexMap::kAbsent) next = int32_t(first_rule_.size()), first_rule_.push_back(kNone);
      node = next;
    }
    next_rule_[rule] = first_rule_[node];
    first_rule_[node] = rule;
  }
}

void Rulebook::count_matches(const Source& sentence, std::span<int64_t> counts) const {
  const auto subtrees = subtrees_by_first_word(sentence);
  std::vector<std::pair<int32_t, int32_t>> open;  // (node, position)
  for (int32_t position = 0; position < sentence.size(); ++position) open.emplace_back(kRoot, position);
  while (!open.empty()) {
    const auto [node, position] = open.back();
    open.pop_back();
    if (node == IndexMap::kAbsent) continue;
    for (int32_t rule = first_rule(node); rule != kNone; rule = next_rule(rule)) ++counts[rule];
    if (position == sentence.size()) continue;
    open.emplace_back(child(node, symbol_of(sentence[position].tag, kTagSymbol)), position + 1);
    open.emplace_back(child(node, symbol_of(sentence[position].word, kWordSymbol)), position + 1);
    for (const Subtree& subtree : subtrees[position])
      open.emplace_back(child(node, symbol_of(subtree.relation, kSubtreeSymbol)), subtree.last + 1);
  }
}

}  // namespace ncode

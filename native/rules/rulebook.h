// Rules in a prefix tree over their left sides.
#pragma once

#include <span>
#include <vector>

#include "corpus/index_map.h"
#include "rules/reordering_lattice.h"

namespace ncode {

// A symbol of a left side is `3 * number + kind`; an item of a right side is `3 * index + part`.
enum SymbolKind : int32_t { kTagSymbol, kWordSymbol, kSubtreeSymbol };
inline int64_t symbol_of(int32_t number, SymbolKind kind) { return 3 * int64_t(number) + kind; }

// For each token, the gapless subtrees that begin with it.
struct Subtree {
  int32_t last, relation;
};
std::vector<std::vector<Subtree>> subtrees_by_first_word(const Source& source);

class Rulebook {
 public:
  static constexpr int32_t kRoot = 0;

  // Rules that cost more than `max_cost` are left out.
  Rulebook(std::span<const int32_t> left, std::span<const int32_t> left_starts, std::span<const int32_t> right,
           std::span<const int32_t> right_starts, std::span<const float> costs, float max_cost);

  int32_t child(int32_t node, int64_t symbol) const { return children_.find(hash_of(node, symbol)); }
  int32_t first_rule(int32_t node) const { return first_rule_[node]; }
  int32_t next_rule(int32_t rule) const { return next_rule_[rule]; }
  std::span<const int32_t> right(int32_t rule) const {
    return {right_.data() + right_starts_[rule], right_.data() + right_starts_[rule + 1]};
  }
  float cost(int32_t rule) const { return costs_[rule]; }
  size_t size() const { return costs_.size(); }

  // Adds one to a rule's count for each place in the sentence where its left side stands.
  void count_matches(const Source& sentence, std::span<int64_t> counts) const;

 private:
  IndexMap children_;
  std::vector<int32_t> first_rule_, next_rule_, right_, right_starts_;
  std::vector<float> costs_;
};

}  // namespace ncode

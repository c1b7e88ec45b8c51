// A grammar as memory-mapped arrays: a prefix tree of source sides, and each side's rules.
#pragma once

#include <span>
#include <variant>
#include <vector>

#include "hiero_compat/grammar/rule_table.h"

namespace ncode::hiero {

// Nodes are in breadth-first order from the root, 0, so a node's children are neighbours, sorted by symbol.
class PrefixTree {
 public:
  static constexpr int32_t kNone = -1;

  PrefixTree(std::span<const int32_t> symbols, std::span<const int32_t> first_child, std::span<const int32_t> sources);

  int32_t child(int32_t node, int32_t symbol) const;
  bool is_leaf(int32_t node) const { return first_child_[node] >= first_child_[node + 1]; }
  int32_t source(int32_t node) const { return sources_[node]; }  // the source side that ends here, or kNone

  // Every source side that matches somewhere in the sentence, sorted.
  std::vector<int32_t> matches(std::span<const Word> words, int max_span) const;

 private:
  std::span<const int32_t> symbols_, first_child_, sources_;
};

struct Rule {
  std::span<const int32_t> labels;  // of the left side, then of each gap
  std::span<const Word> source, target;
  const uint16_t* links;
  const float* features;
  const float* spans;  // for the rule and each gap, the mean and deviation of the log of its length; or null
  float count;
};

// The rules of one source side. Moving it leaves them where they are.
class SideRules {
 public:
  SideRules(RuleTable<View> table, size_t side, Span ids, const Shape& shape);
  SideRules(RuleTable<Owned> table, Span ids, const Shape& shape) : SideRules(table.view(), 0, ids, shape) {
    owned_ = std::move(table);
  }
  SideRules(SideRules&&) = default;

  const Shape& shape() const { return shape_; }
  Span ids() const { return ids_; }
  std::span<const Word> source() const { return source_; }
  Rule operator[](int32_t id) const;  // checks what it reads

 private:
  RuleTable<Owned> owned_;
  RuleTable<View> table_;
  std::span<const Word> source_;
  Span ids_;
  size_t first_row_;
  Shape shape_;
};

class Grammar {
 public:
  using Part = std::variant<RuleTable<View>, CompressedTable<View>>;

  Grammar(PrefixTree tree, std::vector<Part> parts, Shape shape);

  const PrefixTree& tree() const { return tree_; }
  const Shape& shape() const { return shape_; }
  const std::vector<Part>& parts() const { return parts_; }
  int32_t source_count() const { return first_source_.back(); }

  SideRules rules(int32_t source) const;  // throws std::invalid_argument where the arrays make no sense

 private:
  PrefixTree tree_;
  std::vector<Part> parts_;
  Shape shape_;
  std::vector<int32_t> first_source_{0}, first_rule_{0};  // by part
};

}  // namespace ncode::hiero

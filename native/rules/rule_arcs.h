#pragma once

#include "corpus/index_map.h"
#include "rules/coverage.h"

namespace ncode {

// The arcs of the rules' lattice, found by the coverages that they connect.
class RuleArcs {
 public:
  RuleArcs(const Source& source, const ReorderingLattice& orders) : orders_(orders), by_ends_(orders.arcs.size()) {
    std::vector<std::optional<Coverage>> coverages(orders.state_count);
    coverages.back() = Coverage{source.last_node()};
    for (int32_t index = int32_t(orders.arcs.size()); index-- > 0;) {
      const ReorderingArc& arc = orders.arcs[index];
      const auto& end = coverages[arc.end];
      const auto start = end ? end->before(source, arc) : std::nullopt;
      if (!start) continue;
      coverages[arc.start] = start;
      int32_t& known = by_ends_[hash_of(start->hash(), end->hash())];
      if (known == IndexMap::kAbsent || arc.rule_cost <= orders.arcs[known].rule_cost) known = index;
      if (arc.rule != kNone) moved_from_.insert(start->hash());
    }
  }

  const ReorderingArc* between(uint64_t start, uint64_t end, int32_t token) const {
    const int32_t index = by_ends_.find(hash_of(start, end));
    return index != IndexMap::kAbsent && orders_.arcs[index].token == token ? &orders_.arcs[index] : nullptr;
  }
  bool moves_from(uint64_t start) const { return moved_from_.find(start) != IndexMap::kAbsent; }

 private:
  const ReorderingLattice& orders_;
  IndexMap by_ends_, moved_from_;
};

}  // namespace ncode

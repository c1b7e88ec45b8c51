// Hypotheses recombine only in one lattice state, so a beam is wasted on a lattice that spells an order twice.
#include <algorithm>
#include <bit>
#include <tuple>

#include "rules/expander.h"

namespace ncode {
namespace {

class Minimiser {
 public:
  Minimiser(const ReorderingLattice& orders, bool weighted)
      : orders_(orders), first_(orders.first_arcs()), weighted_(weighted) {}

  ReorderingLattice run() {
    state_of({0});
    // States were finished from the end backwards.
    std::ranges::reverse(result_.arcs);
    const int32_t last = result_.state_count - 1;
    for (ReorderingArc& arc : result_.arcs) arc.start = last - arc.start, arc.end = last - arc.end;
    return std::move(result_);
  }

 private:
  static auto label(const ReorderingArc& arc) { return std::tuple(arc.token, arc.part, arc.rule_cost); }

  int32_t state_of(const std::vector<int32_t>& subset) {
    uint64_t members = hash_of(0);
    for (const int32_t state : subset) members = mix(members, state);
    if (const int32_t known = by_members_.find(members); known != IndexMap::kAbsent) return known;

    std::vector<ReorderingArc> merged = merged_arcs(subset);
    uint64_t future = hash_of(0);
    for (const ReorderingArc& arc : merged)
      future = hash_of(future, arc.token, arc.part, std::bit_cast<int32_t>(arc.rule_cost), arc.end);
    int32_t& state = by_future_[future];
    if (state == IndexMap::kAbsent) {
      state = result_.state_count++;
      for (ReorderingArc& arc : merged) arc.start = state, result_.arcs.push_back(arc);
    }
    return by_members_[members] = state;
  }

  std::vector<ReorderingArc> merged_arcs(const std::vector<int32_t>& subset) {
    std::vector<ReorderingArc> arcs, merged;
    for (const int32_t state : subset)
      arcs.insert(arcs.end(), orders_.arcs.begin() + first_[state], orders_.arcs.begin() + first_[state + 1]);
    if (!weighted_)
      for (ReorderingArc& arc : arcs) arc.rule_cost = 0;
    std::ranges::sort(arcs, {}, [](const ReorderingArc& arc) { return std::tuple(label(arc), arc.end, arc.rule); });
    for (size_t i = 0; i < arcs.size();) {
      ReorderingArc arc = arcs[i];
      std::vector<int32_t> ends;
      for (; i < arcs.size() && label(arcs[i]) == label(arc); ++i) {
        if (ends.empty() || ends.back() != arcs[i].end) ends.push_back(arcs[i].end);
        arc.rule = std::min(arc.rule, arcs[i].rule);
      }
      arc.end = state_of(ends);
      merged.push_back(arc);
    }
    return merged;
  }

  const ReorderingLattice& orders_;
  const std::vector<int32_t> first_;
  const bool weighted_;
  IndexMap by_members_, by_future_;
  ReorderingLattice result_;
};

}  // namespace

ReorderingLattice minimised(const ReorderingLattice& orders, bool weighted) {
  return Minimiser(orders, weighted).run();
}

}  // namespace ncode

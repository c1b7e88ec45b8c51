// The lattice of word orders: the counterpart of `ncode.rules.reordering_lattice`.
#pragma once

#include <vector>

#include "lattice/source.h"

namespace ncode {

struct ReorderingArc {
  int32_t start, end, token;
  Part part;
  float rule_cost = 0, reordering_cost = 0;
  int32_t rule = kNone;
  bool off_rules = false;  // neither the input nor any rule has this arc
};

// Arcs are sorted by their start and lead to a higher state. Every path ends in the highest.
struct ReorderingLattice {
  std::vector<ReorderingArc> arcs;
  int32_t state_count = 0;

  // For each state, and once more: where its arcs begin.
  std::vector<int32_t> first_arcs() const {
    std::vector<int32_t> first(state_count + 1);
    for (const ReorderingArc& arc : arcs) ++first[arc.start + 1];
    for (int32_t state = 0; state < state_count; ++state) first[state + 1] += first[state];
    return first;
  }
};

// A whole word is two steps and a split's first two parts one each, so that hypotheses with a split open meet only
// each other.
inline int32_t steps(Part part) { return part == kFirst || part == kSecond ? 1 : 2; }

}  // namespace ncode

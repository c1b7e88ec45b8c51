// Grows the lattice of the word orders that the reordering model finds likely, and joins the rules' paths to it.
#pragma once

#include "rules/reordering_lattice.h"
#include "rules/reordering_model.h"

namespace ncode {

struct ReorderingLimits {
  int32_t states;  // kept for each number of words covered
  float margin;    // how far behind the best of those a state or an arc may lie
};

ReorderingLattice generate(const Source& source, const ReorderingWeights<int8_t>& weights,
                           const ReorderingLattice& by_rules, const ReorderingLimits& limits);

}  // namespace ncode

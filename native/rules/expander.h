// Applies rules to a source. Unpruned, it gives the paths and best costs of composing their transducers in order.
#pragma once

#include <limits>

#include "rules/rulebook.h"

namespace ncode {

struct RuleLimits {
  float max_cost = std::numeric_limits<float>::infinity();    // of rules applied on top of each other
  int32_t max_matches = std::numeric_limits<int32_t>::max();  // rewrites that may begin at one input node
};

ReorderingLattice expand(const Source& source, const Rulebook& rules, const RuleLimits& limits);

// The same paths in a deterministic, minimal lattice. Unless `weighted`, their costs are dropped.
ReorderingLattice minimised(const ReorderingLattice& orders, bool weighted);

}  // namespace ncode

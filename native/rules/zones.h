// Zones and precedences as conditions on the coverage, and so on the lattice of word orders.
#pragma once

#include "rules/coverage.h"

namespace ncode {

// Whether a path with this coverage of a sentence may go on with `token`, and then still reach the end.
bool may_take(const Source& source, const Coverage& coverage, int32_t token);

// The paths that honour the source's constraints. The source's own order is one of them.
ReorderingLattice constrained(const Source& source, ReorderingLattice orders);

}  // namespace ncode

// Searches a forest that was built with a short n-gram history again, with the full one (Huang and Chiang 2007).
#pragma once

#include "hiero_compat/chart.h"

namespace ncode::hiero {

// Each item of `coarse` splits into items of `fine`: the more of them, the nearer it is to a best derivation.
void second_pass(const Scorer& scorer, const Boundaries& boundaries, const Pruning& pruning, const Forest& coarse,
                 bool alternatives, Forest& fine);

}  // namespace ncode::hiero

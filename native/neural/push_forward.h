// Lattice rescoring after Auli et al. (2013): a beam search through the graph, where a node keeps one network state.
#pragma once

#include "neural/rescored_graph.h"
#include "neural/rescoring.h"

namespace ncode {

// The edges that the beam reached, scored as if the best path to their tail were the only one. The features that read
// from the right are not known yet, so their weights go to their counterparts from the left.
RescoredGraph push_forward(const SearchGraph& graph, EdgeDetails& details, PathScorer& scorer,
                           const Rescoring& settings);

}  // namespace ncode

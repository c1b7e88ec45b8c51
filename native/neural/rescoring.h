// From the search graph of a tuple system to one of its most promising paths, with the networks as further features.
#pragma once

#include <memory>

#include "neural/path_scorer.h"

namespace ncode {

struct Rescoring {
  std::vector<float> weights;  // of the first pass's features, then of the networks'
  size_t beam, nbest;
  float margin;
};

// The result refers to `graph`. A lattice's `source` has all its arcs; each path is scored given those that it reads.
std::unique_ptr<SearchGraph> rescore(const SearchGraph& graph, const Networks& networks, const NeuralSource& source,
                                     bool is_lattice, std::span<const int32_t> spellings, const Rescoring& settings);

}  // namespace ncode

// A sentence or lattice in, the shared search graph out.
#pragma once

#include "decoder/search_graph.h"
#include "hiero_compat/chart.h"

namespace ncode::hiero {

// It never changes once made, so threads share it. It must outlive its graphs.
class Decoder {
 public:
  Decoder(const Scorer& scorer, Pruning pruning);
  std::unique_ptr<SearchGraph> search(Source source, bool alternatives) const;

 private:
  const Scorer& scorer_;
  Pruning pruning_;
  Boundaries full_, first_pass_;
};

}  // namespace ncode::hiero

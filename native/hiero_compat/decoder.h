// A sentence in, the shared search graph out.
#pragma once

#include "decoder/search_graph.h"
#include "hiero_compat/chart.h"

namespace ncode::hiero {

// A source sentence, and the tables that `Syntax` views.
struct Source {
  std::vector<Word> words;
  std::vector<int32_t> tags, labels, indicators;

  Syntax syntax() const {
    const size_t entries = std::max(labels.size(), indicators.size());
    return {words.empty() ? 0 : int(entries / words.size()), tags, labels, indicators};
  }
};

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

// What a lattice-shaped search graph expects of the translation, summed over all its paths.
#pragma once

#include <map>

#include "decoder/search_graph.h"

namespace ncode {

// A copied token is written `~token`. A translation stands between any number of `kBegin` and one `kEnd`.
struct Posteriors {
  static constexpr size_t kOrder = 5;

  std::map<std::vector<int32_t>, double> ngrams;        // expected counts, from two words to `kOrder`
  std::map<std::pair<int32_t, int32_t>, double> links;  // of a source token and a target word
};

// A path weighs exp(`scale` * score). Counts below `least` are left out, and those far below it are not followed.
Posteriors posteriors_of(const SearchGraph& graph, double scale, double least);

}  // namespace ncode

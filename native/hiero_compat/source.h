// What is to be translated: a lattice, of which a sentence is the case of one path.
#pragma once

#include "hiero_compat/syntax.h"
#include "lattice/constraints.h"

namespace ncode::hiero {

struct Source {
  // By token, which is an arc. Each leads to a higher state, and they are sorted by their start.
  std::vector<Word> words;
  std::vector<int32_t> starts, ends;
  std::vector<float> features;  // equally many for each token
  // What `Syntax` views. Only a sentence has them.
  std::vector<int32_t> tags, labels, indicators;
  Constraints constraints;

  int32_t size() const { return int32_t(words.size()); }
  std::span<const float> features_of(int32_t token) const {
    const size_t count = features.size() / words.size();
    return {features.data() + token * count, count};
  }
  Syntax syntax() const {
    return {int(std::max(labels.size(), indicators.size()) / words.size()), tags, labels, indicators};
  }
};

}  // namespace ncode::hiero

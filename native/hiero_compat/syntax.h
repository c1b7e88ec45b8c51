// What the soft constraints know of a source sentence, and the features of a rule's place in it (Liu et al.).
#pragma once

#include <span>
#include <vector>

#include "hiero_compat/grammar/symbols.h"

namespace ncode::hiero {

// Both tables have `width` entries for each word: those of the spans that start there, shortest first.
struct Syntax {
  int width = 0;
  std::span<const int32_t> tags;
  std::span<const int32_t> labels;      // general constituent labels; empty without a parse or without classifiers
  std::span<const int32_t> indicators;  // a bit for each of Marton and Resnik's features that fires; may be empty

  int32_t label(Span span) const { return labels[span.index(width)]; }
};

// Hashes of the features of a rule over `span`, all joined to the span's label; the first is the label alone.
// The lowest bit marks a conjunction of two features, which only the MaxEnt classifiers use.
void constraint_features(const Syntax& syntax, Span span, std::span<const Span> gaps, std::vector<uint64_t>& keys);

// The classifiers of all labels in one table.
class Classifiers {
 public:
  struct Prediction {
    float maxent = 0, logistic = 0, prior = 0;
  };

  // `values` has three for each of the sorted keys: the two weights and, for a label alone, its prior.
  Classifiers(std::span<const uint64_t> keys, std::span<const float> values, int max_span);

  int max_span() const { return max_span_; }  // of their instances

  Prediction predict(std::span<const uint64_t> features) const;  // all zero for a label that training never saw

 private:
  const float* find(uint64_t key) const;

  std::span<const uint64_t> keys_;
  std::span<const float> values_;
  int max_span_, shift_;
  std::vector<uint32_t> first_;  // by a key's highest bits
};

}  // namespace ncode::hiero

// The features of the tuple systems, in the order of `ncode.decoder.features`.
#pragma once

#include "lattice/constraints.h"

namespace ncode::feature {

enum : size_t {
  kTupleLm,
  kClassLm,
  kAgreement,
  kContext,
  kTupleScores,  // the first six columns of the inventory's scores
  kEmpty = kTupleScores + 6,
  kUnknown,
  kWords,
  kTuples,
  kSplits,
  kUnit,
  kUnclosed,
  kDropped,
  kInvented,
  kDoubled,
  kRepeated,
  kDistortion,
  kJumps,
  kArrivals,
  kDepartures = kArrivals + 3,
  kRules = kDepartures + 3,
  kOffRules,
  kOrdering,
  kSourceWords,
  kSourceRarity,
  kSourceDoubt,
  kOptions,  // an option's scores
  kInputs = kOptions + TranslationOption::kScores,
  kTargetLms = kInputs + 8,  // and one more for each further model
};

// Whatever computes features hands them to a sink. The search only weighs them; an explanation lists them.
struct DotProduct {
  const float* weights;
  float score = 0;
  void operator()(size_t feature, float value) { score += weights[feature] * value; }
};

struct FeatureVector {
  float* values;
  void operator()(size_t feature, float value) { values[feature] += value; }
};

}  // namespace ncode::feature

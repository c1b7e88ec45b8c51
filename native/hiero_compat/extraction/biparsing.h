// Bilingual parsing of a training pair with its own rules, which yields the classifiers' instances (Liu et al.).
#pragma once

#include "hiero_compat/extraction/generalisation.h"

namespace ncode::hiero {

struct PlainRule {
  std::vector<Word> source, target;
  auto operator<=>(const PlainRule&) const = default;
};

// A rule in a place where its source side fits. It is positive if a derivation of the pair has it there.
struct Instance {
  Span span;
  std::vector<Span> gaps;
  bool positive = false;
};

struct Biparse {
  bool complete;  // otherwise the derivations are the fewest partial ones that cover most of the source
  std::vector<Instance> instances;
};

std::vector<PlainRule> own_rules(const Pair& pair, const ExtractionLimits& limits);

// Rules whose source side is one gap are left out, as they have no place of their own.
Biparse biparse(const Pair& pair, std::vector<PlainRule> rules, int max_span);

}  // namespace ncode::hiero

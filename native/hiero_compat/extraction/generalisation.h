// Rules from phrase pairs: smaller phrases inside a phrase become gaps (Chiang 2005).
#pragma once

#include <span>
#include <vector>

#include "hiero_compat/extraction/phrases.h"

namespace ncode::hiero {

// The settings of the same names.
struct ExtractionLimits {
  int max_phrase_length, max_nonterminals, max_source_symbols, min_nonterminal_span;
  bool tight_phrases, consecutive_nonterminals, abstract_rules, unaligned_rules;
};

// One row for each occurrence of a rule, in columns of fixed width.
struct Occurrences {
  std::vector<int32_t> phrases;  // 1 + max_nonterminals: the rule's own phrase, then each gap's, or -1
  std::vector<Word> source;      // max_source_symbols
  std::vector<Word> target;      // max_phrase_length
  std::vector<uint16_t> links;   // beside `target`: a bit for each source symbol
};

// Appends the pair's rules. Its phrases, which must be sorted, are numbered from `first_phrase`.
void generalise(const Pair& pair, std::span<const Phrase> phrases, int32_t first_phrase, const ExtractionLimits& limits,
                Occurrences& occurrences);

}  // namespace ncode::hiero

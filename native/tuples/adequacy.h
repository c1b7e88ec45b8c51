// How likely each tuple is to drop, invent or double a word. `ncode.tuples.adequacy` builds the arrays.
#pragma once

#include "tuples/agreement.h"

namespace ncode {

struct Adequacy {
  // Each score is the log probability that the tuple does not have the fault.
  enum Score { kDropped, kInvented, kDoubled, kScores };

  std::span<const float> scores;
  std::span<const Word> causes;  // for each tuple a source stem outside it that one of its words usually translates
  std::span<const Word> source_stems;
  std::span<const Word> target_stems;  // `kUnknown` for a word that may well come twice, and `kEnd` for a mark

  void validate(size_t tuples, size_t source_words) const {
    require(scores.size() == tuples * kScores && causes.size() == tuples && source_stems.size() == source_words,
            "the arrays of the adequacy model do not fit together");
  }
  float score(int32_t tuple, Score which) const { return scores[size_t(tuple) * kScores + which]; }

  // Adds the word's stem to the recent ones, and says whether it was among them.
  bool repeats(RecentWords& stems, Word word) const {
    const Word stem = size_t(word) < target_stems.size() ? target_stems[word] : kUnknown;
    if (stem == kEnd) return false;
    const bool found = stem != kUnknown && (stem == stems[0] || stem == stems[1] || stem == stems[2]);
    stems.add(stem);
    return found;
  }
};

}  // namespace ncode

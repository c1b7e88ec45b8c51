// How likely each tuple is to drop, invent or double a word. `ncode.tuples.adequacy` builds the arrays.
#pragma once

#include "corpus/require.h"
#include "corpus/word.h"

namespace ncode {

struct Adequacy {
  // Each score is the log probability that the tuple does not have the fault.
  enum Score { kDropped, kInvented, kDoubled, kScores };
  // The stems of the last three target words.
  using Recent = uint64_t;

  std::span<const float> scores;
  std::span<const Word> causes;  // for each tuple a source stem outside it that one of its words usually translates
  std::span<const Word> source_stems;
  std::span<const Word> target_stems;  // `kUnknown` for a word that may well come twice, and `kEnd` for a mark

  void validate(size_t tuples, size_t source_words) const {
    require(scores.size() == tuples * kScores && causes.size() == tuples && source_stems.size() == source_words,
            "the arrays of the adequacy model do not fit together");
  }
  float score(int32_t tuple, Score which) const { return scores[size_t(tuple) * kScores + which]; }

  // Adds the word, and says whether its stem was among the recent ones.
  bool repeats(Recent& recent, Word word) const {
    constexpr Recent kBits = 21, kMask = (1 << kBits) - 1;
    const Recent stem = size_t(word) < target_stems.size() ? target_stems[word] & kMask : kUnknown;
    if (stem == kEnd) return false;
    const bool found = stem == (recent & kMask) || stem == (recent >> kBits & kMask) || stem == recent >> 2 * kBits;
    recent = (recent << kBits | stem) & ~Recent{0} >> 1;
    return found && stem != kUnknown;
  }
};

}  // namespace ncode

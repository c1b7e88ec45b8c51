// Makes a layer's translation options for one source.
#pragma once

#include "layers/layer.h"

namespace ncode {

// In the order of `ncode.text.translation_options.WEIGHTS`.
enum LayerScore : size_t {
  kCorrection,
  kPhrases = 4,
  kPhraseWords,
  kForward,
  kBackward,
  kInverseCount,
  kNewWords,
  kUnlinked,
  kStretches,
  kMatchSimilarity,
  kOwnTerm,
  kMended,
  kSameWords,
  kMendedWords,
};

// A word of an option, with the source tokens that it translates or copies.
struct LinkedWord {
  Word word;
  Reach tokens;
};
using LinkedWords = std::vector<LinkedWord>;

class Extractor {
 public:
  Extractor(const Layer& layer, const Query& query, std::span<const Word> base_words, std::span<const int32_t> pairs,
            Constraints& constraints)
      : layer_(layer), query_(query), base_words_(base_words), pairs_(pairs), constraints_(constraints) {}

  void add_phrases(int32_t longest);
  // Of the stretches that both sources share, the longest ones whose translations are in one piece.
  void add_stretches(const NearMatch& match);
  // The match's whole translation, with other words where the sources differ. The phrases must be there already.
  void add_mended(const NearMatch& match);

 private:
  // A source phrase at one place of the layer, and its translation there. A whole match begins at its boundary.
  struct Occurrence {
    int32_t place;
    Reach target;
  };
  struct Candidate {
    Occurrence at;
    float count, emphasis;
  };
  struct Filler {
    LinkedWords words;
    float score = 0;  // a log probability
  };

  void add_phrase(TokenRange tokens, Places places);
  std::vector<Filler> fillers(TokenRange tokens) const;

  std::span<const Word> words_of(Reach reach) const {
    return layer_.target.text.subspan(reach.first, reach.last + 1 - reach.first);
  }
  bool is_symbol(Word word) const {
    return std::ranges::binary_search(layer_.symbols, word) || constraints_.is_symbol(word);
  }
  // Whether a target word has no links, and may so join a neighbour.
  bool is_loose(int32_t place) const;
  // Empty unless some of the words have links, and no other word is linked into their translation.
  Reach translation(int32_t place, int32_t length) const;

  // The whole target sentence around a place.
  Reach sentence_around(int32_t place) const;

  bool may_cover(TokenRange tokens) const;
  bool is_faithful(TokenRange tokens, const LinkedWords& words, std::span<const Word> target, Occurrence at) const;
  // Both give the option the scores that all kinds share, or add nothing if it is not faithful.
  TranslationOption* add(TokenRange tokens, Occurrence at, bool is_match);
  TranslationOption* add(TokenRange tokens, const LinkedWords& words, Occurrence at, bool is_match);

  const Layer& layer_;
  const Query& query_;
  const std::span<const Word> base_words_;
  const std::span<const int32_t> pairs_;
  Constraints& constraints_;
  std::vector<Candidate> candidates_;
  LinkedWords linked_;
};

}  // namespace ncode

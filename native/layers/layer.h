// Aligned pairs on top of a model. Their phrases are extracted when a source asks for them (Callison-Burch, Bannard and
// Schroeder 2005), so a new pair needs no table to be built again. `ncode.decoder.layers` describes the arrays.
#pragma once

#include "lattice/constraints.h"
#include "layers/suffix_array.h"

namespace ncode {

constexpr Word kBoundary = kEnd;  // before each sentence of a layer, and after the last

// The places from `first` to `last` on the other side that a word is linked to. Without links, `last` is the lower.
struct Reach {
  int32_t first = INT32_MAX, last = -1;

  bool empty() const { return last < first; }
  void add(Reach other) { first = std::min(first, other.first), last = std::max(last, other.last); }
};

// A source in a layer's numbers, between two boundaries.
struct Query {
  std::vector<Word> words;
  std::vector<int32_t> spellings;  // hashes, which tell `%(name)s` from `%(date)s` and `Name` from `name`
};

struct NearMatch {
  int32_t sentence;
  float similarity;
  std::vector<int32_t> places;  // for each word of the query the same word's place in the layer, or -1
};

// The base model's commonest translations of each source word, with p(target | source). It may be empty.
struct Lexicon {
  WordLists targets;
  std::span<const float> probabilities;

  float probability(const Word& listed) const { return probabilities[&listed - targets.words.data()]; }
};

struct Layer {
  SuffixArray source, target;
  std::span<const int32_t> spellings, sentences;  // for each source place
  std::span<const int32_t> starts;                // of each sentence, the boundary before it; and the last boundary
  std::span<const Reach> source_links, target_links;
  std::span<const Word> symbols;    // the target words that come only as copies
  std::span<const float> emphasis;  // for each target place, in a layer of corrections: how surely it was an edit
  Lexicon lexicon;
  Word first_new_word;  // the base's target vocabulary ends here
  int32_t number;       // among the model's layers

  void validate() const;

  float emphasis_of(Reach words) const {
    return emphasis.empty() ? 0 : std::ranges::max(emphasis.subspan(words.first, words.last + 1 - words.first));
  }

  // The best first.
  std::vector<NearMatch> near_matches(const Query& query) const;

  // `base_words` are the tokens in the base's numbers. Options may reach into no zone but the `pairs` of marks.
  void add_options(const Query& query, std::span<const Word> base_words, std::span<const int32_t> pairs,
                   bool is_sentence, Constraints& constraints) const;
};

// Calls `visit` with at most `most` of the places, evenly spread.
template <class Visit>
void sample(Places places, size_t most, Visit visit) {
  const size_t count = std::min(places.size(), most);
  for (size_t i = 0; i < count; ++i) visit(places[count < most ? i : i * places.size() / most]);
}

}  // namespace ncode

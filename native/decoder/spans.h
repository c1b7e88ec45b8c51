// Every way to translate a stretch of the lattice with one tuple, scored as far as that is possible before the search.
#pragma once

#include "decoder/admission.h"
#include "decoder/decoder.h"

namespace ncode {

struct Choice {
  int32_t tuple;  // kNone copies the word, and what lies below is an option
  float context, doubled, score, estimate;
  Word first_word;    // of its target; kNone if that is empty
  float first_guess;  // what the estimate assumes of that word's score in the target n-gram model
};

struct Span {
  int32_t start, end;  // lattice states
  int32_t first_token, last_token;
  int32_t opens, closes;  // the word whose first, or whose second, part it holds
  int32_t first_arc, arc_count, first_choice, choice_count;
  float score;
  bool may_repeat = false;  // a word that it reads comes twice in the source
};

// How many words are jumped over from `last` to `next`.
inline int32_t distortion(const Source& source, int32_t last, int32_t next) {
  const int32_t node = last == kNone ? 0 : source[last].end;
  return std::abs(source.depths[source[next].start] - source.depths[node]);
}

// The features of one arc of a span's path. `last` is the token before it there.
template <class Sink>
void score_arc(const Decoder& decoder, const Source& source, int32_t last, const ReorderingArc& arc, Sink& sink) {
  sink(feature::kRules, -arc.rule_cost), sink(feature::kOrdering, -arc.reordering_cost);
  sink(feature::kOffRules, arc.off_rules), sink(feature::kSplits, arc.part == kFirst);
  if (last != kNone) sink(feature::kDistortion, float(distortion(source, last, arc.token)));
  if (arc.part >= kSecond) return;
  sink(feature::kSourceWords, 1);
  if (!source.is_sentence()) {
    // Words are numbered by falling frequency, so by Zipf's law this is about minus the log of the word's.
    const Word word = source[arc.token].word;
    sink(feature::kSourceRarity, std::log(float(word == kUnknown ? decoder.model.attributes.classes.size() : word)));
    sink(feature::kSourceDoubt, source.doubts[arc.token]);
  }
  for (int32_t k = 0; k < source.score_count; ++k)
    sink(feature::kInputs + k, source.scores[arc.token * source.score_count + k]);
}

class Spans {
 public:
  Spans(const Decoder& decoder, const Source& source, const ReorderingLattice& orders);

  std::span<const int32_t> arcs_of(const Span& span) const { return {&arcs_[span.first_arc], size_t(span.arc_count)}; }

  std::vector<Span> spans;      // those that can reach the end, by descending start
  std::vector<Choice> choices;  // for each span, the best estimate first
  std::vector<float> futures;   // for each state, the best estimate of the rest
  std::vector<int32_t> levels;  // for each state, its stack

 private:
  void extend(Inventory::Prefix prefix, int32_t arc);
  void follow_option(TokenRange tokens, int32_t arc, float cost);
  void add_span(int32_t side);  // or the first option of its tokens
  std::pair<int32_t, int32_t> choices_of(Occurrence occurrence);

  const Decoder& decoder_;
  const Source& source_;
  const ReorderingLattice& orders_;
  const std::vector<int32_t> first_arcs_;
  std::vector<int32_t> arcs_, path_, best_path_;
  std::vector<std::pair<int32_t, float>> visits_;  // for each state, the last `visit_` of an option and its cost there
  int32_t visit_ = 0;
  std::vector<Reading> read_;  // by the span that is being added
  std::vector<Word> stems_;    // of the tokens, if the model has them
  std::vector<uint8_t> is_repeated_;
  IndexMap by_occurrence_;
  std::vector<std::pair<int32_t, int32_t>> choice_ranges_;
};

}  // namespace ncode

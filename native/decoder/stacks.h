// The left-to-right search: one stack of hypotheses for each number of words covered.
#pragma once

#include "decoder/scorer.h"

namespace ncode {

// One extension of a hypothesis by a choice of a span.
struct Step {
  int32_t from, to, span, choice;
  float score;
};

struct Hypothesis {
  float score;
  Step best;
};

class Stacks {
 public:
  // With `alternatives`, every step into a surviving hypothesis is kept, not just its best.
  Stacks(const Scorer& scorer, const Spans& spans, const Decoder& decoder, bool alternatives);

  const uint32_t* signature(int32_t hypothesis) const { return signatures_.data() + hypothesis * width_; }

  std::vector<Hypothesis> hypotheses;  // stack after stack; the first is empty
  int32_t first_complete = 0;
  std::vector<Step> steps;

 private:
  struct Range {
    int32_t first = 0, end = 0;
  };
  struct Try {  // a cell in a span's grid of hypotheses and choices
    float estimate;
    int32_t span, hypothesis, choice;
  };
  struct Ranked {
    float total;
    int32_t state, candidate;
  };

  void choose_tries(std::span<const int32_t> arriving, float rival);
  void choose_finalists();
  void drop_tries_below(float floor);
  void score_tries();
  void add_candidate(const Try& each, const Extension<feature::DotProduct>& extension);
  float keep_best(size_t beam);

  const Scorer& scorer_;
  const Spans& spans_;
  const Decoder& decoder_;
  const size_t width_;
  const bool alternatives_;
  std::vector<uint32_t> signatures_;
  std::vector<Range> by_state_;

  // The stack being filled.
  std::vector<Try> tries_;
  std::vector<NgramModel::Query> first_words_;
  std::vector<Extension<feature::DotProduct>> extensions_;
  std::vector<uint32_t> rows_;  // of the extensions
  std::vector<Hypothesis> candidates_;
  std::vector<const uint32_t*> candidate_rows_;
  std::vector<Step> candidate_steps_;
  std::vector<Ranked> ranked_;
  std::vector<int32_t> numbers_;
  IndexMap by_signature_;
  float best_total_ = 0;
};

}  // namespace ncode

#include "decoder/stacks.h"

#include <numeric>

#include "decoder/histogram.h"

namespace ncode {
namespace {

constexpr float kImpossible = -std::numeric_limits<float>::infinity();

}  // namespace

Stacks::Stacks(const Scorer& scorer, const Spans& spans, const Decoder& decoder, bool alternatives)
    : hypotheses(1),
      scorer_(scorer),
      spans_(spans),
      decoder_(decoder),
      width_(scorer.width()),
      alternatives_(alternatives),
      signatures_(width_),
      by_state_(spans.levels.size()) {
  scorer.begin(signatures_.data());
  by_state_[0] = {0, 1};
  const int32_t last_level = spans.levels.back();
  const size_t expected = size_t(std::min(decoder.limits.beam, 100)) * (last_level / 2 + 2);
  hypotheses.reserve(expected), signatures_.reserve(expected * width_);
  const size_t most = std::min(decoder.limits.tries, 256);
  tries_.reserve(2 * most), extensions_.reserve(most), candidates_.reserve(most), candidate_rows_.reserve(most);
  ranked_.reserve(most), numbers_.reserve(most), first_words_.reserve(2 * most);

  std::vector<int32_t> ends(last_level + 2), arriving(spans.spans.size());
  for (const Span& span : spans.spans) ++ends[spans.levels[span.end] + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  for (size_t i = 0; i < arriving.size(); ++i) arriving[ends[spans.levels[spans.spans[i].end]]++] = int32_t(i);

  float closed_best = spans.futures[0];
  for (int32_t level = 1; level <= last_level; ++level) {
    if (ends[level - 1] == ends[level]) continue;
    // A stack with a split open gets no effort unless it can rival those without.
    choose_tries({arriving.data() + ends[level - 1], arriving.data() + ends[level]},
                 level % 2 ? closed_best : kImpossible);
    if (std::ssize(tries_) > decoder.limits.finalists) choose_finalists();
    score_tries();
    first_complete = int32_t(hypotheses.size());
    if (candidates_.empty()) continue;
    const float best = keep_best(level == last_level ? candidates_.size() : decoder.limits.beam);
    if (level % 2 == 0) closed_best = best;
  }
}

// The extensions with the best estimates, which cost no n-gram look-up. Hypotheses and choices come best first.
void Stacks::choose_tries(std::span<const int32_t> arriving, float rival) {
  const auto own_score = [&](const Span& span) { return span.score + spans_.futures[span.end]; };
  float best = kImpossible;
  for (const int32_t index : arriving) {
    const Span& span = spans_.spans[index];
    if (const Range from = by_state_[span.start]; from.first != from.end)
      best =
          std::max(best, own_score(span) + hypotheses[from.first].score + spans_.choices[span.first_choice].estimate);
  }
  tries_.clear();
  if (best == kImpossible) return;
  require(std::isfinite(best), "a hypothesis's score is not finite");
  Histogram histogram(best, std::min(best, std::max(best, rival) - decoder_.limits.margin), decoder_.limits.tries);
  for (const int32_t index : arriving) {
    const Span& span = spans_.spans[index];
    for (int32_t from = by_state_[span.start].first; from < by_state_[span.start].end; ++from) {
      const float before = own_score(span) + hypotheses[from].score;
      int32_t choice = span.first_choice;
      for (; choice < span.first_choice + span.choice_count; ++choice) {
        const float estimate = before + spans_.choices[choice].estimate;
        if (!(estimate >= histogram.floor())) break;
        histogram.add(estimate);
        tries_.push_back({estimate, index, from, choice});
      }
      if (choice == span.first_choice) break;
    }
  }
  drop_tries_below(histogram.floor());
}

// An estimate errs most in how the first word follows the hypothesis, and the n-gram models tend to agree on that.
// So one look-up in one of them shows which tries deserve all the others.
void Stacks::choose_finalists() {
  const bool has_lm = !decoder_.model.target_lms.empty();
  first_words_.resize(tries_.size());
  for (size_t i = 0; has_lm && i < tries_.size(); ++i) {
    const Word word = spans_.choices[tries_[i].choice].first_word;
    first_words_[i] = {&decoder_.model.target_lms[0],
                       word == kNone ? 0 : signature(tries_[i].hypothesis)[kTargetHistories], word, 0};
  }
  if (has_lm) NgramModel::step_all(first_words_);
  const float weight = has_lm ? decoder_.limits.preview * decoder_.weights[feature::kTargetLms] : 0;
  float best = kImpossible;
  for (size_t i = 0; i < tries_.size(); ++i) {
    Try& each = tries_[i];
    const Choice& choice = spans_.choices[each.choice];
    feature::DotProduct sum{decoder_.weights.data(), each.estimate};
    scorer_.score_placement(signature(each.hypothesis), spans_.spans[each.span], choice.tuple, sum);
    each.estimate =
        sum.score + (choice.first_word == kNone ? 0 : weight) * (first_words_[i].score - choice.first_guess);
    require(std::isfinite(each.estimate), "a hypothesis's score is not finite");
    best = std::max(best, each.estimate);
  }
  Histogram histogram(best, best - decoder_.limits.margin, decoder_.limits.finalists);
  for (const Try& each : tries_)
    if (each.estimate >= histogram.floor()) histogram.add(each.estimate);
  drop_tries_below(histogram.floor());
}

void Stacks::drop_tries_below(float floor) {
  size_t kept = 0;
  for (const Try each : tries_) tries_[kept] = each, kept += each.estimate >= floor;
  tries_.resize(kept);
}

void Stacks::score_tries() {
  candidates_.clear(), candidate_rows_.clear(), candidate_steps_.clear(), by_signature_.clear(), extensions_.clear();
  if (rows_.size() < tries_.size() * width_) rows_.resize(2 * tries_.size() * width_);
  uint32_t* row = rows_.data();
  for (const Try& each : tries_) {
    const Span& span = spans_.spans[each.span];
    const Choice& choice = spans_.choices[each.choice];
    const uint32_t* from = signature(each.hypothesis);
    for (size_t i = 0; i < width_; ++i) row[i] = from[i];
    const feature::DotProduct dot_product{decoder_.weights.data(), span.score + choice.score};
    extensions_.push_back(scorer_.extension(row, span, choice.tuple, dot_product));
    row += width_;
  }
  scorer_.score_ngrams(std::span(extensions_));

  best_total_ = kImpossible;
  for (size_t i = 0; i < tries_.size(); ++i) {
    Try& each = tries_[i];
    each.estimate = hypotheses[each.hypothesis].score + extensions_[i].sink.score +
                    spans_.futures[extensions_[i].row[kLatticeState]];
    require(std::isfinite(each.estimate), "a hypothesis's score is not finite");
    best_total_ = std::max(best_total_, each.estimate);
  }
  for (size_t i = 0; i < tries_.size(); ++i)
    if (tries_[i].estimate >= best_total_ - decoder_.limits.margin) add_candidate(tries_[i], extensions_[i]);
}

void Stacks::add_candidate(const Try& each, const Extension<feature::DotProduct>& extension) {
  uint64_t hash = hash_of(0);
  for (size_t i = 0; i < width_; ++i) hash = mix(hash, extension.row[i]);
  int32_t& twin = by_signature_[hash];
  if (twin == IndexMap::kAbsent) {
    twin = int32_t(candidates_.size());
    candidates_.push_back({kImpossible, {}}), candidate_rows_.push_back(extension.row);
  }
  const Step step{each.hypothesis, twin, each.span, each.choice, extension.sink.score};
  const float score = hypotheses[each.hypothesis].score + step.score;
  if (score > candidates_[twin].score) candidates_[twin] = {score, step};
  if (alternatives_) candidate_steps_.push_back(step);
}

// Moves the best candidates into `hypotheses`, grouped by lattice state with the best first. Returns the best total.
float Stacks::keep_best(size_t beam) {
  ranked_.clear();
  for (size_t i = 0; i < candidates_.size(); ++i) {
    const int32_t state = int32_t(candidate_rows_[i][kLatticeState]);
    ranked_.push_back({candidates_[i].score + spans_.futures[state], state, int32_t(i)});
  }
  const auto better = [](const Ranked& a, const Ranked& b) {
    return a.total != b.total ? a.total > b.total : a.candidate < b.candidate;
  };
  if (ranked_.size() > beam) {
    std::nth_element(ranked_.begin(), ranked_.begin() + beam, ranked_.end(), better);
    ranked_.resize(beam);
  }
  std::sort(ranked_.begin(), ranked_.end(),
            [&](const Ranked& a, const Ranked& b) { return a.state != b.state ? a.state < b.state : better(a, b); });
  numbers_.assign(candidates_.size(), kNone);
  for (const Ranked& kept : ranked_) {
    const int32_t number = numbers_[kept.candidate] = int32_t(hypotheses.size());
    hypotheses.push_back(candidates_[kept.candidate]);
    hypotheses.back().best.to = number;
    const uint32_t* row = candidate_rows_[kept.candidate];
    scorer_.prefetch(row);
    signatures_.insert(signatures_.end(), row, row + width_);
    Range& range = by_state_[kept.state];
    range = {range.first == range.end ? number : range.first, number + 1};
  }
  for (Step step : candidate_steps_)
    if ((step.to = numbers_[step.to]) != kNone) steps.push_back(step);
  return best_total_;
}

}  // namespace ncode

#include "decoder/stacks.h"

#include <numeric>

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
    score_tries();
    first_complete = int32_t(hypotheses.size());
    if (candidates_.empty()) continue;
    const float best = keep_best(level == last_level ? candidates_.size() : decoder.limits.beam);
    if (level % 2 == 0) closed_best = best;
  }
}

// Extensions are tried in the order of their estimates, so most never cost an n-gram look-up.
void Stacks::choose_tries(std::span<const int32_t> arriving, float rival) {
  queue_.clear(), tries_.clear();
  for (const int32_t index : arriving) {
    const Span& span = spans_.spans[index];
    const Range from = by_state_[span.start];
    if (from.first != from.end) queue_.push_back(corner(index, from.first, span.first_choice));
  }
  if (queue_.empty()) return;
  std::make_heap(queue_.begin(), queue_.end());
  const float floor = std::max(queue_.front().estimate, rival) - decoder_.limits.margin;
  int32_t tries = decoder_.limits.tries;
  do {
    const Corner top = queue_.front();
    const Span& span = spans_.spans[top.span];
    if (top.choice + 1 < span.first_choice + span.choice_count) {
      replace_top(corner(top.span, top.hypothesis, top.choice + 1));
    } else {
      std::pop_heap(queue_.begin(), queue_.end());
      queue_.pop_back();
    }
    if (top.choice == span.first_choice && top.hypothesis + 1 < by_state_[span.start].end) {
      queue_.push_back(corner(top.span, top.hypothesis + 1, top.choice));
      std::push_heap(queue_.begin(), queue_.end());
    }
    tries_.push_back(top);
  } while (--tries > 0 && !queue_.empty() && queue_.front().estimate >= floor);
}

Stacks::Corner Stacks::corner(int32_t index, int32_t hypothesis, int32_t choice) const {
  const Span& span = spans_.spans[index];
  return {hypotheses[hypothesis].score + span.score + spans_.choices[choice].estimate + spans_.futures[span.end], index,
          hypothesis, choice};
}

void Stacks::replace_top(Corner corner) {
  size_t at = 0;
  for (size_t child; (child = 2 * at + 1) < queue_.size(); at = child) {
    child += child + 1 < queue_.size() && queue_[child] < queue_[child + 1];
    if (!(corner < queue_[child])) break;
    queue_[at] = queue_[child];
  }
  queue_[at] = corner;
}

void Stacks::score_tries() {
  candidates_.clear(), candidate_rows_.clear(), candidate_steps_.clear(), by_signature_.clear(), extensions_.clear();
  if (rows_.size() < tries_.size() * width_) rows_.resize(2 * tries_.size() * width_);
  uint32_t* row = rows_.data();
  for (const Corner& corner : tries_) {
    const Span& span = spans_.spans[corner.span];
    const Choice& choice = spans_.choices[corner.choice];
    const uint32_t* from = signature(corner.hypothesis);
    for (size_t i = 0; i < width_; ++i) row[i] = from[i];
    const feature::DotProduct dot_product{decoder_.weights.data(), span.score + choice.score};
    extensions_.push_back(scorer_.extension(row, span, choice.tuple, dot_product));
    row += width_;
  }
  scorer_.score_ngrams(std::span(extensions_));

  best_total_ = kImpossible;
  for (size_t i = 0; i < tries_.size(); ++i) {
    Corner& corner = tries_[i];
    corner.estimate = hypotheses[corner.hypothesis].score + extensions_[i].sink.score +
                      spans_.futures[extensions_[i].row[kLatticeState]];
    require(std::isfinite(corner.estimate), "a hypothesis's score is not finite");
    best_total_ = std::max(best_total_, corner.estimate);
  }
  for (size_t i = 0; i < tries_.size(); ++i)
    if (tries_[i].estimate >= best_total_ - decoder_.limits.margin) add_candidate(tries_[i], extensions_[i]);
}

void Stacks::add_candidate(const Corner& corner, const Extension<feature::DotProduct>& extension) {
  uint64_t hash = hash_of(0);
  for (size_t i = 0; i < width_; ++i) hash = mix(hash, extension.row[i]);
  int32_t& twin = by_signature_[hash];
  if (twin == IndexMap::kAbsent) {
    twin = int32_t(candidates_.size());
    candidates_.push_back({kImpossible, {}}), candidate_rows_.push_back(extension.row);
  }
  const Step step{corner.hypothesis, twin, corner.span, corner.choice, extension.sink.score};
  const float score = hypotheses[corner.hypothesis].score + step.score;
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

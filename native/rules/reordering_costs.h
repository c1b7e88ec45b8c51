// What the reordering model charges for a choice: nothing for the answer that it prefers, else its log odds.
#pragma once

#include "corpus/index_map.h"
#include "rules/coverage.h"
#include "rules/reordering_model.h"

namespace ncode {

class ReorderingCosts {
 public:
  ReorderingCosts(const ReorderingWeights<int8_t>& weights, const Source& source)
      : source_(source),
        classifier_(weights, source),
        reach_(source.is_sentence() ? kReorderingWindow + 1 : Coverage::kReach),
        odds_(size_t(source.size()) * reach_, kUnasked),
        ahead_(source.size(), kUnasked) {}

  // For taking `later` before `earlier`, and for the opposite.
  float swapping(int32_t earlier, int32_t later) { return std::max(0.0f, -swap_odds(earlier, later)); }
  float keeping(int32_t earlier, int32_t later) { return std::max(0.0f, swap_odds(earlier, later)); }

  // For taking `token` before everything from `node` on.
  float keeping_before(int32_t token, int32_t node) {
    float sum = 0;
    for (int32_t later = source_.best_token[node]; near(token, later); later = source_[later].next)
      sum += keeping(token, later);
    return sum;
  }
  float keeping_before_rest(int32_t token) {
    if (ahead_[token] == kUnasked) ask_ahead(token), ahead_[token] = keeping_before(token, source_[token].end);
    return ahead_[token];
  }

  float splitting(int32_t token, Part part) {
    const float odds = source_[token].splittable ? rare_odds(kSplit, token, token) : 0;
    return std::max(0.0f, part == kWhole ? odds : -odds);
  }
  // For putting `token` between the parts of `open`, and for leaving it until after them.
  float enclosing(int32_t open, int32_t token) { return std::max(0.0f, -rare_odds(kInside, open, token)); }
  float excluding(int32_t open, int32_t token) { return std::max(0.0f, rare_odds(kInside, open, token)); }

  bool near(int32_t earlier, int32_t later) const {
    return later != kNone &&
           source_.depths[source_[later].start] - source_.depths[source_[earlier].start] <= kReorderingWindow;
  }

 private:
  static constexpr float kUnasked = -1e30f;

  float ask(Question question, int32_t a, int32_t b) const;
  void ask_ahead(int32_t token);
  float swap_odds(int32_t earlier, int32_t later) {
    if (later - earlier >= reach_) return 0;
    float& odds = odds_[size_t(earlier) * reach_ + later - earlier];
    if (odds == kUnasked) odds = ask(kSwap, earlier, later);
    return odds;
  }
  float rare_odds(Question question, int32_t a, int32_t b) {
    int32_t& index = asked_[hash_of(question, a, b)];
    if (index == IndexMap::kAbsent) index = int32_t(answers_.size()), answers_.push_back(ask(question, a, b));
    return answers_[index];
  }

  const Source& source_;
  const SwapClassifier<int8_t> classifier_;
  const int32_t reach_;
  std::vector<float> odds_, ahead_, answers_;
  IndexMap asked_;
};

}  // namespace ncode

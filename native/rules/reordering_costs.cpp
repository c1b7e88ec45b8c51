#include "rules/reordering_costs.h"

#include <new>

namespace ncode {

NCODE_VECTORISED float ReorderingCosts::ask(Question question, int32_t a, int32_t b) const {
  return classifier_.log_odds(question, a, b);
}

// Asks about a token and all near ones after it together, so that the waits for their weights overlap.
NCODE_VECTORISED void ReorderingCosts::ask_ahead(int32_t token) {
  Features features[kReorderingWindow];
  int32_t laters[kReorderingWindow], count = 0;
  float* odds = &odds_[size_t(token) * reach_];
  for (int32_t later = source_[token].next; near(token, later) && later - token < reach_; later = source_[later].next) {
    if (odds[later - token] != kUnasked) continue;
    new (&features[count]) Features(classifier_.features(kSwap, token, later));
    classifier_.expect(features[count]);
    laters[count++] = later;
  }
  for (int32_t i = 0; i < count; ++i)
    odds[laters[i] - token] =
        classifier_.linear_odds(features[i]) + classifier_.hidden_odds(classifier_.hidden(token, laters[i]));
}

}  // namespace ncode

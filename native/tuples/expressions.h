// Follows the target expressions that are open, such as `ne …`. `ncode.tuples.expressions` finds them.
#pragma once

#include "lattice/constraints.h"

namespace ncode {

class Expressions {
 public:
  // Two openers, the later one in the low bits, and whether that was the last word.
  using State = uint32_t;

  Expressions(std::span<const int32_t> openers, WordLists closes, std::span<const float> penalties)
      : openers_(openers), closes_(closes), penalties_(penalties) {
    require(
        !penalties.empty() && penalties.size() <= kMask + 1 &&
            are_starts(closes.starts, openers.size(), closes.words.size()) &&
            std::ranges::all_of(openers, [&](int32_t each) { return size_t(each + int64_t(1)) <= penalties.size(); }),
        "the arrays of the expressions do not fit together");
  }

  // Over a sentence the scores add up to the log probability of leaving open what was left open. A share of that is
  // paid on opening and returned on closing, or the beam would fill with hypotheses that never close.
  float step(State& state, Word word) const {
    const int32_t opener = size_t(word) < openers_.size() ? openers_[word] : 0;
    if (!state && opener <= 0) return 0;
    State earlier = state >> kBits & kMask, later = state & kMask;
    float score = 0;
    const auto close = [&](State& open) { score -= kDeposit * penalties_[open], open = 0; };
    const auto abandon = [&](State& open) { score += (1 - kDeposit) * penalties_[open], open = 0; };
    if (state & kFresh && (opener == kPause || word == kEnd)) close(later);
    for (const State closed : closes_.of(word)) {
      if (closed == later)
        close(later);
      else if (closed == earlier)
        close(earlier);
    }
    if (word == kEnd) abandon(earlier), abandon(later);
    if (!later) std::swap(earlier, later);
    if (opener > 0) {
      abandon(earlier);
      earlier = later, later = opener, score += kDeposit * penalties_[opener];
    }
    state = earlier << kBits | later | (opener > 0 ? kFresh : 0);
    return score;
  }

 private:
  static constexpr int32_t kPause = -1;
  static constexpr State kBits = 15, kMask = (1 << kBits) - 1, kFresh = 1 << 2 * kBits;
  static constexpr float kDeposit = 0.3f;

  std::span<const int32_t> openers_;
  WordLists closes_;
  std::span<const float> penalties_;
};

}  // namespace ncode

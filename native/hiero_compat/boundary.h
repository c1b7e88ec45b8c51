// The language models' view of a partial translation: the words at its edges.
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "hiero_compat/grammar/symbols.h"
#include "lm/ngram_model.h"

namespace ncode::hiero {

struct WeightedModel {
  const NgramModel* model;
  float weight;
};

// A boundary is `width()` integers: the provisional score of the left words; their number, and whether other words
// follow them ("closed"); the left words, whose probabilities still depend on what comes before; and each model's state
// at the right end. A word stays a left word only while some n-gram could reach across it, so boundaries are minimal.
class Boundaries {
 public:
  // A `history` of 0 is each model's own.
  Boundaries(std::vector<WeightedModel> models, int history) : models_(std::move(models)) {
    for (const WeightedModel& each : models_) history_ = std::max(history_, each.model->order() - 1);
    shortened_ = history > 0 && history < history_;
    if (shortened_) history_ = history;
  }

  size_t width() const { return kLeft + history_ + models_.size(); }
  bool shortened() const { return shortened_; }
  // What two translations must share to be interchangeable.
  std::span<const uint32_t> key(const uint32_t* boundary) const { return {boundary + kCount, width() - kCount}; }

  // Writes the boundary of a rule's target with its gaps filled, and returns what that adds to the fillers' scores.
  float join(std::span<const Word> target, const uint32_t* const* fillers, uint32_t* out) const {
    Concatenation text{out};
    size_t next = 0;
    if (!target.empty() && target[0] < 0) {
      copy(fillers[gap_index(target[next++])], text);
    } else {
      const bool begins = !target.empty() && target[0] == kBegin;
      start(begins, text);
      next += begins;
    }
    for (; next < target.size(); ++next)
      if (target[next] >= 0)
        append(target[next], text);
      else
        append(fillers[gap_index(target[next])], text);
    out[kLeftScore] = std::bit_cast<uint32_t>(text.left_score);
    out[kCount] = text.count << 1 | text.closed;
    return text.score;
  }

  // The same for one model, without its weight, and with the full history.
  float added_by(size_t index, std::span<const Word> target, const uint32_t* const* fillers) const {
    const NgramModel& model = *models_[index].model;
    NgramModel::State state = model.empty();
    float score = 0;
    for (Word symbol : target) {
      if (symbol == kBegin) {
        state = model.begin();
      } else if (symbol >= 0) {
        score += model.step(state, symbol);
      } else {
        const uint32_t* filler = fillers[gap_index(symbol)];
        NgramModel::State alone = model.empty();
        for (uint32_t word : left_words(filler)) score += model.step(state, Word(word)) - model.step(alone, Word(word));
        if (filler[kCount] & 1) state = filler[kLeft + history_ + index];
      }
    }
    return score;
  }

  // The score of a rule's target words before anything is known of its gaps.
  float estimate(std::span<const Word> target) const {
    float score = 0;
    for (const auto& [model, weight] : models_) {
      NgramModel::State state = model->empty();
      for (Word symbol : target)
        if (symbol < 0)
          state = model->empty();
        else
          score += weight * model->step(state, symbol);
    }
    return score;
  }

 private:
  enum Field { kLeftScore, kCount, kLeft };

  struct Concatenation {
    uint32_t* boundary;
    uint32_t count = 0;
    bool closed = false;
    float score = 0, left_score = 0;
  };

  static std::span<const uint32_t> left_words(const uint32_t* boundary) {
    return {boundary + kLeft, boundary[kCount] >> 1};
  }

  void start(bool begins, Concatenation& text) const {
    for (int i = 0; i < history_; ++i) text.boundary[kLeft + i] = 0;
    uint32_t* state = text.boundary + kLeft + history_;
    for (const WeightedModel& each : models_) *state++ = begins ? each.model->begin() : each.model->empty();
    text.closed = begins || history_ == 0;
  }

  void copy(const uint32_t* filler, Concatenation& text) const {
    std::copy_n(filler, width(), text.boundary);
    text.count = filler[kCount] >> 1;
    text.closed = filler[kCount] & 1;
    text.left_score = std::bit_cast<float>(filler[kLeftScore]);
  }

  void append(Word word, Concatenation& text) const {
    uint32_t* states = text.boundary + kLeft + history_;
    float score = 0;
    for (size_t m = 0; m < models_.size(); ++m) {
      const NgramModel& model = *models_[m].model;
      score += models_[m].weight * model.step(states[m], word);
      if (shortened_ && model.length(states[m]) > history_) states[m] = model.shorter(states[m]);
    }
    text.score += score;
    if (text.closed) return;
    text.left_score += score;
    text.boundary[kLeft + text.count++] = uint32_t(word);
    int remembered = 0;
    for (size_t m = 0; m < models_.size(); ++m) remembered = std::max(remembered, models_[m].model->length(states[m]));
    text.closed = remembered < int(text.count) || int(text.count) == history_;
  }

  void append(const uint32_t* filler, Concatenation& text) const {
    for (uint32_t word : left_words(filler)) append(Word(word), text);
    text.score -= std::bit_cast<float>(filler[kLeftScore]);
    if (!(filler[kCount] & 1)) return;
    for (size_t i = kLeft + history_; i < width(); ++i) text.boundary[i] = filler[i];
    text.closed = true;
  }

  std::vector<WeightedModel> models_;
  int history_ = 0;
  bool shortened_;
};

}  // namespace ncode::hiero

// A back-off n-gram model as an automaton: state and word in, score and state out.
#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <utility>

#include "corpus/word.h"
#include "lm/layout.h"

namespace ncode {

// A model that another library holds. It is called from many threads at once.
class ForeignModel {
 public:
  virtual ~ForeignModel() = default;
  virtual float step(uint32_t& state, Word word) = 0;
  virtual int length(uint32_t state) = 0;
  virtual uint32_t shorter(uint32_t state) = 0;
};

class NgramModel {
 public:
  // The longest suffix of the history that can still change a score. Equal states have equal futures.
  using State = uint32_t;

  // `cells` (see layout.h) must outlive the model. No content of it makes `step` read outside it.
  explicit NgramModel(std::span<const uint32_t> cells) : cells_(cells.data()) {
    using namespace layout;
    if (cells.size() < kWordRows + 3 * kEntryCells + kPadding) throw std::invalid_argument("n-gram model is too short");
    limit_ = cells.size() - kPadding;
    words_ = cells[kWordCount];
    order_ = static_cast<int>(cells[kOrder]);
    if (order_ < 1 || words_ <= kEnd || word_row(words_) + order_ - 1 > limit_) {
      throw std::invalid_argument("n-gram model has an impossible header");
    }
    length_starts_ = cells.subspan(word_row(words_), order_ - 1);
    begin_ = cells[word_row(kBegin) + kNext];
  }

  // State 0 of `foreign` must be the empty history.
  NgramModel(std::shared_ptr<ForeignModel> foreign, State begin, int order)
      : begin_(begin), order_(order), foreign_(std::move(foreign)) {}

  State begin() const { return begin_; }
  State empty() const { return 0; }
  int order() const { return order_; }

  // The natural logarithm of p(word | state); moves `state` past the word. A sentence ends with `kEnd`.
  float step(State& state, Word word) const {
    using namespace layout;
    if (static_cast<uint32_t>(word) >= words_) [[unlikely]] {
      if (foreign_) return step_foreign(state, word);  // it has no word rows, so that the usual path pays no test
      word = kUnknown;
    }
    const uint32_t* entry = cells_ + word_row(word);
    const uint32_t key = entry[kKey];
    float backoff = 0;
    // Sound records lie at ever lower offsets, so one comparison stops at the empty state, a cycle or a wild offset.
    for (uint64_t at = state, above = limit_; at - 1 < above - 1;) {
      const uint32_t* record = cells_ + at;
      const uint32_t slots = record[kSlotCount];
      if (at + record_cells(slots) > limit_) [[unlikely]] {
        break;
      }
      const uint32_t pilot = record[kPilots + bucket_of(key, slots)];
      const uint32_t* child = record + entry_offset(slots, slot_of(key, pilot, slots));
      if (child[kKey] == key) {
        entry = child;
        break;
      }
      backoff += std::bit_cast<float>(record[kBackoff]);
      above = at;
      at = record[kSuffix];
    }
    state = entry[kNext];
    return backoff + std::bit_cast<float>(entry[kScore]);
  }

  struct Query {
    State state;
    Word word;
    float score;
  };
  // `step` for many states at once.
  void step_all(std::span<Query> queries) const;

  // How many words of history the state keeps.
  int length(State state) const {
    if (foreign_) [[unlikely]] {
      return foreign_->length(state);
    }
    int words = 0;
    for (const uint32_t start : length_starts_) words += state >= start;
    return words;
  }

  // The state that this one backs off to. Repeating it always ends at `empty()`.
  State shorter(State state) const {
    if (foreign_) [[unlikely]] {
      return foreign_->shorter(state);
    }
    const State suffix = state < limit_ ? cells_[state + layout::kSuffix] : 0;
    return suffix < state ? suffix : 0;
  }

  void prefetch(State state) const {
    if (state < limit_) __builtin_prefetch(cells_ + state);
  }

 private:
  // Works on a copy, so that the caller's state can stay in a register.
  float step_foreign(State& state, Word word) const {
    State moved = state;
    const float score = foreign_->step(moved, word);
    state = moved;
    return score;
  }

  const uint32_t* cells_ = nullptr;
  std::span<const uint32_t> length_starts_;
  uint64_t limit_ = 0;
  uint32_t words_ = 0;
  State begin_ = 0;
  int order_ = 0;
  std::shared_ptr<ForeignModel> foreign_;
};

}  // namespace ncode

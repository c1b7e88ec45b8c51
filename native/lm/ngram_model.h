// A back-off n-gram model as an automaton: state and word in, score and state out.
#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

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
  explicit NgramModel(std::span<const layout::Exact::Cell> cells) { open<layout::Exact>(cells); }
  explicit NgramModel(std::span<const layout::Quantised::Cell> cells) { open<layout::Quantised>(cells); }

  // State 0 of `foreign` must be the empty history.
  NgramModel(std::shared_ptr<ForeignModel> foreign, State begin, int order)
      : begin_(begin), order_(order), foreign_(std::move(foreign)) {}

  State begin() const { return begin_; }
  State empty() const { return 0; }
  int order() const { return order_; }

  // The natural logarithm of p(word | state); moves `state` past the word. A sentence ends with `kEnd`.
  float step(State& state, Word word) const {
    if (is_quantised()) return step_in<layout::Quantised>(state, word);
    return foreign_ ? step_foreign(state, word) : step_in<layout::Exact>(state, word);
  }

  struct Query {
    const NgramModel* model;
    State state;
    Word word;
    float score;
  };
  // `step` for many states at once, in any models.
  static void step_all(std::span<Query> queries);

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
    if (state >= limit_) return 0;
    const State suffix = (is_quantised() ? header<layout::Quantised>(state) : header<layout::Exact>(state)).suffix;
    return suffix < state ? suffix : 0;
  }

  void prefetch(State state) const {
    if (state < limit_) __builtin_prefetch(static_cast<const char*>(cells_) + state * cell_bytes_);
  }

 private:
  template <class Layout>
  void open(std::span<const typename Layout::Cell> cells) {
    using namespace layout;
    if (cells.size() < word_row<Layout>(kEnd + 1) + kPadding) throw std::invalid_argument("n-gram model is too short");
    cells_ = cells.data(), cell_bytes_ = sizeof cells[0];
    limit_ = cells.size() - kPadding;
    words_ = static_cast<uint32_t>(cells[kWordCount]);
    order_ = static_cast<int>(cells[kOrder]);
    if (order_ < 1 || words_ <= kEnd || word_row<Layout>(words_) + order_ - 1 > limit_) {
      throw std::invalid_argument("n-gram model has an impossible header");
    }
    length_starts_.assign(&cells[word_row<Layout>(words_)], &cells[word_row<Layout>(words_) + order_ - 1]);
    begin_ = Layout::entry(&cells[word_row<Layout>(kBegin)]).next;
  }

  bool is_quantised() const { return cell_bytes_ == sizeof(layout::Quantised::Cell); }
  uint32_t known(Word word) const { return static_cast<uint32_t>(word) < words_ ? word : kUnknown; }

  template <class Layout>
  layout::Header header(State state) const {
    return Layout::header(static_cast<const Layout::Cell*>(cells_) + state);
  }

  template <class Layout>
  float step_in(State& state, Word word) const {
    using namespace layout;
    const auto* cells = static_cast<const Layout::Cell*>(cells_);
    const auto* found = cells + word_row<Layout>(known(word));
    const uint32_t key = Layout::key_to_find(found, known(word));
    float backoff = 0;
    // Sound records lie at ever lower offsets, so one comparison stops at the empty state, a cycle or a wild offset.
    for (uint64_t at = state, above = limit_; at - 1 < above - 1;) {
      const Header record = Layout::header(cells + at);
      if (at + record_cells<Layout>(record.slots) > limit_) [[unlikely]] {
        break;
      }
      const auto* child = cells + at + entry_offset<Layout>(cells + at, record.slots, key);
      if (Layout::entry(child).key == key) {
        found = child;
        break;
      }
      backoff += record.backoff;
      above = std::exchange(at, record.suffix);
    }
    const Entry entry = Layout::entry(found);
    state = entry.next;
    return backoff + entry.score;
  }

  template <class Layout>
  static void step_batch(std::span<Query> queries);

  // Works on a copy, so that the caller's state can stay in a register.
  float step_foreign(State& state, Word word) const {
    State moved = state;
    const float score = foreign_->step(moved, word);
    state = moved;
    return score;
  }

  const void* cells_ = nullptr;
  size_t cell_bytes_ = 0;
  std::vector<uint32_t> length_starts_;
  uint64_t limit_ = 0;
  uint32_t words_ = 0;
  State begin_ = 0;
  int order_ = 0;
  std::shared_ptr<ForeignModel> foreign_;
};

}  // namespace ncode

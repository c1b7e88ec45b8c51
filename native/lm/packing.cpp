#include "lm/packing.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lm/ngram_model.h"

namespace ncode {
namespace {

using namespace layout;

// Finds for each bucket of keys, the fullest first, a pilot that sends them to slots that are still free.
template <class Layout>
class PerfectHash {
 public:
  void fit(std::span<const uint32_t> keys) {
    slots = Layout::rounded_slots(static_cast<uint32_t>(std::max<size_t>(1, keys.size() + keys.size() / 8)));
    if (keys.size() <= 1) return pilots.assign(1, 0);
    sorted_.assign(keys.begin(), keys.end());
    std::ranges::sort(sorted_);  // which also sorts them by bucket
    if (std::ranges::adjacent_find(sorted_) != sorted_.end()) throw std::invalid_argument("an n-gram is listed twice");
    while (!place_all()) slots = Layout::rounded_slots(slots + slots / 8 + 1);
  }

  uint32_t slots = 0;
  std::vector<uint16_t> pilots;  // as the numbers of their attempts

 private:
  static constexpr uint32_t kAttempts = 1 << 16;

  bool place_all() {
    buckets_.clear();
    for (size_t start = 0, end = 0; start < sorted_.size(); start = end) {
      while (end < sorted_.size() && bucket_of(sorted_[end], slots) == bucket_of(sorted_[start], slots)) ++end;
      buckets_.emplace_back(sorted_.data() + start, end - start);
    }
    std::ranges::sort(buckets_,
                      [](auto a, auto b) { return a.size() != b.size() ? a.size() > b.size() : a[0] < b[0]; });
    pilots.assign(bucket_count(slots), 0);
    taken_.assign(slots, false);
    return std::ranges::all_of(buckets_, [&](auto bucket) { return place(bucket); });
  }

  bool place(std::span<const uint32_t> bucket) {
    for (uint32_t attempt = 0; attempt < kAttempts; ++attempt) {
      const uint32_t pilot = Layout::pilot_of(attempt);
      size_t placed = 0;
      while (placed < bucket.size() && !std::exchange(taken_[slot_of(bucket[placed], pilot, slots)], true)) ++placed;
      if (placed == bucket.size()) {
        pilots[bucket_of(bucket[0], slots)] = attempt;
        return true;
      }
      while (placed--) taken_[slot_of(bucket[placed], pilot, slots)] = false;
    }
    return false;
  }

  std::vector<uint32_t> sorted_;
  std::vector<std::span<const uint32_t>> buckets_;
  std::vector<uint8_t> taken_;
};

// Adds one order at a time. An entry first points to the state of its n-gram's suffix, which the lower orders already
// tell, and is redirected when its n-gram turns out to need a record.
template <class Layout>
class Packer {
 public:
  explicit Packer(std::span<const NgramLevel> levels) : words_(levels[0]) {
    if (words_.scores.size() > Layout::kMostWords) throw std::overflow_error("n-gram model has too many words");
    size_t most_cells = kWordRows + levels.size() + kPadding;
    for (const NgramLevel& level : levels) most_cells += (3 * Layout::kEntryCells + 2) * level.words.size();
    cells_.reserve(most_cells);  // pages that stay untouched cost nothing, while growing would copy
    cells_.resize(word_row<Layout>(words_.scores.size()) + levels.size() - 1);
    cells_[kOrder] = levels.size(), cells_[kWordCount] = words_.scores.size();
    for (uint32_t word = 0; word < words_.scores.size(); ++word) {
      entries_.push_back(word_row<Layout>(word));
      Layout::put(&cells_[entries_.back()], Entry{Layout::key_of(word), words_.scores[word], 0});
    }
  }

  void add(std::span<const float> context_backoffs, const NgramLevel& level) {
    cells_[word_row<Layout>(cells_[kWordCount]) + lengths_done_++] = cells_.size();
    std::vector<uint32_t> starts(entries_.size() + 2), by_context(level.words.size()), entries(level.words.size());
    for (const int32_t context : level.contexts) ++starts[context + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (uint32_t i = 0; i < by_context.size(); ++i) by_context[starts[level.contexts[i] + 1]++] = i;

    for (size_t context = 0; context < entries_.size(); ++context) {
      const auto children = std::span(by_context).subspan(starts[context], starts[context + 1] - starts[context]);
      if (children.empty() && std::bit_cast<uint32_t>(context_backoffs[context]) == 0) continue;
      add_record(entries_[context], context_backoffs[context], level, children, entries);
    }
    cells_.resize(cells_.size() + kPadding);
    link(level, by_context, entries);
    cells_.resize(cells_.size() - kPadding);
    entries_ = std::move(entries);
  }

  std::vector<typename Layout::Cell> finish() && {
    for (uint32_t word = kUnknown + 1; word < words_.scores.size(); ++word) {
      if (std::isnan(words_.scores[word]))
        std::copy_n(&cells_[word_row<Layout>(kUnknown)], Layout::kEntryCells, &cells_[word_row<Layout>(word)]);
    }
    cells_.resize(cells_.size() + kPadding);
    return std::move(cells_);
  }

 private:
  void add_record(uint32_t parent, float backoff, const NgramLevel& level, std::span<const uint32_t> children,
                  std::span<uint32_t> entries) {
    keys_.clear();
    for (const uint32_t child : children) keys_.push_back(Layout::key_of(level.words[child]));
    hash_.fit(keys_);
    const size_t at = cells_.size(), end = at + record_cells<Layout>(hash_.slots);
    if (end > Layout::kMostStates || hash_.slots > Layout::kMostSlots)
      throw std::overflow_error("n-gram model is too large");
    cells_.resize(end);
    Entry entry = Layout::entry(&cells_[parent]);
    Layout::put(&cells_[at], Header{backoff, std::exchange(entry.next, at), hash_.slots});
    Layout::put(&cells_[parent], entry);
    for (uint32_t i = 0; i < hash_.pilots.size(); ++i) Layout::put_pilot(&cells_[at], i, hash_.pilots[i]);
    for (size_t i = 0; i < children.size(); ++i)
      entries[children[i]] = at + entry_offset<Layout>(&cells_[at], hash_.slots, keys_[i]);
  }

  void link(const NgramLevel& level, std::span<const uint32_t> by_context, std::span<const uint32_t> entries) {
    const NgramModel model{std::span<const typename Layout::Cell>(cells_)};
    for (const uint32_t i : by_context) {
      const Header record = Layout::header(&cells_[Layout::entry(&cells_[entries_[level.contexts[i]]]).next]);
      NgramModel::State state = record.suffix;
      const float backed_off = record.backoff + model.step(state, level.words[i]);
      const float score = std::isnan(level.scores[i]) ? backed_off : level.scores[i];
      Layout::put(&cells_[entries[i]], Entry{Layout::key_of(level.words[i]), score, state});
    }
  }

  const NgramLevel& words_;
  std::vector<typename Layout::Cell> cells_;
  std::vector<uint32_t> entries_;  // where each n-gram of the latest order lies
  std::vector<uint32_t> keys_;
  PerfectHash<Layout> hash_;
  size_t lengths_done_ = 0;
};

void check(std::span<const NgramLevel> levels) {
  const auto all_below = [](std::span<const int32_t> values, size_t limit) {
    return std::ranges::all_of(values, [&](int32_t value) { return static_cast<size_t>(value) < limit; });
  };
  bool sound = !levels.empty() && levels[0].words.size() > kEnd;
  for (size_t n = 0; sound && n < levels.size(); ++n) {
    const NgramLevel& level = levels[n];
    const size_t size = level.words.size();
    sound = level.contexts.size() == size && level.scores.size() == size && level.backoffs.size() == size &&
            all_below(level.words, levels[0].words.size()) &&
            all_below(level.contexts, n ? levels[n - 1].words.size() : 1);
  }
  if (!sound) throw std::invalid_argument("n-gram levels do not fit together");
}

}  // namespace

template <class Layout>
std::vector<typename Layout::Cell> pack_ngrams(std::span<const NgramLevel> levels) {
  check(levels);
  Packer<Layout> packer(levels);
  for (size_t n = 1; n < levels.size(); ++n) packer.add(levels[n - 1].backoffs, levels[n]);
  return std::move(packer).finish();
}

template std::vector<Exact::Cell> pack_ngrams<Exact>(std::span<const NgramLevel>);
template std::vector<Quantised::Cell> pack_ngrams<Quantised>(std::span<const NgramLevel>);

}  // namespace ncode

#include "lm/ngram_model.h"

#include <algorithm>

namespace ncode {

constexpr size_t kBatch = 64;

// A single `step` waits for memory at every back-off and mispredicts where it ends. Here all queries go down one
// level at a time, without a branch, so that their waits overlap.
template <class Layout>
void NgramModel::step_batch(std::span<Query> queries) const {
  using namespace layout;
  const auto* cells = static_cast<const Layout::Cell*>(cells_);
  const uint64_t limit = limit_;
  uint32_t keys[kBatch], entries[kBatch], children[kBatch], active[kBatch + 1];
  size_t count = 0;
  for (size_t i = 0; i < queries.size(); ++i) {
    Query& query = queries[i];
    const uint32_t word = known(query.word);
    entries[i] = uint32_t(word_row<Layout>(word));
    keys[i] = Layout::key_to_find(cells + entries[i], word);
    __builtin_prefetch(cells + entries[i]);
    query.score = 0;
    active[count] = uint32_t(i);
    count += uint64_t(query.state) - 1 < limit - 1;
  }
  while (count) {
    for (size_t k = 0; k < count; ++k) {
      const uint32_t i = active[k], at = queries[i].state;
      const Header record = Layout::header(cells + at);
      if (at + record_cells<Layout>(record.slots) > limit) [[unlikely]] {
        children[i] = entries[i];
        continue;
      }
      children[i] = uint32_t(at + entry_offset<Layout>(cells + at, record.slots, keys[i]));
      __builtin_prefetch(cells + children[i]), __builtin_prefetch(cells + std::min(record.suffix, at));
    }
    size_t left = 0;
    for (size_t k = 0; k < count; ++k) {
      const uint32_t i = active[k], at = queries[i].state;
      const Header record = Layout::header(cells + at);
      const uint32_t missed = -uint32_t(Layout::entry(cells + children[i]).key != keys[i]);  // all ones, or zero
      entries[i] = (entries[i] & missed) | (children[i] & ~missed);
      queries[i].score += std::bit_cast<float>(std::bit_cast<uint32_t>(record.backoff) & missed);
      queries[i].state = record.suffix;
      active[left] = i;
      left += missed & (record.suffix - 1 < at - 1);
    }
    count = left;
  }
  for (size_t i = 0; i < queries.size(); ++i) {
    const Entry entry = Layout::entry(cells + entries[i]);
    queries[i].score += entry.score;
    queries[i].state = entry.next;
  }
}

void NgramModel::step_all(std::span<Query> queries) const {
  for (; queries.size() > kBatch; queries = queries.subspan(kBatch)) step_all(queries.first(kBatch));
  if (is_quantised()) return step_batch<layout::Quantised>(queries);
  if (!foreign_) return step_batch<layout::Exact>(queries);
  for (Query& query : queries) query.score = step_foreign(query.state, query.word);
}

}  // namespace ncode

#include "lm/ngram_model.h"

#include <algorithm>

namespace ncode {

constexpr size_t kBatch = 128;

// A single `step` waits for memory at every back-off and mispredicts where it ends. Here all queries go down one
// level at a time, without a branch, so that their waits overlap.
template <class Layout>
void NgramModel::step_batch(std::span<Query> queries) {
  using namespace layout;
  using Cell = typename Layout::Cell;
  struct Walk {
    const Cell *cells, *child;
    uint32_t key, limit, entry;
  } walks[kBatch];
  uint8_t active[kBatch + 1];
  size_t count = 0;
  for (size_t i = 0; i < queries.size(); ++i) {
    Query& query = queries[i];
    const Cell* cells = static_cast<const Cell*>(query.model->cells_);
    const uint32_t word = query.model->known(query.word), row = uint32_t(word_row<Layout>(word));
    walks[i] = {cells, nullptr, Layout::key_to_find(cells + row, word), uint32_t(query.model->limit_), row};
    __builtin_prefetch(cells + row);
    query.score = 0;
    active[count] = uint8_t(i);
    count += query.state - 1 < walks[i].limit - 1;
  }
  while (count) {
    for (size_t k = 0; k < count; ++k) {
      Walk& walk = walks[active[k]];
      const uint32_t at = queries[active[k]].state;
      const Header record = Layout::header(walk.cells + at);
      if (at + record_cells<Layout>(record.slots) > walk.limit) [[unlikely]] {
        walk.child = walk.cells + walk.entry;
        continue;
      }
      walk.child = walk.cells + at + entry_offset<Layout>(walk.cells + at, record.slots, walk.key);
      __builtin_prefetch(walk.child), __builtin_prefetch(walk.cells + std::min(record.suffix, at));
    }
    size_t left = 0;
    for (size_t k = 0; k < count; ++k) {
      Walk& walk = walks[active[k]];
      Query& query = queries[active[k]];
      const uint32_t at = query.state;
      const Header record = Layout::header(walk.cells + at);
      const uint32_t missed = -uint32_t(Layout::entry(walk.child).key != walk.key);  // all ones, or zero
      walk.entry = (walk.entry & missed) | (uint32_t(walk.child - walk.cells) & ~missed);
      query.score += std::bit_cast<float>(std::bit_cast<uint32_t>(record.backoff) & missed);
      query.state = record.suffix;
      active[left] = active[k];
      left += missed & (record.suffix - 1 < at - 1);
    }
    count = left;
  }
  for (size_t i = 0; i < queries.size(); ++i) {
    const Entry entry = Layout::entry(walks[i].cells + walks[i].entry);
    queries[i].score += entry.score;
    queries[i].state = entry.next;
  }
}

void NgramModel::step_all(std::span<Query> queries) {
  while (!queries.empty()) {
    const size_t cell_bytes = queries[0].model->cell_bytes_, most = std::min(queries.size(), kBatch);
    size_t size = 1;
    while (size < most && queries[size].model->cell_bytes_ == cell_bytes) ++size;
    if (queries[0].model->is_quantised())
      step_batch<layout::Quantised>(queries.first(size));
    else if (!queries[0].model->foreign_)
      step_batch<layout::Exact>(queries.first(size));
    else
      for (Query& query : queries.first(size)) query.score = query.model->step_foreign(query.state, query.word);
    queries = queries.subspan(size);
  }
}

}  // namespace ncode

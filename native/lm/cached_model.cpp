#include "lm/cached_model.h"

#include <algorithm>

#include "lm/cache_lock.h"

namespace ncode {
namespace {

uint64_t joined(uint32_t state, Word word) { return uint64_t{state} << 32 | static_cast<uint32_t>(word); }

}  // namespace

uint32_t CachedModel::state_of(const History& history) {
  const std::lock_guard lock(cache_mutex);
  uint32_t state = 0;
  for (auto word = history.rbegin(); word != history.rend(); ++word) {
    const auto [found, added] = longer_.try_emplace(joined(state, *word), static_cast<uint32_t>(nodes_.size()));
    if (added) nodes_.push_back({*word, state, nodes_[state].length + 1});
    state = found->second;
  }
  return state;
}

float CachedModel::step(uint32_t& state, Word word) {
  word = std::max(word, kUnknown);
  const uint64_t question = joined(state, word);
  Answer& cached = cache_[mix(0, question) >> (64 - kCacheBits)];
  History history;
  {
    const std::lock_guard lock(cache_mutex);
    if (cached.question == question) {
      state = cached.next;
      return cached.score;
    }
    for (const Node* at = &node(state); at->length; at = &node(at->shorter)) history.push_back(at->oldest);
  }
  const auto [score, kept] = query_(history, word);
  state = state_of(kept);
  const std::lock_guard lock(cache_mutex);
  cached = {question, score, state};
  return score;
}

int CachedModel::length(uint32_t state) {
  const std::lock_guard lock(cache_mutex);
  return node(state).length;
}

uint32_t CachedModel::shorter(uint32_t state) {
  const std::lock_guard lock(cache_mutex);
  return node(state).shorter;
}

}  // namespace ncode

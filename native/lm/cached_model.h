// Presents a slow function of whole histories as a `ForeignModel`.
#pragma once

#include <functional>
#include <unordered_map>
#include <vector>

#include "lm/ngram_model.h"

namespace ncode {

// Numbers histories as they turn up, so the numbers (never the scores) depend on what was translated before.
class CachedModel final : public ForeignModel {
 public:
  using History = std::vector<Word>;  // oldest word first
  using Query = std::function<std::pair<float, History>(const History&, Word)>;

  explicit CachedModel(Query query) : query_(std::move(query)), cache_(size_t{1} << kCacheBits) {}

  uint32_t state_of(const History& history);

  float step(uint32_t& state, Word word) override;
  int length(uint32_t state) override;
  uint32_t shorter(uint32_t state) override;

 private:
  static constexpr int kCacheBits = 20;

  struct Node {
    Word oldest;
    uint32_t shorter;
    int length;
  };
  struct Answer {
    uint64_t question = ~uint64_t{0};
    float score = 0;
    uint32_t next = 0;
  };

  const Node& node(uint32_t state) const { return nodes_[state < nodes_.size() ? state : 0]; }

  Query query_;
  // `cache_mutex` guards all below. It is never held during a query, which may wait for a lock of its own
  std::vector<Node> nodes_{Node{kUnknown, 0, 0}};
  std::unordered_map<uint64_t, uint32_t> longer_;
  std::vector<Answer> cache_;
};

}  // namespace ncode

#pragma once

#include <span>

#include "corpus/index_map.h"
#include "corpus/word.h"

namespace ncode {

// Numbers the n-grams of texts from 0, in a prefix tree, and counts them within each text.
class NgramCounter {
 public:
  // Calls `visit(ngram, count, start, n)` for the `count`th occurrence of an n-gram of `n + 1` words. Without
  // `kInsert`, new n-grams are passed over.
  template <bool kInsert>
  void count(std::span<const Word> words, size_t order, auto visit) {
    ++text_;
    for (size_t start = 0; start < words.size(); ++start) {
      int32_t ngram = -1;
      for (size_t n = 0; n < order && start + n < words.size(); ++n) {
        const uint64_t hash = mix(uint64_t(ngram + 1) << 32, uint32_t(words[start + n]));  // one to one
        if ((ngram = numbers_.find(hash)) == IndexMap::kAbsent) {
          if (!kInsert) break;
          numbers_[hash] = ngram = counts_.size();
          counts_.emplace_back();
        }
        auto& [text, count] = counts_[ngram];
        count = std::exchange(text, text_) == text_ ? count + 1 : 1;
        visit(size_t(ngram), count, start, n);
      }
    }
  }

 private:
  IndexMap numbers_{256};
  std::vector<std::pair<size_t, size_t>> counts_;  // the last text to have each n-gram, and how often it did
  size_t text_ = 0;
};

}  // namespace ncode

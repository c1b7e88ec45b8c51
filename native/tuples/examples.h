// A shard of the training corpus as the discriminative models see it.
#pragma once

#include "lattice/source.h"
#include "tuples/learning.h"

namespace ncode {

struct Examples {
  std::span<const Word> words;
  std::span<const int32_t> starts;
  Annotation annotation;
  std::span<const int32_t> labels, label_starts;  // for each sentence, what the model is to learn from it

  size_t size() const { return starts.size() - 1; }
  Source sentence(const WordAttributes& attributes, size_t index, bool annotated = true) const {
    const auto cut = [&](std::span<const int32_t> values) {
      return values.empty() ? values : values.subspan(starts[index], starts[index + 1] - starts[index]);
    };
    if (!annotated) return {attributes, cut(words), {}};
    return {attributes, cut(words), {cut(annotation.tags), cut(annotation.heads), cut(annotation.relations)}};
  }
  std::span<const int32_t> labels_of(size_t index) const {
    return labels.subspan(label_starts[index], label_starts[index + 1] - label_starts[index]);
  }
};

// Calls `learn(sentence, labels)` for every sentence, in an order shuffled over all shards: corpora often come sorted.
// Some sentences are shown without their parse, so that the model can also translate plain text.
template <class Learn>
void for_each_example(std::span<const Examples> shards, const WordAttributes& attributes, Random& random, Learn learn) {
  constexpr float kUnparsedShare = 0.15f;
  std::vector<std::pair<uint32_t, uint32_t>> order;
  for (uint32_t shard = 0; shard < shards.size(); ++shard)
    for (uint32_t index = 0; index < shards[shard].size(); ++index) order.emplace_back(shard, index);
  for (size_t i = order.size(); i > 1; --i) std::swap(order[i - 1], order[random.next() % i]);
  for (const auto& [shard, index] : order)
    learn(shards[shard].sentence(attributes, index, random.uniform() >= kUnparsedShare),
          shards[shard].labels_of(index));
}

}  // namespace ncode

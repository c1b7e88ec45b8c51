#include <numeric>

#include "corpus/require.h"
#include "metrics/metric.h"
#include "metrics/ngram_counter.h"

namespace ncode {
namespace {

size_t sum(std::span<const int32_t> sizes) {
  require(std::ranges::all_of(sizes, [](int32_t size) { return size >= 0; }), "a negative size");
  return std::accumulate(sizes.begin(), sizes.end(), size_t{0});
}

bool is_whole(Lists lists) {
  return sum(lists.counts) == lists.lengths.size() && sum(lists.lengths) == lists.words.size();
}

}  // namespace

std::vector<float> clipped_matches(Lists references, Lists candidates, size_t order, std::span<const float> values) {
  require(is_whole(references) && is_whole(candidates) && references.counts.size() == candidates.counts.size() &&
              (values.empty() || values.size() == references.words.size() * order),
          "the candidates and references do not fit together");
  std::vector<float> matches(candidates.lengths.size() * order);
  size_t reference = 0, reference_word = 0, candidate = 0, candidate_word = 0;
  for (size_t sentence = 0; sentence < references.counts.size(); ++sentence) {
    const auto lengths = references.lengths.subspan(reference, references.counts[sentence]);
    reference += lengths.size();
    NgramCounter ngrams;
    std::vector<size_t> limits(sum(lengths) * order);
    std::vector<float> worth(limits.size(), 1);
    for (const int32_t length : lengths) {
      ngrams.count<true>(references.words.subspan(reference_word, length), order,
                         [&](size_t ngram, size_t count, size_t start, size_t n) {
                           limits[ngram] = std::max(limits[ngram], count);
                           if (!values.empty()) worth[ngram] = values[(reference_word + start) * order + n];
                         });
      reference_word += length;
    }
    for (const size_t end = candidate + candidates.counts[sentence]; candidate < end; ++candidate) {
      const auto words = candidates.words.subspan(candidate_word, candidates.lengths[candidate]);
      ngrams.count<false>(words, order, [&](size_t ngram, size_t count, size_t, size_t n) {
        if (count <= limits[ngram]) matches[candidate * order + n] += worth[ngram];
      });
      candidate_word += words.size();
    }
  }
  return matches;
}

}  // namespace ncode

#include "decoder/minimum_risk.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

#include "decoder/nbest.h"

namespace ncode {
namespace {

constexpr int kOrder = 4;

struct Occurrence {
  uint64_t hash;
  uint32_t translation;
  auto operator<=>(const Occurrence&) const = default;
};

// How many n-grams of one order each pair of translations shares, clipped: a matrix, filled on and above its diagonal.
std::vector<int32_t> shared_ngrams(const std::vector<std::vector<int32_t>>& outputs, size_t order) {
  std::vector<Occurrence> ngrams;
  for (uint32_t i = 0; i < outputs.size(); ++i)
    for (size_t start = 0; start + order <= outputs[i].size(); ++start)
      ngrams.push_back({std::accumulate(&outputs[i][start], &outputs[i][start] + order, uint64_t{1} << 40,
                                        [](uint64_t hash, int32_t word) { return mix(hash, uint32_t(word)); }),
                        i});
  std::ranges::sort(ngrams);

  const size_t size = outputs.size();
  std::vector<int32_t> shared(size * size), counts(size);
  for (auto first = ngrams.begin(), last = first; first != ngrams.end(); first = last) {
    for (; last != ngrams.end() && last->hash == first->hash; ++last) ++counts[last->translation];
    for (auto holder = first; holder != last; ++holder) {
      const size_t i = holder->translation;
      const int32_t count = counts[i];
      if (count == 0) continue;
      for (size_t j = i; j < size; ++j) shared[i * size + j] += std::min(count, counts[j]);
      counts[i] = 0;
    }
  }
  return shared;
}

std::vector<double> expected_bleu(const std::vector<std::vector<int32_t>>& outputs, const std::vector<double>& masses) {
  const size_t size = outputs.size();
  std::array<std::vector<int32_t>, kOrder> shared;
  for (int n = 0; n < kOrder; ++n) shared[n] = shared_ngrams(outputs, n + 1);
  std::vector<double> gains(size);
  for (size_t i = 0; i < size; ++i) {
    const double length = outputs[i].size();
    double total = length;
    for (int n = 1; n < kOrder; ++n) total *= std::max(length - n, 0.0) + 1;
    for (size_t j = 0; j < size; ++j) {
      const size_t pair = std::min(i, j) * size + std::max(i, j);
      double matched = shared[0][pair];
      for (int n = 1; n < kOrder; ++n) matched *= shared[n][pair] + 1;
      const double other = outputs[j].size();
      if (i == j)
        gains[i] += masses[j];
      else if (matched > 0)
        gains[i] +=
            masses[j] * std::sqrt(std::sqrt(matched / total)) * (other > length ? std::exp(1 - other / length) : 1);
    }
  }
  return gains;
}

}  // namespace

std::vector<Derivation> by_minimum_risk(const SearchGraph& graph, size_t size, size_t derivations, double scale,
                                        std::span<const int32_t> spellings) {
  NBest distinct(graph, true, spellings), all(graph, false, spellings);
  std::unordered_map<uint64_t, double> sums;
  for (size_t rank = 0; rank < derivations && all.has(rank); ++rank)
    sums[all.output_hash(rank)] += std::exp(scale * (all.score(rank) - all.score(0)));

  std::vector<Derivation> found;
  std::vector<std::vector<int32_t>> outputs;
  std::vector<double> masses;
  for (size_t rank = 0; rank < size && distinct.has(rank); ++rank) {
    found.push_back(distinct.derivation(rank));
    masses.push_back(
        std::max(sums[distinct.output_hash(rank)], std::exp(scale * (found[rank].score - found[0].score))));
    for (int32_t& word : outputs.emplace_back(found[rank].words))
      if (word < 0 && size_t(~word) < spellings.size()) word = ~spellings[~word];
  }

  const auto gains = expected_bleu(outputs, masses);
  std::vector<size_t> order(found.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](size_t a, size_t b) { return gains[a] > gains[b]; });
  std::vector<Derivation> ranked;
  for (const size_t index : order) ranked.push_back(std::move(found[index]));
  return ranked;
}

}  // namespace ncode

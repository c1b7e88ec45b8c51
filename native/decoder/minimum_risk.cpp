#include "decoder/minimum_risk.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

#include "decoder/nbest.h"
#include "metrics/metric.h"
#include "metrics/ngram_counter.h"

namespace ncode {
namespace {

constexpr int kOrder = 4;

using Matches = std::array<int32_t, kOrder>;

double sentence_bleu(const Matches& matches, double length, double reference_length, double scale) {
  double statistics[statistics_count(Metric::kBleu)];
  for (int n = 0; n < kOrder; ++n) {
    statistics[n] = matches[n] + (n > 0);
    statistics[kOrder + n] = std::max(length - n, 0.0) + (n > 0);
  }
  statistics[2 * kOrder] = reference_length;
  return bleu(statistics, scale);
}

std::vector<double> expected_bleu(const std::vector<std::vector<int32_t>>& outputs, const std::vector<double>& masses) {
  NgramCounter ngrams;
  std::vector<std::vector<std::vector<uint32_t>>> holders;  // [ngram][k]: the outputs so far that have it over k times
  std::vector<double> gains(outputs.size());
  for (uint32_t i = 0; i < outputs.size(); ++i) {
    std::vector<Matches> matches(i);  // clipped, and so the same both ways
    ngrams.count<true>(outputs[i], kOrder, [&](size_t ngram, size_t count, size_t, size_t n) {
      if (ngram == holders.size()) holders.emplace_back();
      if (count > holders[ngram].size()) holders[ngram].emplace_back();
      for (const uint32_t j : holders[ngram][count - 1]) ++matches[j][n];
      holders[ngram][count - 1].push_back(i);
    });
    for (uint32_t j = 0; j < i; ++j) {
      gains[i] += sentence_bleu(matches[j], outputs[i].size(), outputs[j].size(), masses[j]);
      gains[j] += sentence_bleu(matches[j], outputs[j].size(), outputs[i].size(), masses[i]);
    }
    gains[i] += masses[i];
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

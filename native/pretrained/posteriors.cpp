#include "pretrained/posteriors.h"

#include <algorithm>
#include <array>

#include "decoder/derivation.h"

namespace ncode {
namespace {

constexpr double kFollowedShare = 0.02;  // of the least count that is reported
using Ngram = std::array<int32_t, Posteriors::kOrder>;

double log_sum(double a, double b) {
  return a < b ? log_sum(b, a) : std::isfinite(b) ? a + std::log1p(std::exp(b - a)) : a;
}

// Each edge's share of all paths, by the forward-backward algorithm.
std::vector<double> edge_posteriors(const SearchGraph& graph, const Viterbi& index, double scale) {
  std::vector<double> forward(graph.node_count, -INFINITY), through(graph.edges.size()), shares(graph.node_count);
  for (int32_t node = 0; node < graph.node_count; ++node)
    for (const uint32_t number : index.incoming(node)) {
      const auto& edge = graph.edges[number];
      require(edge.tail_count <= 1, "posteriors need a graph that is a lattice");
      through[number] = scale * edge.score + (edge.tail_count ? forward[graph.tails[edge.first_tail]] : 0);
      forward[node] = log_sum(forward[node], through[number]);
    }
  shares.back() = 1;
  for (int32_t node = graph.node_count; node--;)
    for (const uint32_t number : index.incoming(node)) {
      const auto& edge = graph.edges[number];
      through[number] = std::isfinite(through[number]) ? shares[node] * std::exp(through[number] - forward[node]) : 0;
      if (edge.tail_count) shares[graph.tails[edge.first_tail]] += through[number];
    }
  return through;
}

int32_t word_of(Symbol symbol) { return symbol.kind == Symbol::kWord ? symbol.value : ~symbol.value; }

}  // namespace

Posteriors posteriors_of(const SearchGraph& graph, double scale, double least) {
  Posteriors found;
  if (!graph.node_count) return found;
  const Viterbi index(graph);
  const std::vector<double> posteriors = edge_posteriors(graph, index, scale);
  std::map<Ngram, double> counts, start;
  Ngram beginning;
  beginning.fill(kBegin);
  start[beginning] = 1;
  const auto append = [&](Ngram& history, int32_t word, double count) {
    std::shift_left(history.begin(), history.end(), 1);
    history.back() = word;
    counts[history] += count;
    history.front() = kBegin;  // no later n-gram reaches it, so equal histories merge
  };
  // For each node, how the paths into it end.
  std::vector<std::map<Ngram, double>> histories(graph.node_count);
  EdgeDetail detail;
  for (int32_t node = 0; node < graph.node_count; ++node) {
    double total = 0;
    for (const uint32_t number : index.incoming(node)) {
      if (!(posteriors[number] > kFollowedShare * least)) continue;
      const auto& edge = graph.edges[number];
      const auto symbols = std::span(graph.symbols).subspan(edge.first_symbol, edge.symbol_count);
      describe_edge(graph, number, detail);
      for (const auto& [token, symbol] : detail.links)
        if (size_t(symbol) < symbols.size()) found.links[{token, word_of(symbols[symbol])}] += posteriors[number];
      for (const auto& [before, share] : edge.tail_count ? histories[graph.tails[edge.first_tail]] : start) {
        const double count = share * posteriors[number];
        if (share < 0.1 && count < kFollowedShare * least) continue;
        Ngram history = before;
        for (const Symbol symbol : symbols)
          if (symbol.kind != Symbol::kTail) append(history, word_of(symbol), count);
        if (node == graph.node_count - 1) append(history, kEnd, count);
        histories[node][history] += count, total += count;
      }
    }
    for (auto& [history, share] : histories[node]) share /= total;
  }
  for (const auto& [ngram, count] : counts)
    for (auto first = ngram.begin(); first + 1 < ngram.end(); ++first) found.ngrams[{first, ngram.end()}] += count;
  std::erase_if(found.ngrams, [&](const auto& entry) { return entry.second < least; });
  std::erase_if(found.links, [&](const auto& entry) { return entry.second < least; });
  return found;
}

}  // namespace ncode

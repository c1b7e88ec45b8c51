#include "decoder/nbest.h"

#include <algorithm>
#include <stdexcept>

namespace ncode {
namespace {

constexpr uint64_t kPrime = (uint64_t{1} << 61) - 1, kBase = 0x0B5AD4ECEDA1CE2A;

uint64_t multiply_add(uint64_t a, uint64_t b, uint64_t c) {
  const auto wide = static_cast<unsigned __int128>(a) * b + c;
  const uint64_t folded = (uint64_t(wide) & kPrime) + uint64_t(wide >> 61);
  return folded >= kPrime ? folded - kPrime : folded;
}

}  // namespace

void NBest::Output::append(const Output& other) {
  hash = multiply_add(hash, other.power, other.hash);
  power = multiply_add(power, other.power, 0);
}

NBest::NBest(const SearchGraph& graph, bool distinct, std::span<const int32_t> spellings)
    : graph_(graph),
      viterbi_(graph),
      distinct_(distinct),
      spellings_(spellings.empty() ? graph.spellings : spellings),
      goal_(graph.node_count - 1),
      slots_(graph.node_count, -1) {
  // Every edge's first candidate shares this run of zeros.
  for (const auto& edge : graph.edges) ranks_.resize(std::max<size_t>(ranks_.size(), edge.tail_count));
}

bool NBest::has(size_t rank) {
  if (goal_ < 0) return false;
  settled(goal_, rank);
  while (!requests_.empty()) {
    const Request request = requests_.back();
    Node& node = open(request.node);
    if (node.settles(request.rank))
      requests_.pop_back();
    else if (!node.taken)
      take_next(request.node, node);
    else if (push_successors(node))
      node.taken.reset();
  }
  return rank < open(goal_).found.size();
}

NBest::Node& NBest::open(int32_t index) {
  if (slots_[index] >= 0) return nodes_[slots_[index]];
  slots_[index] = nodes_.size();
  Node& node = nodes_.emplace_back();
  node.heap.reserve(viterbi_.incoming(index).size());
  for (const uint32_t edge : viterbi_.incoming(index))
    if (const double score = viterbi_.score_through(edge); std::isfinite(score)) node.heap.push_back({score, edge, 0});
  std::make_heap(node.heap.begin(), node.heap.end());
  return node;
}

// Whether it is known if `node` has a derivation of this rank. If not, that is requested.
bool NBest::settled(int32_t node, size_t rank) {
  if (open(node).settles(rank)) return true;
  requests_.push_back({node, rank});
  return false;
}

// Returns false, having done nothing, while a tail's next derivation is still to be found.
bool NBest::push_successors(Node& node) {
  const Candidate taken = *node.taken;
  const auto& edge = graph_.edges[taken.edge];
  const int32_t* tails = graph_.tails.data() + edge.first_tail;
  // Only the last tail that has moved, and those after it, move on: so each combination is reached exactly once.
  uint32_t first = 0;
  for (uint32_t i = 0; i < edge.tail_count; ++i)
    if (ranks_[taken.first_rank + i] > 0) first = i;
  for (uint32_t i = first; i < edge.tail_count; ++i)
    if (!settled(tails[i], ranks_[taken.first_rank + i] + 1)) return false;

  for (uint32_t moved = first; moved < edge.tail_count; ++moved) {
    if (ranks_[taken.first_rank + moved] + 1 >= open(tails[moved]).found.size()) continue;
    Candidate next{edge.score, taken.edge, uint32_t(ranks_.size())};
    for (uint32_t i = 0; i < edge.tail_count; ++i) {
      ranks_.push_back(ranks_[taken.first_rank + i] + (i == moved));
      next.score += item(tails[i], ranks_.back()).score;
    }
    node.heap.push_back(next);
    std::push_heap(node.heap.begin(), node.heap.end());
  }
  return true;
}

void NBest::take_next(int32_t head, Node& node) {
  const Candidate best = node.heap.front();
  const auto& edge = graph_.edges[best.edge];
  for (uint32_t i = 0; i < edge.tail_count; ++i)
    if (!settled(graph_.tails[edge.first_tail + i], ranks_[best.first_rank + i])) return;
  std::pop_heap(node.heap.begin(), node.heap.end());
  node.heap.pop_back();
  node.taken = best;
  const Output output = output_of(best);
  if (!distinct_ || seen_.insert(mix(mix(1, head), output.hash))) node.found.push_back({best, output});
}

NBest::Output NBest::output_of(const Candidate& candidate) const {
  const auto& edge = graph_.edges[candidate.edge];
  Output output;
  for (uint32_t i = 0; i < edge.symbol_count; ++i) {
    const auto [kind, value] = graph_.symbols[edge.first_symbol + i];
    if (kind == Symbol::kTail) {
      if (uint32_t(value) >= edge.tail_count)
        throw std::invalid_argument("an edge's output names a tail that it does not have");
      output.append(item(graph_.tails[edge.first_tail + value], ranks_[candidate.first_rank + value]).output);
    } else {
      const int32_t word =
          kind == Symbol::kWord ? value : ~(size_t(value) < spellings_.size() ? spellings_[value] : value);
      output.append({uint64_t(uint32_t(word)) + 1, kBase});
    }
  }
  return output;
}

Derivation NBest::derivation(size_t rank) const {
  std::vector<int32_t> edges;
  edges.reserve(32);
  std::vector<Request> waiting{{goal_, rank}};
  while (!waiting.empty()) {
    const Item& next = item(waiting.back().node, waiting.back().rank);
    waiting.pop_back();
    edges.push_back(next.edge);
    const auto& edge = graph_.edges[next.edge];
    for (uint32_t i = 0; i < edge.tail_count; ++i)
      waiting.push_back({graph_.tails[edge.first_tail + i], ranks_[next.first_rank + i]});
  }
  return from_edges_top_down(graph_, score(rank), std::move(edges));
}

}  // namespace ncode

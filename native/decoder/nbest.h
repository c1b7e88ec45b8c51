// The best derivations of a search graph, enumerated lazily (Huang and Chiang 2005, algorithm 3).
#pragma once

#include <deque>
#include <optional>

#include "corpus/index_map.h"
#include "decoder/derivation.h"

namespace ncode {

class NBest {
 public:
  // With `distinct`, only the best derivation of each output counts. `spellings` stands in for the graph's own.
  NBest(const SearchGraph& graph, bool distinct, std::span<const int32_t> spellings = {});

  // Whether the goal has a derivation of this rank, from 0. The other methods take only ranks that it has.
  bool has(size_t rank);
  double score(size_t rank) const { return item(goal_, rank).score; }
  uint64_t output_hash(size_t rank) const { return item(goal_, rank).output.hash; }
  Derivation derivation(size_t rank) const;

 private:
  // A polynomial hash, so that the hash of a concatenation follows from those of its parts.
  struct Output {
    uint64_t hash = 0, power = 1;
    void append(const Output& other);
  };
  struct Candidate {
    double score;
    uint32_t edge, first_rank;  // the tails' ranks stand in `ranks_`
    bool operator<(const Candidate& other) const {
      return score != other.score ? score < other.score : edge > other.edge;
    }
  };
  struct Item : Candidate {
    Output output;
  };
  struct Node {
    std::vector<Item> found;
    std::vector<Candidate> heap;
    std::optional<Candidate> taken;  // left the heap, but its successors have not entered it yet
    bool settles(size_t rank) const { return rank < found.size() || (heap.empty() && !taken); }
  };
  struct Request {
    int32_t node;
    size_t rank;
  };

  const Item& item(int32_t node, size_t rank) const { return nodes_[slots_[node]].found[rank]; }
  Node& open(int32_t node);
  bool settled(int32_t node, size_t rank);
  bool push_successors(Node& node);
  void take_next(int32_t head, Node& node);
  Output output_of(const Candidate& candidate) const;

  const SearchGraph& graph_;
  const Viterbi viterbi_;
  const bool distinct_;
  const std::span<const int32_t> spellings_;
  const int32_t goal_;
  std::vector<int32_t> slots_;  // each node's place in `nodes_`; most nodes are never opened
  std::deque<Node> nodes_;
  std::vector<uint32_t> ranks_;
  std::vector<Request> requests_;  // in place of recursion, which a deep graph would overflow
  IndexMap seen_;
};

}  // namespace ncode

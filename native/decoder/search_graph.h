// Where every search ends: a hypergraph of the hypotheses that it kept. A lattice has at most one tail an edge.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "lattice/constraints.h"

namespace ncode {

// One symbol of an edge's output: a target word, a copied source token, or the output of one of the edge's tails.
struct Symbol {
  enum Kind : int32_t { kWord, kCopy, kTail };
  Kind kind;
  int32_t value;  // the word, the token (a sentence's position or a lattice's arc), or the index among the tails
};

inline void write_option(const TranslationOption& option, std::vector<Symbol>& output) {
  for (const int32_t word : option.written)
    output.push_back(word >= 0 ? Symbol{Symbol::kWord, word} : Symbol{Symbol::kCopy, ~word});
  if (!option.written.empty()) return;
  for (int32_t spelling = option.first_spelling; const Word word : option.known) {
    output.push_back(word != kUnknown ? Symbol{Symbol::kWord, word} : Symbol{Symbol::kCopy, spelling});
    ++spelling;
  }
}

// What an edge did. It is worked out only for edges of translations that someone asks about.
struct EdgeDetail {
  int32_t id = -1;                                 // the family's number for the tuple or rule
  bool listed = true;                              // false for bookkeeping edges, such as the end of the sentence
  std::vector<int32_t> tokens;                     // source tokens that the edge itself reads
  std::vector<int32_t> notes;                      // the family's own, for explanations
  std::vector<std::pair<int32_t, int32_t>> links;  // (source token, index among the edge's symbols)
  std::vector<float> features;                     // arrives zeroed; times the weights it gives the edge's score
  std::span<const Word> option_words = {};         // the target words of an option
};

class SearchGraph {
 public:
  struct Edge {
    int32_t head;
    float score;                          // of this edge alone
    uint32_t first_tail, tail_count;      // in `tails`
    uint32_t first_symbol, symbol_count;  // in `symbols`
  };

  virtual ~SearchGraph() = default;
  virtual void describe(size_t edge, EdgeDetail& detail) const = 0;

  // Nodes are numbered so that tails come before heads; the last one is the goal. Edges come in any order.
  int32_t add_node() { return node_count++; }
  void add_edge(int32_t head, float score, std::span<const int32_t> edge_tails, std::span<const Symbol> output) {
    edges.push_back({head, score, uint32_t(tails.size()), uint32_t(edge_tails.size()), uint32_t(symbols.size()),
                     uint32_t(output.size())});
    tails.insert(tails.end(), edge_tails.begin(), edge_tails.end());
    symbols.insert(symbols.end(), output.begin(), output.end());
  }

  int32_t node_count = 0, feature_count = 0;
  bool nested = false;  // whether an edge's tails are parts of its unit, as in a grammar, or only what came before it
  std::vector<Edge> edges;
  std::vector<int32_t> tails;
  std::vector<Symbol> symbols;
  // For each source token, a number that equal spellings share, so that two copies of one word are one translation.
  // Empty when the tokens are a sentence's positions and need not be told apart by spelling.
  std::vector<int32_t> spellings;
};

}  // namespace ncode

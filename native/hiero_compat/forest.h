// One sentence's partial translations. Each thread keeps its forest and reuses the memory.
#pragma once

#include <cfloat>
#include <cmath>

#include "hiero_compat/admission.h"

namespace ncode::hiero {

struct Forest {
  // A source side in its place in the source, with the score that the place alone decides.
  struct Placement {
    Span states, words;  // see `Cells::Cell`
    uint32_t first_gap, first_token;
    float score;
    uint32_t pattern;    // see `SourceSide`
    bool strict = true;  // see `Admission::admits`
  };
  // An item's tails were all made before it.
  struct Item {
    float score;
    int32_t label, last_edge;
  };
  struct Edge {
    const ScoredRule* rule;
    int32_t placement, previous;  // the item's edge before this one, or -1
    uint32_t first_tail;
    float score;
  };
  struct Ranked {
    float score;
    int32_t item;
    bool operator<(const Ranked& other) const { return score != other.score ? score > other.score : item < other.item; }
  };
  // A run of `ranked`, best first.
  struct List {
    uint32_t first = 0, count = 0;
  };

  void clear(size_t boundary_width) {
    width = boundary_width;
    placements.clear(), gaps.clear(), tokens.clear(), items.clear(), edges.clear(), tails.clear(), ranked.clear();
  }

  int32_t add_placement(Span states, Span words = {}, std::span<const Span> own_gaps = {},
                        std::span<const int32_t> own_tokens = {}, float score = 0, uint32_t pattern = 1) {
    placements.push_back({states, words, uint32_t(gaps.size()), uint32_t(tokens.size()), score, pattern});
    gaps.insert(gaps.end(), own_gaps.begin(), own_gaps.end());
    tokens.insert(tokens.end(), own_tokens.begin(), own_tokens.end());
    return int32_t(placements.size() - 1);
  }

  // Lists the items from `first_item` on.
  List rank_from(size_t first_item) {
    const auto first = uint32_t(ranked.size());
    for (size_t item = first_item; item < items.size(); ++item) ranked.push_back({items[item].score, int32_t(item)});
    std::sort(ranked.begin() + first, ranked.end());
    return {first, uint32_t(ranked.size()) - first};
  }

  // For each item, how far its max-marginal falls short of the best score; infinite if it does not lead to the goal.
  std::vector<float> max_marginal_costs() const {
    std::vector<float> costs(items.size(), INFINITY);
    costs.back() = 0;
    for (size_t item = items.size(); item-- > 0;)
      for (int32_t e = items[item].last_edge; e >= 0 && costs[item] < INFINITY; e = edges[e].previous) {
        float cost = costs[item] + items[item].score - edges[e].score;
        for (int32_t tail : tails_of(edges[e])) cost -= items[tail].score;
        for (int32_t tail : tails_of(edges[e]))
          costs[tail] = std::min(costs[tail], std::isfinite(cost) ? cost : FLT_MAX);
      }
    return costs;
  }

  uint32_t* boundary(size_t item) { return boundaries.data() + item * width; }
  const uint32_t* boundary(size_t item) const { return boundaries.data() + item * width; }
  std::span<const int32_t> tails_of(const Edge& edge) const {
    return {tails.data() + edge.first_tail, edge.rule->gaps};
  }
  // Only a grammar's own rules record their gaps.
  std::span<const Span> gaps_of(const ScoredRule& rule, int32_t placement) const {
    return {gaps.data() + placements[placement].first_gap, size_t(rule.id >= 0 ? rule.gaps : 0)};
  }

  Admission admission(const Constraints& constraints, int32_t placement) const {
    const Placement& at = placements[placement];
    return {constraints, at.pattern, tokens.data() + at.first_token, gaps.data() + at.first_gap};
  }

  size_t width = 0;
  std::vector<Placement> placements;
  std::vector<Span> gaps;
  std::vector<int32_t> tokens;
  std::vector<Item> items;  // the last is the goal
  std::vector<uint32_t> boundaries;
  std::vector<Edge> edges;
  std::vector<int32_t> tails;
  std::vector<Ranked> ranked;
};

}  // namespace ncode::hiero

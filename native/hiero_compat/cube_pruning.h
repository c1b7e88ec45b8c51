// Cube pruning (Chiang 2007): the best combinations of ranked rules with ranked items.
#pragma once

#include "corpus/index_map.h"
#include "hiero_compat/forest.h"

namespace ncode::hiero {

class CubePruner {
 public:
  // Without `alternatives`, an item keeps its best edge alone. Without `constraints`, every rule is admitted.
  void start(const Scorer& scorer, const Boundaries& boundaries, const Constraints* constraints, Forest& forest,
             bool alternatives);

  // Offers every combination of one of the rules with one item from each list. No list may be empty.
  void add(std::span<const ScoredRule> rules, int32_t placement, std::span<const Forest::List> fillers);

  // Appends items to the forest from at most `pops` combinations, stopping `margin` below the best. Forgets the offers.
  void prune(int pops, float margin);

 private:
  struct Cube {
    const ScoredRule* rules;
    uint32_t rule_count, first_filler;
    int32_t placement;
  };
  struct Candidate {
    float priority;
    uint32_t cube, corner;  // in `corners_`: the rule's rank, then each filler's
    bool operator<(const Candidate& other) const { return priority < other.priority; }
  };

  bool skips_refused(const Candidate& candidate);
  float build(const Candidate& candidate);
  void push_successor(const Candidate& candidate, int axis, uint32_t steps, float priority);
  void recombine(const ScoredRule& rule, int32_t placement, const int32_t* tails, float edge_score, float score);

  const Scorer* scorer_ = nullptr;
  const Boundaries* boundaries_ = nullptr;
  const Constraints* constraints_ = nullptr;
  Forest* forest_ = nullptr;
  bool alternatives_ = false;
  std::vector<Cube> cubes_;
  std::vector<Forest::List> fillers_;
  std::vector<Candidate> heap_;
  std::vector<uint32_t> corners_;
  IndexMap items_;  // those of this call of `prune`, by label and boundary
};

}  // namespace ncode::hiero

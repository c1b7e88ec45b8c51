#include "hiero_compat/second_pass.h"

namespace ncode::hiero {

void second_pass(const Scorer& scorer, const Boundaries& boundaries, const Pruning& pruning, const Forest& coarse,
                 bool alternatives, Forest& fine) {
  fine.clear(boundaries.width());
  fine.placements = coarse.placements, fine.gaps = coarse.gaps, fine.tokens = coarse.tokens;
  CubePruner cubes;
  cubes.start(scorer, boundaries, nullptr, fine, alternatives);
  const std::vector<float> costs = coarse.max_marginal_costs();
  std::vector<Forest::List> lists(coarse.items.size());
  for (size_t item = 0; item < coarse.items.size(); ++item) {
    if (costs[item] == INFINITY) continue;
    for (int32_t e = coarse.items[item].last_edge; e >= 0; e = coarse.edges[e].previous) {
      const Forest::Edge& edge = coarse.edges[e];
      std::array<Forest::List, kMaxSourceSymbols> fillers;
      std::ranges::transform(coarse.tails_of(edge), fillers.begin(), [&](int32_t tail) { return lists[tail]; });
      cubes.add({edge.rule, 1}, edge.placement, {fillers.data(), edge.rule->gaps});
    }
    const size_t first_item = fine.items.size();
    cubes.prune(pruning.beam, pruning.of(coarse.items[item].label).margin - costs[item]);
    lists[item] = fine.rank_from(first_item);
  }
}

}  // namespace ncode::hiero

#include "hiero_compat/cube_pruning.h"

#include <functional>
#include <limits>

namespace ncode::hiero {
namespace {

constexpr size_t kOrigin = 1 + kMaxSourceSymbols;  // zeros at the start of the corners, which all cubes share

}  // namespace

void CubePruner::start(const Scorer& scorer, const Boundaries& boundaries, const Constraints* constraints,
                       Forest& forest, bool alternatives) {
  scorer_ = &scorer, boundaries_ = &boundaries, constraints_ = constraints, forest_ = &forest,
  alternatives_ = alternatives;
  cubes_.clear(), fillers_.clear(), heap_.clear();
  corners_.assign(kOrigin, 0);
  items_ = IndexMap();
}

void CubePruner::add(std::span<const ScoredRule> rules, int32_t placement, std::span<const Forest::List> fillers) {
  float estimate = rules[0].estimate + forest_->placements[placement].score;
  heap_.push_back({0, uint32_t(cubes_.size()), 0});
  cubes_.push_back({rules.data(), uint32_t(rules.size()), uint32_t(fillers_.size()), placement});
  for (const Forest::List& list : fillers) {
    estimate += forest_->ranked[list.first].score;
    fillers_.push_back(list);
  }
  heap_.back().priority = estimate;
}

// The language models see a combination only when it is popped. Until then it is taken to fare as well with them as the
// neighbour that led to it, which makes a pop cost one join, and not one for each neighbour.
void CubePruner::prune(int pops, float margin) {
  items_.clear();
  std::make_heap(heap_.begin(), heap_.end());
  float best = -std::numeric_limits<float>::infinity();
  while (pops > 0 && !heap_.empty() && !(heap_.front().priority < best - margin)) {
    std::pop_heap(heap_.begin(), heap_.end());
    const Candidate candidate = heap_.back();
    heap_.pop_back();
    if (!skips_refused(candidate)) best = std::max(best, build(candidate)), --pops;
  }
  cubes_.clear(), fillers_.clear(), heap_.clear();
  corners_.resize(kOrigin);
}

// A rule is checked when it is first popped, as most never are. If it is refused, the next admitted one takes its
// place.
bool CubePruner::skips_refused(const Candidate& candidate) {
  const Cube& cube = cubes_[candidate.cube];
  const uint32_t* ranks = corners_.data() + candidate.corner;
  const ScoredRule *first = cube.rules + ranks[0], *last = cube.rules + cube.rule_count;
  if (!constraints_ || first->id < 0 || std::any_of(ranks + 1, ranks + 1 + first->gaps, std::identity())) return false;
  const Admission admission = forest_->admission(*constraints_, cube.placement);
  const bool strict = forest_->placements[cube.placement].strict;
  const ScoredRule* next = std::find_if(first, last, [&](const auto& rule) { return admission.admits(rule, strict); });
  if (next != first && next != last)
    push_successor(candidate, 0, uint32_t(next - first), candidate.priority + next->estimate - first->estimate);
  return next != first;
}

float CubePruner::build(const Candidate& candidate) {
  Forest& forest = *forest_;
  const Cube& cube = cubes_[candidate.cube];
  const auto rank = [&](int axis) { return corners_[candidate.corner + axis]; };
  const ScoredRule& rule = cube.rules[rank(0)];
  const Forest::List* lists = fillers_.data() + cube.first_filler;
  if (const size_t needed = (forest.items.size() + 1) * forest.width; forest.boundaries.size() < needed)
    forest.boundaries.resize(2 * needed);

  int32_t tails[kMaxSourceSymbols];
  const uint32_t* boundaries[kMaxSourceSymbols];
  float inside = 0;
  for (int k = 0; k < rule.gaps; ++k) {
    const Forest::Ranked& filler = forest.ranked[lists[k].first + rank(1 + k)];
    tails[k] = filler.item, boundaries[k] = forest.boundary(filler.item), inside += filler.score;
  }
  const Forest::Placement& placement = forest.placements[cube.placement];
  const float shared =
      rule.score + placement.score + boundaries_->join(rule.target(), boundaries, forest.boundary(forest.items.size()));
  const float spans = rule.spans ? scorer_->span_score(rule, placement.words, forest.gaps_of(rule, cube.placement)) : 0;
  recombine(rule, cube.placement, tails, shared + spans, inside + shared + spans);

  // An axis advances only while all later ones are at zero, so each combination is reached exactly once.
  const float score = inside + shared;
  int axis = rule.gaps;
  for (; axis > 0; --axis) {
    if (const Forest::List& list = lists[axis - 1]; rank(axis) + 1 < list.count) {
      const Forest::Ranked* filler = &forest.ranked[list.first + rank(axis)];
      push_successor(candidate, axis, 1, score + filler[1].score - filler[0].score);
    }
    if (rank(axis) > 0) break;
  }
  if (axis == 0 && rank(0) + 1 < cube.rule_count)
    push_successor(candidate, 0, 1, score + (&rule)[1].estimate - rule.estimate);
  return score + spans;
}

void CubePruner::push_successor(const Candidate& candidate, int axis, uint32_t steps, float priority) {
  const auto corner = uint32_t(corners_.size());
  for (int i = 0; i <= cubes_[candidate.cube].rules->gaps; ++i)
    corners_.push_back(corners_[candidate.corner + i] + (i == axis ? steps : 0));
  heap_.push_back({priority, candidate.cube, corner});
  std::push_heap(heap_.begin(), heap_.end());
}

void CubePruner::recombine(const ScoredRule& rule, int32_t placement, const int32_t* tails, float edge_score,
                           float score) {
  Forest& forest = *forest_;
  uint32_t* boundary = forest.boundary(forest.items.size());
  if (rule.label == kGoal) std::fill_n(boundary, forest.width, 0);
  uint64_t hash = hash_of(rule.label);
  for (uint32_t value : boundaries_->key(boundary)) hash = mix(hash, value);
  int32_t& found = items_[hash];
  if (found < 0) {
    found = int32_t(forest.items.size());
    forest.items.push_back({score, rule.label, -1});
  } else if (!alternatives_ && !(score > forest.items[found].score)) {
    return;
  }
  Forest::Item& item = forest.items[found];
  forest.edges.push_back(
      {&rule, placement, alternatives_ ? item.last_edge : -1, uint32_t(forest.tails.size()), edge_score});
  for (int k = 0; k < rule.gaps; ++k) forest.tails.push_back(tails[k]);
  item.last_edge = int32_t(forest.edges.size() - 1);
  item.score = std::max(item.score, score);
}

}  // namespace ncode::hiero

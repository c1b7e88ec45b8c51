#include "rules/generator.h"

#include <limits>
#include <utility>

#include "rules/reordering_costs.h"
#include "rules/rule_arcs.h"
#include "rules/zones.h"

namespace ncode {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

class Generator {
 public:
  Generator(const Source& source, const ReorderingWeights<int8_t>& weights, const ReorderingLattice& by_rules,
            ReorderingLimits limits)
      : source_(source),
        limits_(limits),
        costs_(weights, source),
        rule_arcs_(source, by_rules),
        by_coverage_(16 * source.size()),
        levels_(2 * source.depths.back() + 1),
        best_(levels_.size(), kInfinity) {
    states_.reserve(16 * source.size()), arcs_.reserve(32 * source.size()), waiting_.reserve(Coverage::kReach);
  }

  ReorderingLattice run() {
    states_.push_back({{}, Coverage{}.hash(), 0, 0, kNone});
    levels_[0].last = 0, best_[0] = 0;
    std::vector<int32_t> members;
    for (size_t level = 0; level < levels_.size(); ++level) {
      members.clear();
      levels_[level].bound = bound(level);
      for (int32_t state = levels_[level].last; state != kNone; state = states_[state].sibling)
        if (states_[state].cost <= levels_[level].bound) members.push_back(state);
      std::ranges::sort(members, {}, [&](int32_t state) { return std::pair(states_[state].cost, state); });
      members.resize(std::min<size_t>(members.size(), limits_.states));
      for (const int32_t state : members) grow(state);
    }
    return trimmed();
  }

 private:
  struct State {
    Coverage coverage;
    uint64_t hash;
    float cost;
    int32_t level, sibling;
  };
  struct Level {
    int32_t last = kNone;
    float bound = 0;  // as it stood when the level was grown
  };
  struct Arc : ReorderingArc {
    float cost;  // of the best path that ends with it
  };

  // A state with a split open must not lie far behind those without one either, or every split would be kept.
  float bound(size_t level) const {
    return (level % 2 ? std::min(best_[level], std::max(best_[level - 1], best_[level + 1])) : best_[level]) +
           limits_.margin;
  }

  void grow(int32_t index) {
    from_ = states_[index], from_index_ = index;
    on_rules_ = rule_arcs_.moves_from(from_.hash);
    const Coverage& coverage = from_.coverage;
    waiting_.clear();
    for (uint64_t bits = coverage.skipped; bits; bits ^= std::bit_floor(bits))
      waiting_.push_back(source_.first_token[coverage.frontier] - int32_t(std::bit_width(bits)));
    if (coverage.open != kNone) close_split();
    for (size_t i = 0; i < waiting_.size(); ++i) {
      const int32_t token = waiting_[i];
      float penalty = costs_.keeping_before(token, coverage.frontier);
      for (size_t k = 0; k < i; ++k) penalty += costs_.swapping(waiting_[k], token);
      for (size_t k = i + 1; k < waiting_.size(); ++k) penalty += costs_.keeping(token, waiting_[k]);
      Coverage next = coverage;
      next.skipped ^= uint64_t(1) << coverage.bit_of(source_, token);
      take(token, next, penalty, 0);
    }
    paths_left_ = 8 * kReorderingWindow;
    advance(coverage, 0);
  }

  void close_split() {
    Coverage next = from_.coverage;
    const int32_t open = std::exchange(next.open, kNone);
    float penalty = 0;
    for (const int32_t token : waiting_) penalty += costs_.excluding(open, token);
    for (int32_t token = source_.best_token[next.frontier]; costs_.near(open, token); token = source_[token].next)
      penalty += costs_.excluding(open, token);
    connect(open, kSecond, next, penalty, 0);
  }

  // Takes a token at the frontier of `passed`, or skips it and looks farther.
  void advance(const Coverage& passed, float loss) {
    const int32_t first = source_.first_token[passed.frontier], end = source_.first_token[passed.frontier + 1];
    const bool skipping = passed.frontier != from_.coverage.frontier;
    for (int32_t token = first; token < end; ++token) {
      if (!waiting_.empty() && !costs_.near(waiting_.front(), token)) return;
      if (from_.coverage.open != kNone && !costs_.near(from_.coverage.open, token)) return;
      const auto next = passed.passing(source_, token, false);
      if (!next) continue;
      const float lost = loss + source_[token].loss;
      const float room = on_rules_ ? kInfinity : bound(next->level(source_)) - from_.cost - lost;
      float penalty = 0;
      for (size_t i = 0; i < waiting_.size() && penalty <= room; ++i) penalty += costs_.swapping(waiting_[i], token);
      if (penalty <= room) take(token, *next, penalty + costs_.keeping_before_rest(token), lost);
    }
    for (int32_t token = first; token < end; ++token) {
      // In a dense lattice only the best way on is followed once the budget is spent.
      if (source_[token].loss > 0 && (loss + source_[token].loss > limits_.margin || (skipping && paths_left_ <= 0)))
        continue;
      if (paths_left_-- < -8 * kReorderingWindow) return;
      const auto next = passed.passing(source_, token, true);
      if (!next) continue;
      costs_.keeping_before_rest(token);  // asks at once what the tokens after it would ask one by one
      waiting_.push_back(token);
      advance(*next, loss + source_[token].loss);
      waiting_.pop_back();
    }
  }

  void take(int32_t token, Coverage next, float penalty, float loss) {
    if (next.open != kNone) penalty += costs_.enclosing(next.open, token);
    connect(token, kWhole, next, penalty + costs_.splitting(token, kWhole), loss);
    if (next.open != kNone || !source_[token].splittable || source_[token].stays_whole) return;
    next.open = token;
    connect(token, kFirst, next, penalty + costs_.splitting(token, kFirst), loss);
  }

  void connect(int32_t token, Part part, const Coverage& next, float penalty, float loss) {
    const int32_t level = next.level(source_);
    float cost = from_.cost + loss + penalty;
    if (!on_rules_ && cost > bound(level)) return;
    if (source_.constraints.limits_order() && !may_take(source_, from_.coverage, token)) return;
    const uint64_t hash = next.hash();
    const ReorderingArc* by_rule = rule_arcs_.between(from_.hash, hash, token);
    // A rule vouches for its arcs: in pruning they pay its cost and only a share of their penalty.
    if (by_rule && by_rule->rule != kNone)
      cost = std::min(cost, from_.cost + loss + by_rule->rule_cost + kRuleShare * penalty);
    if (cost > bound(level)) return;
    best_[level] = std::min(best_[level], cost);
    int32_t& end = by_coverage_[hash];
    if (end == IndexMap::kAbsent) {
      end = int32_t(states_.size());
      states_.push_back({next, hash, cost, level, std::exchange(levels_[level].last, end)});
    }
    states_[end].cost = std::min(states_[end].cost, cost);
    arcs_.push_back({{from_index_, end, token, part, by_rule ? by_rule->rule_cost : 0, penalty,
                      by_rule ? by_rule->rule : kNone, !by_rule},
                     cost});
  }

  // Keeps what lies on a path to the end. Arcs were made in the order of their starts' levels.
  ReorderingLattice trimmed() const {
    std::vector<int32_t> numbers(states_.size(), kNone);
    ReorderingLattice orders{{}, 1};
    if (levels_.back().last == kNone) return orders;
    numbers[levels_.back().last] = 0;
    orders.arcs.reserve(arcs_.size());
    for (auto arc = arcs_.rbegin(); arc != arcs_.rend(); ++arc) {
      if (numbers[arc->end] == kNone || arc->cost > levels_[states_[arc->end].level].bound) continue;
      if (numbers[arc->start] == kNone) numbers[arc->start] = orders.state_count++;
      orders.arcs.push_back(*arc);
    }
    std::ranges::reverse(orders.arcs);
    const int32_t last = orders.state_count - 1;
    for (ReorderingArc& arc : orders.arcs) arc.start = last - numbers[arc.start], arc.end = last - numbers[arc.end];
    return orders;
  }

  static constexpr float kRuleShare = 0.5f;

  const Source& source_;
  const ReorderingLimits limits_;
  ReorderingCosts costs_;
  const RuleArcs rule_arcs_;
  IndexMap by_coverage_;
  std::vector<State> states_;
  std::vector<Arc> arcs_;
  std::vector<Level> levels_;
  std::vector<float> best_;

  State from_{};  // the state being grown
  int32_t from_index_ = 0, paths_left_ = 0;
  bool on_rules_ = false;
  std::vector<int32_t> waiting_;  // its skipped tokens, earliest first
};

}  // namespace

ReorderingLattice generate(const Source& source, const ReorderingWeights<int8_t>& weights,
                           const ReorderingLattice& by_rules, const ReorderingLimits& limits) {
  ReorderingLattice orders = Generator(source, weights, by_rules, limits).run();
  return orders.arcs.empty() ? constrained(source, by_rules) : orders;
}

}  // namespace ncode

#include "rules/expander.h"

#include <algorithm>
#include <bit>
#include <tuple>

namespace ncode {
namespace {

// A rule adds a path beside the one that it matches. Each arc remembers the turn of the rule that made it, and only
// rules with a later turn may match it. What starts at a state depends only on the lattice behind that state, so
// working from the last state to the first finds every match exactly once.
class Expander {
 public:
  Expander(const Source& source, const Rulebook& rules, const RuleLimits& limits)
      : source_(source), rules_(rules), limits_(limits), subtrees_(subtrees_by_first_word(source)) {
    arcs_.reserve(4 * source.size());
    states_.resize(source.last_node() + 1);
  }

  ReorderingLattice run() {
    for (int32_t node = source_.last_node(); node-- > 0;) {
      matches_left_ = limits_.max_matches;
      for (int32_t token = source_.first_token[node]; token < source_.first_token[node + 1]; ++token)
        add_arc({{node, source_[token].end, token, kWhole}});
      close(node);
    }
    return ordered();
  }

 private:
  struct Arc : ReorderingArc {
    int64_t turn = -1;
    int32_t sibling = kNone;
  };
  struct State {
    int32_t first_arc = kNone, last_arc = kNone;
  };
  struct Walk {  // a partial match
    int32_t state;
    int64_t turn;
    float cost;
  };
  struct Rewrite {
    Arc arc;  // what all its arcs share, with the end of the last
    std::vector<std::pair<int32_t, Part>> words;
  };

  void add_arc(const Arc& arc) {
    State& state = states_[arc.start];
    const int32_t index = int32_t(arcs_.size());
    (state.first_arc == kNone ? state.first_arc : arcs_[state.last_arc].sibling) = index;
    state.last_arc = index;
    arcs_.push_back(arc);
  }

  // Applies every rule that starts at `state`, also to the arcs that this adds.
  void close(int32_t state) {
    for (int32_t arc = states_[state].first_arc; arc != kNone && matches_left_ > 0; arc = arcs_[arc].sibling) {
      match_symbol(Rulebook::kRoot, arc, {state, -1, 0});
      std::vector<Rewrite> rewrites;
      rewrites.swap(found_);
      std::ranges::stable_sort(rewrites, {}, [](const Rewrite& rewrite) { return rewrite.arc.rule_cost; });
      for (const Rewrite& rewrite : rewrites)
        if (matches_left_-- > 0) add_path(state, rewrite);
    }
  }

  void match_symbol(int32_t node, int32_t arc, Walk walk) {
    if (arcs_[arc].part != kWhole) return;
    const int32_t token = arcs_[arc].token;
    symbol_starts_.push_back(int32_t(matched_.size()));
    match_words(rules_.child(node, symbol_of(source_[token].tag, kTagSymbol)), arc, token, walk);
    match_words(rules_.child(node, symbol_of(source_[token].word, kWordSymbol)), arc, token, walk);
    for (const Subtree& subtree : subtrees_[token])
      match_words(rules_.child(node, symbol_of(subtree.relation, kSubtreeSymbol)), arc, subtree.last, walk);
    symbol_starts_.pop_back();
  }

  // Follows `arc` and the tokens after it, up to `last`: the words of the symbol that leads to `node`.
  void match_words(int32_t node, int32_t arc, int32_t last, Walk walk) {
    if (node == IndexMap::kAbsent) return;
    const Arc& taken = arcs_[arc];
    walk = {taken.end, std::max(walk.turn, taken.turn), walk.cost + taken.rule_cost};
    if (walk.cost > limits_.max_cost) return;
    matched_.push_back(taken.token);
    if (taken.token == last)
      for (int32_t rule = rules_.first_rule(node); rule != kNone; rule = rules_.next_rule(rule)) note(rule, walk);
    for (int32_t next = states_[walk.state].first_arc; next != kNone; next = arcs_[next].sibling) {
      if (taken.token == last)
        match_symbol(node, next, walk);
      else if (arcs_[next].token == taken.token + 1 && arcs_[next].part == kWhole)
        match_words(node, next, last, walk);
    }
    matched_.pop_back();
  }

  void note(int32_t rule, const Walk& walk) {
    const int64_t turn = (int64_t(source_.size()) - std::ssize(matched_)) * int64_t(rules_.size()) + rule;
    const float cost = walk.cost + rules_.cost(rule);
    if (turn <= walk.turn || cost > limits_.max_cost) return;
    Rewrite& rewrite = found_.emplace_back();
    for (const int32_t item : rules_.right(rule)) {
      const size_t symbol = item / 3;
      const size_t end = symbol + 1 < symbol_starts_.size() ? symbol_starts_[symbol + 1] : matched_.size();
      for (size_t word = symbol_starts_[symbol]; word < end; ++word) {
        const auto before = std::ranges::count(rewrite.words, matched_[word], &std::pair<int32_t, Part>::first);
        rewrite.words.emplace_back(matched_[word], item % 3 ? Part(before + 1) : kWhole);
      }
    }
    // Spread over the arcs, so that a path that joins or leaves half-way in a merged lattice pays its share.
    rewrite.arc = {{kNone, walk.state, kNone, kWhole, cost / float(rewrite.words.size()), 0, rule}, turn};
  }

  void add_path(int32_t start, const Rewrite& rewrite) {
    Arc arc = rewrite.arc;
    for (size_t word = rewrite.words.size(); word-- > 0;) {
      std::tie(arc.token, arc.part) = rewrite.words[word];
      const int32_t from = word ? kNone : start;
      int32_t& known =
          made_[hash_of(from, arc.end, arc.token, arc.part, arc.turn, std::bit_cast<int32_t>(arc.rule_cost))];
      if (known != IndexMap::kAbsent) {
        arc.end = known;
        continue;
      }
      known = arc.start = word ? int32_t(states_.size()) : start;
      if (word) states_.emplace_back();
      add_arc(arc);
      if (word) close(arc.start);
      arc.end = arc.start;
    }
  }

  // States are numbered by their longest distance from the end, the farthest first.
  ReorderingLattice ordered() const {
    std::vector<int32_t> heights(states_.size(), kNone), by_height, numbers(states_.size());
    measure(0, heights, by_height);
    std::ranges::stable_sort(by_height, std::greater(), [&](int32_t state) { return heights[state]; });
    ReorderingLattice orders{{}, int32_t(by_height.size())};
    orders.arcs.reserve(arcs_.size());
    for (int32_t number = 0; number < orders.state_count; ++number) numbers[by_height[number]] = number;
    for (const int32_t state : by_height)
      for (int32_t arc = states_[state].first_arc; arc != kNone; arc = arcs_[arc].sibling) {
        ReorderingArc& copy = orders.arcs.emplace_back(arcs_[arc]);
        copy.start = numbers[copy.start], copy.end = numbers[copy.end];
      }
    return orders;
  }

  int32_t measure(int32_t state, std::vector<int32_t>& heights, std::vector<int32_t>& reached) const {
    if (heights[state] != kNone) return heights[state];
    int32_t height = 0;
    for (int32_t arc = states_[state].first_arc; arc != kNone; arc = arcs_[arc].sibling)
      height = std::max(height, measure(arcs_[arc].end, heights, reached) + 1);
    reached.push_back(state);
    return heights[state] = height;
  }

  const Source& source_;
  const Rulebook& rules_;
  const RuleLimits limits_;
  const std::vector<std::vector<Subtree>> subtrees_;
  std::vector<Arc> arcs_;
  std::vector<State> states_;
  IndexMap made_;  // paths that end alike share their states
  std::vector<int32_t> matched_, symbol_starts_;
  std::vector<Rewrite> found_;
  int64_t matches_left_ = 0;
};

}  // namespace

ReorderingLattice expand(const Source& source, const Rulebook& rules, const RuleLimits& limits) {
  return Expander(source, rules, limits).run();
}

}  // namespace ncode

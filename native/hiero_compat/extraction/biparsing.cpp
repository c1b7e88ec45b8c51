#include "hiero_compat/extraction/biparsing.h"

#include <algorithm>
#include <set>

namespace ncode::hiero {
namespace {

class Biparser {
 public:
  Biparser(const Pair& pair, const std::vector<PlainRule>& rules, int max_span)
      : pair_(pair),
        rules_(rules),
        width_(std::min(max_span, int(pair.source.size()))),
        cells_(pair.source.size() * width_),
        derivable_(cells_.size()) {}

  Biparse run() {
    const auto size = int32_t(pair_.source.size());
    for (int32_t length = 1; length <= width_; ++length)
      for (int32_t start = 0; start + length <= size; ++start) {
        span_ = {start, start + length};
        match_source({0, int32_t(rules_.size())}, 0, start);
      }
    const bool complete = mark_glued();
    if (!complete) mark_partial();
    for (size_t e = edges_.size(); e-- > 0;) {  // an edge's tails are over shorter spans, so they come before it
      if (!items_[edges_[e].head].used) continue;
      instances_[edges_[e].instance].positive = true;
      for (int32_t k = edges_[e].tails.start; k < edges_[e].tails.end; ++k) items_[tails_[k]].used = true;
    }
    return {complete, std::move(instances_)};
  }

 private:
  struct Item {
    Span source, target;
    bool used = false;
  };
  struct Edge {
    int32_t head, instance;
    Span tails;
  };

  size_t cell(Span span) const { return span.index(width_); }

  // Of the rules that agree on their first `depth` source symbols, those that go on with `symbol`.
  Span narrow(Span range, size_t depth, Word symbol) const {
    const auto next = [&](const PlainRule& rule) { return depth < rule.source.size() ? rule.source[depth] : kGap - 1; };
    const auto found =
        std::ranges::equal_range(rules_.begin() + range.start, rules_.begin() + range.end, symbol, {}, next);
    return {int32_t(found.begin() - rules_.begin()), int32_t(found.end() - rules_.begin())};
  }

  void match_source(Span range, size_t depth, int32_t position) {
    if (range.size() == 0) return;
    if (position == span_.end) return apply(narrow(range, depth, kGap - 1));
    match_source(narrow(range, depth, pair_.source[position]), depth + 1, position + 1);
    const Span with_gap = narrow(range, depth, kGap);
    for (int32_t end = position + 1; with_gap.size() > 0 && end <= span_.end; ++end) {
      if (Span{position, end} == span_ || !derivable_[cell({position, end})]) continue;
      gaps_.push_back({position, end});
      match_source(with_gap, depth + 1, end);
      gaps_.pop_back();
    }
  }

  void apply(Span range) {
    if (range.size() == 0) return;
    derivable_[cell(span_)] = true;
    for (int32_t rule = range.start; rule < range.end; ++rule) {
      instances_.push_back({span_, gaps_});
      match_target(rules_[rule].target, {});
    }
  }

  // The first symbol may stand anywhere; each later one must follow what has been matched.
  void match_target(std::span<const Word> rest, Span matched) {
    if (rest.empty()) return add_edge(matched);
    const bool first = matched.size() == 0;
    if (rest[0] >= 0) {
      const auto size = int32_t(pair_.target.size()), last = first ? size : std::min(size, matched.end + 1);
      for (int32_t j = matched.end; j < last; ++j)
        if (pair_.target[j] == rest[0]) match_target(rest.subspan(1), {first ? j : matched.start, j + 1});
      return;
    }
    for (int32_t item : cells_[cell(gaps_.at(gap_index(rest[0])))]) {
      const Span target = items_[item].target;
      if (!first && target.start != matched.end) continue;
      fillers_.push_back(item);
      match_target(rest.subspan(1), {first ? target.start : matched.start, target.end});
      fillers_.pop_back();
    }
  }

  void add_edge(Span target) {
    std::vector<int32_t>& here = cells_[cell(span_)];
    auto head = std::ranges::find(here, target, [&](int32_t item) { return items_[item].target; });
    if (head == here.end()) {
      head = here.insert(head, int32_t(items_.size()));
      items_.push_back({span_, target});
    }
    const auto first = int32_t(tails_.size());
    tails_.insert(tails_.end(), fillers_.begin(), fillers_.end());
    edges_.push_back({*head, int32_t(instances_.size() - 1), {first, int32_t(tails_.size())}});
  }

  // Marks the items that glue rules can string into the whole pair, if there are any.
  bool mark_glued() {
    using Corner = std::pair<int32_t, int32_t>;
    std::vector<Item*> order;
    for (Item& item : items_) order.push_back(&item);
    std::ranges::sort(order, {}, [](const Item* item) { return item->source.start; });
    const Corner goal(pair_.source.size(), pair_.target.size());
    std::set<Corner> reached{{0, 0}}, leads_on{goal};
    for (const Item* item : order)
      if (reached.contains({item->source.start, item->target.start}))
        reached.insert({item->source.end, item->target.end});
    for (auto next = order.rbegin(); next != order.rend(); ++next) {
      Item& item = **next;
      const Corner start(item.source.start, item.target.start);
      item.used = reached.contains(start) && leads_on.contains({item.source.end, item.target.end});
      if (item.used) leads_on.insert(start);
    }
    return reached.contains(goal);
  }

  void mark_partial() {
    const auto size = int32_t(pair_.source.size());
    const int32_t skip = size + 1;  // a word left out costs more than any number of partial derivations
    std::vector<int32_t> cost(size + 1), from(size + 1);
    for (int32_t end = 1; end <= size; ++end) {
      cost[end] = cost[end - 1] + skip, from[end] = end - 1;
      for (int32_t start = std::max(0, end - width_); start < end; ++start)
        if (!cells_[cell({start, end})].empty() && cost[start] + 1 < cost[end])
          cost[end] = cost[start] + 1, from[end] = start;
    }
    for (int32_t end = size; end > 0; end = from[end])
      for (int32_t item : cells_[cell({from[end], end})]) items_[item].used = true;
  }

  const Pair& pair_;
  const std::vector<PlainRule>& rules_;
  int32_t width_;
  std::vector<std::vector<int32_t>> cells_;  // the items over each source span
  std::vector<bool> derivable_;              // whether the source span parses, whatever its translation
  std::vector<Item> items_;
  std::vector<Edge> edges_;
  std::vector<int32_t> tails_;
  std::vector<Instance> instances_;
  Span span_{};
  std::vector<Span> gaps_;
  std::vector<int32_t> fillers_;
};

}  // namespace

std::vector<PlainRule> own_rules(const Pair& pair, const ExtractionLimits& limits) {
  Occurrences found;
  generalise(pair, find_phrases(pair, limits.max_phrase_length, limits.tight_phrases), 0, limits, found);
  std::vector<PlainRule> rules;
  for (size_t row = 0; row < found.source.size() / limits.max_source_symbols; ++row) {
    const auto source = unpadded(found.source, row, limits.max_source_symbols);
    const auto target = unpadded(found.target, row, limits.max_phrase_length);
    rules.push_back({{source.begin(), source.end()}, {target.begin(), target.end()}});
  }
  return rules;
}

Biparse biparse(const Pair& pair, std::vector<PlainRule> rules, int max_span) {
  std::ranges::sort(rules);
  rules.erase(std::unique(rules.begin(), rules.end()), rules.end());
  return Biparser(pair, rules, max_span).run();
}

}  // namespace ncode::hiero

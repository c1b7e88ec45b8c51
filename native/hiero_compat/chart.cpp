#include "hiero_compat/chart.h"

namespace ncode::hiero {

void Chart::parse(const Scorer& scorer, const Boundaries& boundaries, const Pruning& pruning, const Source& source,
                  std::span<const OptionRule> option_rules, bool alternatives, Forest& forest) {
  option_rules_ = option_rules;
  scorer_ = &scorer, source_ = &source, syntax_ = source.syntax(), pruning_ = &pruning, forest_ = &forest;
  forest.clear(boundaries.width());
  cubes_.start(scorer, boundaries, &source.constraints, forest, alternatives);
  cells_.assign(source, scorer, pruning.max_span);
  contents_.assign(cells_.size(), {});
  dotted_.assign(1, {0, -1, 0});
  labelled_.clear(), matches_.clear(), unknown_.clear(), options_.clear();

  cubes_.add({&scorer.begin, 1}, forest.add_placement({0, 0}), {});
  cubes_.prune(1, 0);
  prefixes_.assign(1, forest.rank_from(0));
  for (int32_t end = 1; end <= cells_.last_state(); ++end) {
    for (auto [cell, last] = cells_.ending_at(end); cell < last; ++cell) fill(cell);
    glue(end);
  }
  cubes_.add({&scorer.end, 1}, forest.add_placement({0, cells_.last_state()}), {&prefixes_.back(), 1});
  cubes_.prune(pruning.beam, INFINITY);
}

void Chart::fill(int32_t cell) {
  constexpr Span kRoot{0, 1};
  const auto [start, end] = cells_[cell].states;
  const auto first_dotted = int32_t(dotted_.size());
  const size_t first_item = forest_->items.size();
  const auto dotted_up_to = [&, start = start](int32_t middle) {
    const int32_t before = middle > start ? cells_.find({start, middle}) : Cells::kNone;
    return before == Cells::kNone ? Span{} : contents_[before].dotted;
  };
  for (int32_t token : cells_.tokens_into(end)) {
    if (source_->constraints.lexical(token).kind == LexicalConstraint::kTerm) continue;
    const size_t next = dotted_.size();
    const bool alone = source_->starts[token] == start;
    advance(alone ? kRoot : dotted_up_to(source_->starts[token]), source_->words[token], token);
    if (alone && (next == dotted_.size() || scorer_->grammar().tree().source(dotted_[next].node) == PrefixTree::kNone))
      copy(cell, token);
  }
  for (int32_t gap = cell; gap-- > cells_.ending_at(end).start;)
    if (contents_[gap].labels.size() > 0) advance(dotted_up_to(cells_[gap].states.start), kGap, ~gap);
  for (int32_t dotted = first_dotted; dotted < int32_t(dotted_.size()); ++dotted) match(cell, dotted);
  place_options(cell);
  build(cell);
  rank_items(cell, first_item);

  if (const auto whole = int32_t(dotted_.size()); contents_[cell].labels.size() > 0) {
    advance(kRoot, kGap, ~cell);
    if (whole < int32_t(dotted_.size())) match(cell, whole);
    if (!matches_.empty()) {  // rules whose source side is one gap apply once, or they would never stop
      build(cell);
      rank_items(cell, first_item);
    }
  }
  contents_[cell].dotted = {first_dotted, int32_t(dotted_.size())};
}

void Chart::advance(Span prefixes, int32_t symbol, int32_t matched) {
  const PrefixTree& tree = scorer_->grammar().tree();
  for (int32_t previous = prefixes.start; previous < prefixes.end; ++previous)
    if (const int32_t node = tree.child(dotted_[previous].node, symbol); node != PrefixTree::kNone)
      dotted_.push_back({node, previous, matched});
}

void Chart::match(int32_t cell, int32_t dotted) {
  const int32_t source = scorer_->grammar().tree().source(dotted_[dotted].node);
  if (source == PrefixTree::kNone) return;
  Match found{&scorer_->side(source), 0, {}, 0};
  std::array<int32_t, kMaxSourceSymbols> symbols, tokens;
  std::array<Span, kMaxSourceSymbols> gaps;
  uint32_t pattern = 1;
  size_t symbol_count = 0, token_count = 0;
  for (; dotted > 0 && symbol_count < symbols.size(); dotted = dotted_[dotted].previous) {
    symbols[symbol_count++] = dotted_[dotted].last;
    pattern = pattern << 1 | (dotted_[dotted].last < 0);
  }
  require(dotted == 0 && pattern == found.side->pattern, "the prefix tree does not fit the rules");
  float score = 0;
  while (symbol_count > 0)
    if (const int32_t symbol = symbols[--symbol_count]; symbol < 0)
      gaps[found.gaps] = cells_[~symbol].words(), found.cells[found.gaps++] = ~symbol;
    else
      tokens[token_count++] = symbol, score += scorer_->token_score(*source_, symbol);
  const Span words = cells_[cell].words();
  const std::span<const Span> own_gaps(gaps.data(), found.gaps);
  score += scorer_->context_score(syntax_, words, own_gaps);
  found.placement =
      forest_->add_placement(cells_[cell].states, words, own_gaps, {tokens.data(), token_count}, score, pattern);
  if (found.gaps == 0 && token_count == 1 && !translates_alone(found)) return copy(cell, tokens[0]);
  matches_.push_back(found);
}

// Every word needs an item of its own, so that glue always reaches the end. A translation without evidence is still
// better than a copy.
bool Chart::translates_alone(const Match& match) {
  const Admission admission = forest_->admission(source_->constraints, match.placement);
  bool& strict = forest_->placements[match.placement].strict;
  const auto has_admitted = [&](const RuleGroups& groups) {
    return std::ranges::any_of(groups.rules, [&](const ScoredRule& rule) { return admission.admits(rule, strict); });
  };
  strict = std::ranges::any_of(match.side->by_beam, has_admitted);
  return strict || std::ranges::any_of(match.side->by_beam, has_admitted);
}

void Chart::copy(int32_t cell, int32_t token) {
  const float score = scorer_->token_score(*source_, token);
  unknown_.push_back(forest_->add_placement(cells_[cell].states, {}, {}, {&token, 1}, score));
}

void Chart::place_options(int32_t cell) {
  for (const OptionRule& each : option_rules_)
    if (each.states == cells_[cell].states)
      options_.emplace_back(&each.rule,
                            forest_->add_placement(each.states, {}, {}, {&each.first_token, 1}, each.token_score));
}

// X and the other labels have a beam each: their scores come from different features, so one would starve the other.
// A cell off a lattice's best path has already used up some of its margin.
void Chart::build(int32_t cell) {
  for (int labelled : {0, 1}) {
    for (const Match& match : matches_)
      if (const RuleGroups& groups = match.side->by_beam[labelled]; !groups.rules.empty())
        add_cubes(groups, match, 0, 0, groups.group_count());
    if (!scorer_->unknown[labelled].empty())
      for (int32_t placement : unknown_) cubes_.add(scorer_->unknown[labelled], placement, {});
    for (const auto& [rule, placement] : options_)
      if ((rule->label != kGeneric) == labelled) cubes_.add({rule, 1}, placement, {});
    cubes_.prune(pruning_->beam,
                 (labelled ? pruning_->cell.margin : pruning_->of(kGeneric).margin) - cells_.cost(cells_[cell]));
  }
  matches_.clear(), unknown_.clear(), options_.clear();
}

// Intersects the labels that the groups want in this gap with those that its cell has.
void Chart::add_cubes(const RuleGroups& groups, const Match& match, int gap, uint32_t first_group,
                      uint32_t last_group) {
  if (gap == match.gaps) return cubes_.add(groups.group(first_group), match.placement, {fillers_.data(), size_t(gap)});
  const Span labels = contents_[match.cells[gap]].labels;
  const Labelled *have = labelled_.data() + labels.start, *last = labelled_.data() + labels.end;
  const auto wanted = [&](uint32_t group) { return groups.labels[size_t(group) * match.gaps + gap]; };
  const auto first_above = [&](uint32_t low, int32_t label) {
    for (uint32_t high = last_group; low < high;)
      if (const uint32_t middle = (low + high) / 2; wanted(middle) <= label)
        low = middle + 1;
      else
        high = middle;
    return low;
  };
  while (have < last && first_group < last_group) {
    if (have->label < wanted(first_group)) {
      ++have;
    } else if (have->label > wanted(first_group)) {
      first_group = first_above(first_group + 1, have->label - 1);
    } else {
      const uint32_t next = gap + 1 == match.gaps ? first_group + 1 : first_above(first_group + 1, have->label);
      fillers_[gap] = (have++)->items;
      add_cubes(groups, match, gap + 1, first_group, next);
      first_group = next;
    }
  }
}

// Prunes the cell's items across labels (which X is spared) and then by label, and lists those that are left.
void Chart::rank_items(int32_t cell, size_t first_item) {
  const std::vector<Forest::Item>& items = forest_->items;
  std::vector<Forest::Ranked>& ranked = forest_->ranked;
  const auto label_of = [&](const Forest::Ranked& entry) { return items[entry.item].label; };
  sorted_.clear();
  for (size_t item = first_item; item < items.size(); ++item) sorted_.push_back({items[item].score, int32_t(item)});
  const auto labelled =
      std::ranges::partition(sorted_, [&](auto entry) { return label_of(entry) == kGeneric; }).begin();
  const size_t generic = labelled - sorted_.begin();
  std::sort(sorted_.begin(), labelled);
  std::sort(labelled, sorted_.end());
  while (sorted_.size() > generic + 1 && (sorted_.size() - generic > size_t(pruning_->cell.count) ||
                                          sorted_.back().score < sorted_[generic].score - pruning_->cell.margin))
    sorted_.pop_back();
  std::sort(sorted_.begin() + generic, sorted_.end(),
            [&](auto a, auto b) { return label_of(a) != label_of(b) ? label_of(a) < label_of(b) : a < b; });

  Contents& filled = contents_[cell];
  filled.labels.start = int32_t(labelled_.size());
  const auto first_ranked = uint32_t(ranked.size());
  for (const Forest::Ranked& entry : sorted_) {
    if (int32_t(labelled_.size()) == filled.labels.start || labelled_.back().label != label_of(entry))
      labelled_.push_back({label_of(entry), {uint32_t(ranked.size()), 0}});
    Forest::List& list = labelled_.back().items;
    const auto [limit, margin] = pruning_->of(label_of(entry));
    if (list.count > 0 && (list.count >= uint32_t(limit) || entry.score < ranked[list.first].score - margin)) continue;
    ranked.push_back(entry);
    ++list.count;
  }
  filled.labels.end = int32_t(labelled_.size());
  filled.by_beam[0] = generic > 0 ? labelled_[filled.labels.start].items : Forest::List{};
  const auto last = uint32_t(ranked.size());
  for (uint32_t i = first_ranked + filled.by_beam[0].count; i < last; ++i) ranked.push_back(ranked[i]);
  std::sort(ranked.begin() + last, ranked.end());
  filled.by_beam[1] = {last, uint32_t(ranked.size()) - last};
}

void Chart::glue(int32_t end) {
  const size_t first_item = forest_->items.size();
  const int32_t placement = forest_->add_placement({0, end});
  for (auto [first, cell] = cells_.ending_at(end); cell-- > first;)
    for (int labelled : {0, 1})
      if (const Forest::List last = contents_[cell].by_beam[labelled]; last.count > 0)
        cubes_.add({&scorer_->glue[labelled], 1}, placement, std::array{prefixes_[cells_[cell].states.start], last});
  cubes_.prune(pruning_->beam, pruning_->of(kPrefix).margin - cells_.cost(end));
  prefixes_.push_back(forest_->rank_from(first_item));
  prefixes_.back().count = std::min<uint32_t>(prefixes_.back().count, pruning_->of(kPrefix).count);
}

}  // namespace ncode::hiero

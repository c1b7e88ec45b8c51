#include "hiero_compat/chart.h"

#include <limits>

namespace ncode::hiero {

void Chart::parse(const Scorer& scorer, const Boundaries& boundaries, const Pruning& pruning,
                  std::span<const Word> words, const Syntax& syntax, bool alternatives, Forest& forest) {
  scorer_ = &scorer, syntax_ = &syntax, pruning_ = pruning, words_ = words, forest_ = &forest;
  const auto size = int32_t(words.size());
  width_ = std::min(size, pruning.max_span);
  forest.clear(boundaries.width());
  cubes_.start(scorer, boundaries, forest, alternatives);
  cells_.assign(size_t(size) * width_, {});
  dotted_.assign(1, {0, -1, {}});
  labelled_.clear(), matches_.clear();

  cubes_.add({&scorer.begin, 1}, forest.add_placement({0, 0}, {}, 0), {});
  cubes_.prune(1, 0);
  prefixes_.assign(1, forest.rank_from(0));
  for (int32_t end = 1; end <= size; ++end) {
    for (int32_t start = end - 1; start >= 0 && end - start <= width_; --start) fill({start, end});
    glue(end);
  }
  cubes_.add({&scorer.end, 1}, forest.add_placement({0, size}, {}, 0), {&prefixes_.back(), 1});
  cubes_.prune(pruning.beam, std::numeric_limits<float>::infinity());
}

void Chart::fill(Span span) {
  constexpr Span kRoot{0, 1};
  const auto first_dotted = int32_t(dotted_.size());
  const size_t first_item = forest_->items.size();
  advance(span.size() == 1 ? kRoot : cell({span.start, span.end - 1}).dotted, words_[span.end - 1], {});
  for (int32_t middle = span.start + 1; middle < span.end; ++middle)
    if (cell({middle, span.end}).labels.size() > 0)
      advance(cell({span.start, middle}).dotted, kGap, {middle, span.end});
  for (int32_t dotted = first_dotted; dotted < int32_t(dotted_.size()); ++dotted) match(span, dotted);
  const bool unknown = span.size() == 1 && matches_.empty();
  build(span, unknown);
  rank_items(span, first_item);

  if (const auto whole = int32_t(dotted_.size()); cell(span).labels.size() > 0) {
    advance(kRoot, kGap, span);
    if (whole < int32_t(dotted_.size())) match(span, whole);
    if (!matches_.empty()) {  // rules whose source side is one gap apply once, or they would never stop
      build(span, false);
      rank_items(span, first_item);
    }
  }
  cell(span).dotted = {first_dotted, int32_t(dotted_.size())};
}

void Chart::advance(Span prefixes, int32_t symbol, Span gap) {
  const PrefixTree& tree = scorer_->grammar().tree();
  for (int32_t previous = prefixes.start; previous < prefixes.end; ++previous)
    if (const int32_t node = tree.child(dotted_[previous].node, symbol); node != PrefixTree::kNone)
      dotted_.push_back({node, previous, gap});
}

void Chart::match(Span span, int32_t dotted) {
  const int32_t source = scorer_->grammar().tree().source(dotted_[dotted].node);
  if (source == PrefixTree::kNone) return;
  const SourceSide& side = scorer_->side(source);
  std::array<Span, kMaxSourceSymbols> backwards;
  auto first = backwards.end();
  uint32_t pattern = 1;
  for (int symbols = 0; dotted > 0 && symbols < kMaxSourceSymbols; dotted = dotted_[dotted].previous, ++symbols) {
    const Span gap = dotted_[dotted].gap;
    pattern = pattern << 1 | (gap.size() > 0);
    if (gap.size() > 0) *--first = gap;
  }
  if (dotted > 0 || pattern != side.pattern) throw std::invalid_argument("the prefix tree does not fit the rules");
  const std::span<const Span> gaps(first, backwards.end());
  const float score = scorer_->context_score(*syntax_, span, gaps);
  matches_.push_back({&side, forest_->add_placement(span, gaps, score), int(gaps.size())});
}

// X and the other labels have a beam each: their scores come from different features, so one would starve the other.
void Chart::build(Span span, bool unknown) {
  for (int labelled : {0, 1}) {
    for (const Match& match : matches_)
      if (const RuleGroups& groups = match.side->kinds[labelled]; !groups.rules.empty())
        add_cubes(groups, match, 0, 0, groups.group_count());
    if (unknown && !scorer_->unknown[labelled].empty())
      cubes_.add(scorer_->unknown[labelled], forest_->add_placement(span, {}, 0), {});
    cubes_.prune(pruning_.beam, labelled ? pruning_.cell_margin : pruning_.label_margin);
  }
  matches_.clear();
}

// Intersects the labels that the groups want in this gap with those that its cell has.
void Chart::add_cubes(const RuleGroups& groups, const Match& match, int gap, uint32_t first_group,
                      uint32_t last_group) {
  if (gap == match.gaps) return cubes_.add(groups.group(first_group), match.placement, {fillers_.data(), size_t(gap)});
  const Span labels = cell(forest_->gaps[forest_->placements[match.placement].first_gap + gap]).labels;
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
void Chart::rank_items(Span span, size_t first_item) {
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
  while (sorted_.size() > generic + 1 && (sorted_.size() - generic > size_t(pruning_.cell_limit) ||
                                          sorted_.back().score < sorted_[generic].score - pruning_.cell_margin))
    sorted_.pop_back();
  std::sort(sorted_.begin() + generic, sorted_.end(),
            [&](auto a, auto b) { return label_of(a) != label_of(b) ? label_of(a) < label_of(b) : a < b; });

  Cell& filled = cell(span);
  filled.labels.start = int32_t(labelled_.size());
  const auto first_ranked = uint32_t(ranked.size());
  for (const Forest::Ranked& entry : sorted_) {
    if (int32_t(labelled_.size()) == filled.labels.start || labelled_.back().label != label_of(entry))
      labelled_.push_back({label_of(entry), {uint32_t(ranked.size()), 0}});
    Forest::List& list = labelled_.back().items;
    if (list.count > 0 && (list.count >= uint32_t(pruning_.label_limit) ||
                           entry.score < ranked[list.first].score - pruning_.label_margin))
      continue;
    ranked.push_back(entry);
    ++list.count;
  }
  filled.labels.end = int32_t(labelled_.size());
  filled.kinds[0] = generic > 0 ? labelled_[filled.labels.start].items : Forest::List{};
  const auto last = uint32_t(ranked.size());
  for (uint32_t i = first_ranked + filled.kinds[0].count; i < last; ++i) ranked.push_back(ranked[i]);
  std::sort(ranked.begin() + last, ranked.end());
  filled.kinds[1] = {last, uint32_t(ranked.size()) - last};
}

void Chart::glue(int32_t end) {
  const size_t first_item = forest_->items.size();
  const int32_t placement = forest_->add_placement({0, end}, {}, 0);
  for (int32_t start = std::max(0, end - width_); start < end; ++start)
    for (int labelled : {0, 1})
      if (const Forest::List last = cell({start, end}).kinds[labelled]; last.count > 0)
        cubes_.add({&scorer_->glue[labelled], 1}, placement, std::array{prefixes_[start], last});
  cubes_.prune(pruning_.beam, pruning_.label_margin);
  prefixes_.push_back(forest_->rank_from(first_item));
}

}  // namespace ncode::hiero

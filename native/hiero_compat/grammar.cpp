#include "hiero_compat/grammar.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ncode::hiero {
namespace {

void require(bool condition) { ncode::require(condition, "the grammar's arrays do not fit together"); }

bool all_finite(const float* values, size_t count) {
  return std::all_of(values, values + count, [](float value) { return std::isfinite(value); });
}

}  // namespace

PrefixTree::PrefixTree(std::span<const int32_t> symbols, std::span<const int32_t> first_child,
                       std::span<const int32_t> sources)
    : symbols_(symbols), first_child_(first_child), sources_(sources) {
  require(!symbols.empty() && first_child.size() == symbols.size() + 1 && sources.size() == symbols.size());
}

int32_t PrefixTree::child(int32_t node, int32_t symbol) const {
  const uint32_t first = first_child_[node], last = first_child_[node + 1];
  if (first >= last || last > symbols_.size()) return kNone;
  const int32_t* found = symbols_.data() + first;
  if (symbol != kGap)  // which sorts first
    for (uint32_t count = last - first; count > 1; count -= count / 2)
      found += found[count / 2] <= symbol ? count / 2 : 0;
  return *found == symbol ? int32_t(found - symbols_.data()) : kNone;
}

std::vector<int32_t> PrefixTree::matches(std::span<const Word> words, int max_span) const {
  std::set<int32_t> found;
  for (size_t start = 0; start < words.size(); ++start) {
    const size_t length = std::min<size_t>(max_span, words.size() - start);
    std::vector<std::set<int32_t>> reached(length + 1);
    reached[0].insert(0);
    for (size_t read = 0; read <= length; ++read)
      for (int32_t node : reached[read]) {
        if (source(node) != kNone) found.insert(source(node));
        if (read == length) continue;
        if (const int32_t next = child(node, words[start + read]); next != kNone) reached[read + 1].insert(next);
        if (const int32_t next = child(node, kGap); next != kNone)
          for (size_t end = read + 1; end <= length; ++end) reached[end].insert(next);
      }
  }
  return {found.begin(), found.end()};
}

Grammar::Grammar(PrefixTree tree, std::vector<RulePart> parts, Shape shape)
    : tree_(tree), parts_(std::move(parts)), shape_(shape) {
  require(shape.source_width > 0 && shape.source_width <= kMaxSourceSymbols && shape.max_gaps >= 0 &&
          shape.max_gaps <= kMaxSourceSymbols && shape.feature_count >= 0 && shape.label_count > 0);
  for (const RulePart& part : parts_) {
    require(!part.first_rule.empty() && !part.first_symbol.empty());
    const size_t sources = part.first_rule.size() - 1, rules = part.first_symbol.size() - 1;
    require(part.source.size() == sources * shape.source_width && part.labels.size() == rules * (1 + shape.max_gaps) &&
            part.links.size() == part.target.size() && part.features.size() == rules * shape.feature_count &&
            part.spans.size() == (shape.has_spans ? rules * 2 * (1 + shape.max_gaps) : 0));
    require(first_rule_.back() + rules <= INT32_MAX && first_source_.back() + sources <= INT32_MAX);
    first_source_.push_back(int32_t(first_source_.back() + sources));
    first_rule_.push_back(int32_t(first_rule_.back() + rules));
  }
}

size_t Grammar::part_of(int32_t source) const {
  require(source >= 0 && source < source_count());
  return std::ranges::upper_bound(first_source_, source) - first_source_.begin() - 1;
}

Span Grammar::rule_ids(int32_t source) const {
  const size_t part = part_of(source), row = source - first_source_[part];
  const uint32_t first = parts_[part].first_rule[row], last = parts_[part].first_rule[row + 1];
  require(first <= last && last < parts_[part].first_symbol.size());
  return {int32_t(first_rule_[part] + first), int32_t(first_rule_[part] + last)};
}

Rule Grammar::rule(int32_t source_id, int32_t id) const {
  const size_t part = part_of(source_id), row = source_id - first_source_[part];
  require(id >= first_rule_[part] && id < first_rule_[part + 1]);
  const RulePart& arrays = parts_[part];
  const size_t index = id - first_rule_[part];
  const auto source = unpadded(arrays.source, row, shape_.source_width);
  const int gaps = int(std::ranges::count(source, kGap));
  const size_t places = 1 + shape_.max_gaps;
  const uint32_t first = arrays.first_symbol[index], last = arrays.first_symbol[index + 1];
  require(gaps <= shape_.max_gaps && first <= last && last <= arrays.target.size());
  const Rule rule{arrays.labels.subspan(index * places, 1 + gaps),
                  source,
                  arrays.target.subspan(first, last - first),
                  arrays.links.data() + first,
                  arrays.features.data() + index * shape_.feature_count,
                  shape_.has_spans ? arrays.spans.data() + index * 2 * places : nullptr};
  for (int32_t label : rule.labels) require(label >= 0 && label < shape_.label_count);
  for (Word symbol : source) require(symbol >= kGap && symbol < shape_.source_words);
  int used = 0;  // each gap must be, exactly once
  for (Word symbol : rule.target) {
    require(symbol >= -gaps && symbol < shape_.target_words && (symbol >= 0 || !(used >> gap_index(symbol) & 1)));
    if (symbol < 0) used |= 1 << gap_index(symbol);
  }
  require(used == (1 << gaps) - 1 && all_finite(rule.features, shape_.feature_count));
  require(!rule.spans || all_finite(rule.spans, 2 * places));
  return rule;
}

}  // namespace ncode::hiero

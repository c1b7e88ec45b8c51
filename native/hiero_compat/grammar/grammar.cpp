#include "hiero_compat/grammar/grammar.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ncode::hiero {
namespace {

bool all_finite(const float* values, size_t count) {
  return std::all_of(values, values + count, [](float value) { return std::isfinite(value); });
}

}  // namespace

PrefixTree::PrefixTree(std::span<const int32_t> symbols, std::span<const int32_t> first_child,
                       std::span<const int32_t> sources)
    : symbols_(symbols), first_child_(first_child), sources_(sources) {
  require_fit(!symbols.empty() && first_child.size() == symbols.size() + 1 && sources.size() == symbols.size());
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

Grammar::Grammar(PrefixTree tree, std::vector<Part> parts, Shape shape)
    : tree_(tree), parts_(std::move(parts)), shape_(shape) {
  require_fit(shape.source_width > 0 && shape.source_width <= kMaxSourceSymbols && shape.max_gaps >= 0 &&
              shape.max_gaps <= kMaxSourceSymbols && shape.feature_count >= 0 && shape.label_count > 0);
  for (const Part& part : parts_) {
    const auto first_rule = std::visit([&](const auto& table) { return check(table, shape), table.first_rule; }, part);
    const size_t sources = first_rule.size() - 1, rules = uint32_t(first_rule.back());
    require_fit(first_rule_.back() + rules <= INT32_MAX && first_source_.back() + sources <= INT32_MAX);
    first_source_.push_back(int32_t(first_source_.back() + sources));
    first_rule_.push_back(int32_t(first_rule_.back() + rules));
  }
}

SideRules Grammar::rules(int32_t source) const {
  require_fit(source >= 0 && source < source_count());
  const size_t part = std::ranges::upper_bound(first_source_, source) - first_source_.begin() - 1;
  const int32_t side = source - first_source_[part];
  const auto first_rule = std::visit([](const auto& table) { return table.first_rule; }, parts_[part]);
  require_fit(0 <= first_rule[side] && first_rule[side] <= first_rule[side + 1] &&
              first_rule[side + 1] <= first_rule.back());
  const Span ids{first_rule_[part] + first_rule[side], first_rule_[part] + first_rule[side + 1]};
  if (const auto* plain = std::get_if<RuleTable<View>>(&parts_[part])) return {*plain, size_t(side), ids, shape_};
  return {decompress(std::get<CompressedTable<View>>(parts_[part]), shape_, {side, side + 1}), ids, shape_};
}

SideRules::SideRules(RuleTable<View> table, size_t side, Span ids, const Shape& shape)
    : table_(table),
      source_(unpadded(table.source, side, shape.source_width)),
      ids_(ids),
      first_row_(table.first_rule[side]),
      shape_(shape) {
  for (Word symbol : source_) require_fit(symbol >= kGap && symbol < shape.source_words);
}

Rule SideRules::operator[](int32_t id) const {
  require_fit(id >= ids_.start && id < ids_.end);
  const size_t row = first_row_ + (id - ids_.start);
  const int gaps = int(std::ranges::count(source_, kGap));
  const uint32_t first = table_.first_symbol[row], last = table_.first_symbol[row + 1];
  require_fit(gaps <= shape_.max_gaps && first <= last && last <= table_.target.size());
  const Rule rule{table_.labels.subspan(row * shape_.labels_per_rule(), 1 + gaps),
                  source_,
                  table_.target.subspan(first, last - first),
                  table_.links.data() + first,
                  table_.features.data() + row * shape_.feature_count,
                  shape_.has_spans ? table_.spans.data() + row * shape_.spans_per_rule() : nullptr,
                  table_.counts[row]};
  for (int32_t label : rule.labels) require_fit(label >= 0 && label < shape_.label_count);
  int used = 0;  // each gap must be, exactly once
  for (Word symbol : rule.target) {
    require_fit(symbol >= -gaps && symbol < shape_.target_words && (symbol >= 0 || !(used >> gap_index(symbol) & 1)));
    if (symbol < 0) used |= 1 << gap_index(symbol);
  }
  require_fit(used == (1 << gaps) - 1 && all_finite(rule.features, shape_.feature_count));
  require_fit(!rule.spans || all_finite(rule.spans, shape_.spans_per_rule()));
  require_fit(std::isfinite(rule.count));
  return rule;
}

}  // namespace ncode::hiero

#include "hiero_compat/grammar/rule_table.h"

#include <numeric>

#include "corpus/index_map.h"
#include "hiero_compat/grammar/golomb.h"

namespace ncode::hiero {
namespace {

enum Column { kSource, kLength, kTarget, kLinks, kCount, kLabels };  // then a column for each label, feature and span

size_t column_count(const Shape& shape) {
  return kLabels + shape.labels_per_rule() + shape.feature_count + shape.spans_per_rule();
}

// Calls `visit(column, bits)` for each value of one source side, in the order of their codes.
template <class Visit>
void visit_side(const RuleTable<View>& table, const Shape& shape, size_t side, Visit visit) {
  for (Word symbol : table.source.subspan(side * shape.source_width, shape.source_width)) visit(kSource, symbol);
  for (size_t rule = table.first_rule[side]; rule < size_t(table.first_rule[side + 1]); ++rule) {
    visit(kLength, table.first_symbol[rule + 1] - table.first_symbol[rule]);
    for (int32_t i = table.first_symbol[rule]; i < table.first_symbol[rule + 1]; ++i) {
      visit(kTarget, table.target[i]);
      visit(kLinks, table.links[i]);
    }
    size_t column = kCount;
    const auto row = [&](auto values, size_t width) {
      for (auto value : values.subspan(rule * width, width)) visit(column++, std::bit_cast<int32_t>(value));
    };
    row(table.counts, 1), row(table.labels, shape.labels_per_rule());
    row(table.features, shape.feature_count), row(table.spans, shape.spans_per_rule());
  }
}

struct Dictionary {
  struct Entry {
    int32_t value;
    int64_t count;
  };

  int32_t& index(int32_t value) { return indices[mix(0, uint32_t(value))]; }
  void add(int32_t value) {
    int32_t& found = index(value);
    if (found == IndexMap::kAbsent) found = int32_t(entries.size()), entries.push_back({value, 0});
    ++entries[found].count;
  }
  // Makes each index a rank, and returns the best order of codes.
  int rank() {
    std::ranges::stable_sort(entries, std::greater(), &Entry::count);
    std::vector<int64_t> bits(kMaxOrder + 1);
    for (uint32_t rank = 0; rank < entries.size(); ++rank) {
      index(entries[rank].value) = int32_t(rank);
      for (int order = 0; order <= kMaxOrder; ++order) bits[order] += entries[rank].count * golomb_length(rank, order);
    }
    return int(std::ranges::min_element(bits) - bits.begin());
  }

  IndexMap indices;
  std::vector<Entry> entries;
};

}  // namespace

void check(const RuleTable<View>& table, const Shape& shape) {
  require_fit(!table.first_rule.empty() && !table.first_symbol.empty());
  const size_t sides = table.first_rule.size() - 1, rules = table.first_symbol.size() - 1;
  require_fit(table.source.size() == sides * shape.source_width && size_t(table.first_rule.back()) == rules &&
              table.labels.size() == rules * shape.labels_per_rule() && table.links.size() == table.target.size() &&
              table.features.size() == rules * shape.feature_count && table.counts.size() == rules &&
              table.spans.size() == rules * shape.spans_per_rule());
}

void check(const CompressedTable<View>& table, const Shape& shape) {
  require_fit(!table.first_rule.empty() && table.first_byte.size() == table.first_rule.size() &&
              size_t(table.first_rule.back()) <= 8 * table.codes.size() && table.orders.size() == column_count(shape) &&
              are_starts(table.first_value, column_count(shape), table.values.size()));
  for (int32_t order : table.orders) require_fit(order >= 0 && order <= kMaxOrder);
}

CompressedTable<Owned> compress(const RuleTable<View>& table, const Shape& shape) {
  check(table, shape);
  const size_t sides = table.first_rule.size() - 1;
  std::vector<Dictionary> columns(column_count(shape));
  for (size_t side = 0; side < sides; ++side)
    visit_side(table, shape, side, [&](size_t column, int32_t value) { columns[column].add(value); });
  CompressedTable<Owned> out{{table.first_rule.begin(), table.first_rule.end()}, {0}, {0}, {}, {}, {}};
  for (Dictionary& column : columns) {
    out.orders.push_back(column.rank());
    for (const Dictionary::Entry& entry : column.entries) out.values.push_back(entry.value);
    out.first_value.push_back(int32_t(out.values.size()));
  }
  GolombWriter writer(out.codes);
  for (size_t side = 0; side < sides; ++side) {
    visit_side(table, shape, side,
               [&](size_t column, int32_t value) { writer.write(columns[column].index(value), out.orders[column]); });
    writer.end_byte();
    out.first_byte.push_back(int32_t(out.codes.size()));
  }
  require(out.codes.size() <= INT32_MAX && out.values.size() < 1 << 28, "a part of the grammar is too large");
  return out;
}

RuleTable<Owned> decompress(const CompressedTable<View>& table, const Shape& shape, Span sides) {
  RuleTable<Owned> out;
  out.first_rule = out.first_symbol = {0};
  for (int32_t side = sides.start; side < sides.end; ++side) {
    GolombReader reader(table.codes, uint32_t(table.first_byte[side]));
    const auto read = [&](size_t column) {
      const uint64_t place = table.first_value[column] + reader.read(table.orders[column]);
      require_fit(place < uint64_t(table.first_value[column + 1]));
      return table.values[place];
    };
    for (int i = 0; i < shape.source_width; ++i) out.source.push_back(read(kSource));
    for (int32_t rule = table.first_rule[side]; rule < table.first_rule[side + 1]; ++rule) {
      for (int32_t length = read(kLength); length > 0; --length) {
        out.target.push_back(read(kTarget));
        out.links.push_back(uint16_t(read(kLinks)));
      }
      out.first_symbol.push_back(int32_t(out.target.size()));
      size_t column = kCount;
      const auto row = [&]<class T>(std::vector<T>& values, size_t width) {
        for (; width > 0; --width) values.push_back(std::bit_cast<T>(read(column++)));
      };
      row(out.counts, 1), row(out.labels, shape.labels_per_rule());
      row(out.features, shape.feature_count), row(out.spans, shape.spans_per_rule());
    }
    out.first_rule.push_back(int32_t(out.counts.size()));
  }
  return out;
}

}  // namespace ncode::hiero

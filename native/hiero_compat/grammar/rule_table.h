// The rules of some source sides: as plain arrays, and compressed side by side as a model stores them.
#pragma once

#include <span>
#include <vector>

#include "hiero_compat/grammar/symbols.h"

namespace ncode::hiero {

struct Shape {
  int source_width, max_gaps, feature_count, label_count, source_words, target_words;
  bool has_spans;

  size_t labels_per_rule() const { return 1 + max_gaps; }
  size_t spans_per_rule() const { return has_spans ? 2 * labels_per_rule() : 0; }
};

template <class T>
using View = std::span<const T>;
template <class T>
using Owned = std::vector<T>;

// All but the first two arrays run over rules or over their target symbols. Models of format 1 store these.
template <template <class> class Array>
struct RuleTable {
  Array<int32_t> source, first_rule, labels, first_symbol, target;
  Array<uint16_t> links;
  Array<float> features, spans, counts;

  RuleTable<View> view() const {
    return {source, first_rule, labels, first_symbol, target, links, features, spans, counts};
  }
};

// Each column's distinct values are listed, the commonest first. A value is written as the exponential Golomb code of
// its rank, in the order that is shortest for its column. Each source side starts on a byte of its own.
template <template <class> class Array>
struct CompressedTable {
  Array<int32_t> first_rule, first_byte;  // by source side, with the total last
  Array<int32_t> first_value, orders;     // by column
  Array<int32_t> values;                  // the bits of each
  Array<uint8_t> codes;
};

// These throw std::invalid_argument where the arrays make no sense.
void check(const RuleTable<View>& table, const Shape& shape);
void check(const CompressedTable<View>& table, const Shape& shape);
CompressedTable<Owned> compress(const RuleTable<View>& table, const Shape& shape);
RuleTable<Owned> decompress(const CompressedTable<View>& table, const Shape& shape, Span sides);

inline void require_fit(bool condition) { require(condition, "the grammar's arrays do not fit together"); }

}  // namespace ncode::hiero

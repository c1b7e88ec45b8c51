#include "hiero_compat/grammar/grammar.h"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "hiero_compat/bindings/module.h"

namespace ncode::hiero {
namespace {

using namespace nb::literals;

// Each array of a table with its name in a model's part.
template <template <class> class Array, class Visit>
void each_array(RuleTable<Array>& table, Visit visit) {
  visit("source", table.source), visit("first_rule", table.first_rule), visit("labels", table.labels);
  visit("first_symbol", table.first_symbol), visit("target", table.target), visit("links", table.links);
  visit("features", table.features), visit("spans", table.spans), visit("counts", table.counts);
}

template <template <class> class Array, class Visit>
void each_array(CompressedTable<Array>& table, Visit visit) {
  visit("first_rule", table.first_rule), visit("first_byte", table.first_byte), visit("first_value", table.first_value);
  visit("orders", table.orders), visit("values", table.values), visit("codes", table.codes);
}

template <class Table>
Table viewed(nb::handle part) {
  Table table;
  each_array(table, [&]<class T>(const char* name, View<T>& array) { array = view<T>(part, name); });
  return table;
}

template <class Table>
nb::typed<nb::dict, nb::str, nb::any> to_part(Table table) {
  nb::dict part;
  each_array(table, [&](const char* name, auto& array) { part[name] = to_numpy(std::move(array)); });
  return part;
}

void make_grammar(Grammar* self, nb::handle index, nb::list parts, int features, int labels, int source_words,
                  int target_words) {
  const auto shape = view<int32_t>(index, "shape");
  require(shape.size() == 3, "the grammar has no shape");
  std::vector<Grammar::Part> tables;
  for (nb::handle part : parts)
    if (nb::cast<bool>(part.attr("__contains__")("codes")))
      tables.emplace_back(viewed<CompressedTable<View>>(part));
    else
      tables.emplace_back(viewed<RuleTable<View>>(part));
  const PrefixTree tree(view<int32_t>(index, "symbols"), view<int32_t>(index, "first_child"),
                        view<int32_t>(index, "sources"));
  new (self) Grammar(tree, std::move(tables),
                     {shape[0], shape[1], features, labels, source_words, target_words, shape[2] != 0});
}

auto compress_part(nb::handle part, int source_width, int max_gaps, int features, bool has_spans) {
  const auto table = viewed<RuleTable<View>>(part);
  CompressedTable<Owned> compressed;
  {
    nb::gil_scoped_release released;
    compressed = compress(table, {source_width, max_gaps, features, 0, 0, 0, has_spans});
  }
  return to_part(std::move(compressed));
}

auto decompress_part(const Grammar& grammar, size_t part) {
  const auto& table = std::get<CompressedTable<View>>(grammar.parts().at(part));
  return to_part(decompress(table, grammar.shape(), {0, int32_t(table.first_rule.size() - 1)}));
}

template <class T>
std::vector<T> copied(const T* values, size_t count) {
  return {values, values + count};
}

auto read_rule(const SideRules& rules, int32_t id) {
  const Rule rule = rules[id];
  return std::tuple(copied(rule.labels.data(), rule.labels.size()), copied(rule.source.data(), rule.source.size()),
                    copied(rule.target.data(), rule.target.size()), copied(rule.links, rule.target.size()),
                    copied(rule.features, rules.shape().feature_count),
                    copied(rule.spans, rule.spans ? 2 * rule.labels.size() : 0), rule.count);
}

}  // namespace

void bind_grammar(nb::module_& module) {
  module.def("compress", &compress_part, "part"_a, "source_width"_a, "max_gaps"_a, "features"_a, "has_spans"_a);
  nb::class_<SideRules>(module, "SideRules")
      .def_prop_ro("ids", [](const SideRules& rules) { return std::pair(rules.ids().start, rules.ids().end); })
      .def("rule", &read_rule, "id"_a, "Labels, source, target, links, features, span statistics and count.");
  nb::class_<Grammar>(module, "Grammar")
      .def("__init__", &make_grammar, "index"_a, "parts"_a, "features"_a, "labels"_a, "source_words"_a,
           "target_words"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def_prop_ro("source_count", &Grammar::source_count)
      .def("rules", &Grammar::rules, "source"_a, nb::keep_alive<0, 1>())
      .def("decompress", &decompress_part, "part"_a)
      .def(
          "matches",
          [](const Grammar& grammar, const std::vector<Word>& words, int max_span) {
            return grammar.tree().matches(words, max_span);
          },
          "words"_a, "max_span"_a, "The source sides that match somewhere in a sentence.");
}

}  // namespace ncode::hiero

#include "decoder/decoder.h"

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "decoder/admission.h"
#include "tuple_arrays.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;
using Numbers = std::vector<int32_t>;
template <size_t kWidth>
using Rows = std::vector<std::array<int32_t, kWidth>>;
using ArcRow = std::tuple<int32_t, int32_t, int32_t, int32_t, float, float, int32_t>;

std::vector<ArcRow> rows_of(const ReorderingLattice& orders) {
  std::vector<ArcRow> rows;
  for (const ReorderingArc& arc : orders.arcs)
    rows.emplace_back(arc.start, arc.end, arc.token, arc.part, arc.rule_cost, arc.reordering_cost, arc.rule);
  return rows;
}

ReorderingLattice orders_of(const std::vector<ArcRow>& rows, const Source& source) {
  ReorderingLattice orders;
  for (const auto& [start, end, token, part, rule_cost, reordering_cost, rule] : rows) {
    require(start >= (orders.arcs.empty() ? 0 : orders.arcs.back().start) && start < end && token >= 0 &&
                token < source.size() && part >= kWhole && part <= kLastPart,
            "an arc of the word orders is out of place");
    orders.arcs.push_back({start, end, token, Part(part), rule_cost, reordering_cost, rule});
    orders.state_count = std::max(orders.state_count, end + 1);
  }
  require(!rows.empty(), "there are no word orders");
  return orders;
}

WordLists lists_of(nb::handle arrays, const char* starts, const char* words) {
  return {view<int32_t>(arrays, starts), view<Word>(arrays, words)};
}

TupleModel model_of(nb::dict parts, const NgramModel& tuple_lm, const NgramModel* class_lm,
                    const std::vector<NgramModel>& target_lms, float max_rule_cost) {
  TupleModel model;
  model.attributes = attributes_of(parts["traits"]);
  model.inventory = inventory_of(parts["tuples"]);
  model.target_classes = view<int32_t>(parts["traits"], "target_classes");
  model.rules = std::make_shared<Rulebook>(rulebook_of(parts["rules"], max_rule_cost));
  model.tuple_lm = tuple_lm, model.target_lms = target_lms;
  if (class_lm) model.class_lm = *class_lm;
  if (parts.contains("adequacy")) {
    const nb::object arrays = parts["adequacy"];
    model.adequacy = {view<float>(arrays, "scores"), view<Word>(arrays, "causes"), view<Word>(arrays, "source_stems"),
                      view<Word>(arrays, "target_stems")};
    model.adequacy->validate(model.inventory.size(), model.attributes.classes.size());
  }
  if (parts.contains("agreement")) {
    const nb::object arrays = parts["agreement"];
    const auto scales = view<float>(arrays, "scales");
    require(scales.size() == 1, "the agreement model needs one scale");
    model.agreement = {view<int32_t>(arrays, "row_numbers"), view<int8_t>(arrays, "rows"), scales[0]};
    model.agreement->validate();
  }
  if (parts.contains("context")) {
    const nb::object arrays = parts["context"];
    model.context.emplace(view<int8_t>(arrays, "linear"), view<int8_t>(arrays, "inputs"),
                          view<int8_t>(arrays, "outputs"), view<float>(arrays, "scales"), model.inventory);
  }
  if (parts.contains("expressions")) {
    const nb::object arrays = parts["expressions"];
    model.expressions.emplace(view<int32_t>(arrays, "openers"), lists_of(arrays, "close_starts", "closes"),
                              view<float>(arrays, "penalties"));
  }
  if (parts.contains("ordering")) {
    const nb::object arrays = parts["ordering"];
    const auto scales = view<float>(arrays, "scales");
    require(scales.size() == 2, "the reordering model needs two scales");
    model.ordering = {{view<int8_t>(arrays, "linear"), 1, 1, scales[0]},
                      {view<int8_t>(arrays, "rows"), kReorderingWidth, kReorderingWidth, scales[1]}};
  }
  return model;
}

Evidence evidence_of(nb::handle arrays, const Array<uint8_t>& kinds) {
  Evidence evidence;
  if (!arrays.is_none())
    evidence = {lists_of(arrays, "translation_starts", "translations"),
                lists_of(arrays, "licence_starts", "licences"),
                view<uint8_t>(arrays, "reliable"),
                {},
                view<int64_t>(arrays, "first_exempt"),
                view<int64_t>(arrays, "second_exempt"),
                view<uint8_t>(arrays, "content")};
  evidence.kinds = view(kinds);
  evidence.validate();
  return evidence;
}

// A need is a token, its kind and its symbol.
Constraints constraints_of(const Evidence& evidence, const Numbers& words, const Rows<3>& needs, const Rows<2>& zones,
                           const Rows<4>& precedences, bool is_sentence) {
  std::vector<LexicalConstraint> by_token(needs.empty() ? 0 : words.size());
  for (const auto& [token, kind, symbol] : needs) by_token.at(token) = {LexicalConstraint::Kind(kind), symbol};
  std::vector<TokenRange> ranges;
  for (const auto& [first, end] : zones) ranges.push_back({first, end});
  std::vector<Precedence> orders;
  for (const auto& row : precedences) orders.push_back({{row[0], row[1]}, {row[2], row[3]}});
  Constraints constraints{evidence, words, std::move(by_token), std::move(ranges), std::move(orders)};
  if (is_sentence) constraints.exempt_bigrams();
  return constraints;
}

Source with_constraints(const Decoder& decoder, Source source, const Constraints& constraints) {
  require(constraints.size() == source.size() && (source.is_sentence() || !constraints.limits_order()),
          "the constraints are those of another source");
  source.constraints = constraints;
  choose_main_parts(source, decoder.model.inventory);
  return source;
}

Source sentence_of(const Decoder& decoder, const Numbers& words, const Numbers& tags, const Numbers& heads,
                   const Numbers& relations, const Constraints& constraints) {
  return with_constraints(decoder, {decoder.model.attributes, words, {tags, heads, relations}}, constraints);
}

// `pruning_weights` weigh the arcs' scores when word orders are pruned; the search weighs them as features.
Source lattice_of(const Decoder& decoder, const Numbers& words, const Numbers& starts, const Numbers& ends,
                  const std::vector<float>& scores, const std::vector<float>& pruning_weights,
                  const Constraints& constraints) {
  require(pruning_weights.size() <= feature::kTargetLms - feature::kInputs, "an arc has too many scores");
  return with_constraints(decoder, {decoder.model.attributes, words, starts, ends, scores, pruning_weights},
                          constraints);
}

ReorderingLattice rule_orders(const Decoder& decoder, const Source& source,
                              const std::optional<std::vector<ArcRow>>& given) {
  return given ? orders_of(*given, source) : decoder.rule_orders(source);
}

struct Graphs {
  Graphs() = default;
  Graphs(const Graphs&) = delete;  // which nanobind cannot tell from the vector
  std::vector<std::unique_ptr<SearchGraph>> each;
  std::exception_ptr failure;  // of the source after the last graph

  std::unique_ptr<SearchGraph> take(size_t index) {
    if (index == each.size() && failure) std::rethrow_exception(failure);
    return std::move(each.at(index));
  }
};

// One model after the other works on all sources, so that its tables stay in the processor's caches.
std::unique_ptr<Graphs> search_all(const Decoder& decoder, const std::vector<const Source*>& sources) {
  require(std::ranges::count(sources, nullptr) == 0, "a source is missing");
  auto graphs = std::make_unique<Graphs>();
  // A failure ends the batch at its source, so that the translations before it are not lost.
  const auto for_each_source = [&](size_t count, auto work) {
    try {
      for (size_t i = 0; i < count; ++i) work(i, *sources[i]);
    } catch (const std::exception&) {
      graphs->failure = std::current_exception();
    }
  };
  std::vector<ReorderingLattice> orders;
  for_each_source(sources.size(), [&](size_t, const Source& source) {
    orders.push_back(decoder.orders(source, decoder.rule_orders(source)));
  });
  for_each_source(orders.size(), [&](size_t i, const Source& source) {
    graphs->each.push_back(decoder.search(source, orders[i], false));
  });
  return graphs;
}

}  // namespace

void bind_decoder(nb::module_& module) {
  nb::class_<Source>(module, "Source");
  nb::class_<Graphs>(module, "Graphs").def("take", &Graphs::take, "index"_a, nb::keep_alive<0, 1>());

  // The caller keeps the arrays alive.
  nb::class_<Evidence>(module, "Evidence").def(nb::new_(&evidence_of), "arrays"_a.none(), "kinds"_a.noconvert());
  nb::class_<Constraints>(module, "Constraints")
      .def(nb::new_(&constraints_of), "evidence"_a, "words"_a, "needs"_a, "zones"_a, "precedences"_a, "is_sentence"_a)
      .def(
          "add_option",
          [](Constraints& self, int32_t first, int32_t end, Numbers target, Numbers known,
             const std::array<float, 4>& scores) {
            self.add_option(
                {{first, end}, std::move(target), std::move(known), {scores[0], scores[1], scores[2], scores[3]}});
          },
          "first"_a, "end"_a, "target"_a, "known"_a, "scores"_a)
      .def("origin", [](const Constraints& self, size_t index) { return self.options.at(index).origin; }, "index"_a);

  nb::class_<TupleModel>(module, "TupleModel")
      .def(nb::new_(&model_of), "parts"_a, "tuple_lm"_a, "class_lm"_a.none(), "target_lms"_a, "max_rule_cost"_a);

  nb::class_<SearchLimits>(module, "SearchLimits")
      .def(nb::new_([](int32_t beam, int32_t tries, int32_t finalists, float preview, float margin, float optimism,
                       float rule_cost, int32_t rule_matches, int32_t order_states, float order_margin) {
             return SearchLimits{beam,
                                 tries,
                                 finalists,
                                 preview,
                                 margin,
                                 optimism,
                                 {rule_cost, rule_matches},
                                 {order_states, order_margin}};
           }),
           "beam"_a, "tries"_a, "finalists"_a, "preview"_a, "margin"_a, "optimism"_a, "rule_cost"_a, "rule_matches"_a,
           "order_states"_a, "order_margin"_a);

  // The caller keeps the model's arrays alive. `by_rules` takes the place of the decoder's own expansion.
  nb::class_<Decoder>(module, "Decoder")
      .def(
          "__init__",
          [](Decoder* self, const TupleModel& model, const Numbers& slots, const std::vector<float>& weights,
             const SearchLimits& limits) { new (self) Decoder(model, slots, weights, limits); },
          "model"_a, "slots"_a, "weights"_a, "limits"_a)
      .def("sentence", sentence_of, "words"_a, "tags"_a, "heads"_a, "relations"_a, "constraints"_a)
      .def("lattice", lattice_of, "words"_a, "starts"_a, "ends"_a, "scores"_a, "pruning_weights"_a, "constraints"_a)
      .def(
          "orders",
          [](const Decoder& self, const Source& source, const std::optional<std::vector<ArcRow>>& by_rules,
             bool rules_only) {
            ReorderingLattice orders = rule_orders(self, source, by_rules);
            return rows_of(rules_only ? minimised(orders, self.has(feature::kRules))
                                      : self.orders(source, std::move(orders)));
          },
          "source"_a, "by_rules"_a.none(), "rules_only"_a, nb::call_guard<nb::gil_scoped_release>())
      .def(
          "search",
          [](const Decoder& self, const Source& source, const std::optional<std::vector<ArcRow>>& by_rules,
             bool alternatives) {
            return self.search(source, self.orders(source, rule_orders(self, source, by_rules)), alternatives);
          },
          "source"_a, "by_rules"_a.none(), "alternatives"_a, nb::call_guard<nb::gil_scoped_release>(),
          nb::keep_alive<0, 1>())
      .def("search_all", search_all, "sources"_a, nb::call_guard<nb::gil_scoped_release>(), nb::keep_alive<0, 1>());

  module.def(
      "expand",
      [](nb::handle rules, nb::handle attributes, const Numbers& words, const Numbers& tags, const Numbers& heads,
         const Numbers& relations, const Numbers& starts, const Numbers& ends) {
        Source source = starts.empty() ? Source(attributes_of(attributes), words, {tags, heads, relations})
                                       : Source(attributes_of(attributes), words, starts, ends, {}, {});
        for (size_t i = 0; i < tags.size(); ++i) source.tokens.at(i).tag = tags[i];
        return rows_of(minimised(expand(source, rulebook_of(rules, RuleLimits().max_cost), {}), true));
      },
      "rules"_a, "attributes"_a, "words"_a, "tags"_a, "heads"_a, "relations"_a, "starts"_a, "ends"_a);
}

}  // namespace ncode::bindings

#include <limits>

#include "rules/reordering_model.h"
#include "tuple_arrays.h"
#include "tuples/agreement.h"
#include "tuples/context_model.h"
#include "tuples/unfolding.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;

// The arrays of a `Text`, with `labels` and `label_starts` where they are wanted.
Examples examples_of(nb::dict shard) {
  const auto column = [&](const char* name) {
    return shard.contains(name) ? view<int32_t>(shard, name) : std::span<const int32_t>();
  };
  return {column("words"),
          column("starts"),
          {column("tags"), column("heads"), column("relations")},
          column("labels"),
          column("label_starts")};
}

template <class Learner>
void learn(Learner& learner, nb::list shards) {
  std::vector<Examples> examples;
  for (nb::handle shard : shards) examples.push_back(examples_of(nb::cast<nb::dict>(shard)));
  nb::gil_scoped_release unlocked;
  learner.learn(examples);
}

auto copied(std::span<const float> values) { return to_numpy(std::vector(values.begin(), values.end())); }

auto count_matches(nb::handle rule_arrays, nb::handle attribute_arrays, nb::dict shard) {
  const Rulebook rules = rulebook_of(rule_arrays, std::numeric_limits<float>::infinity());
  const WordAttributes attributes = attributes_of(attribute_arrays);
  const Examples examples = examples_of(shard);
  std::vector<int64_t> counts(rules.size());
  {
    nb::gil_scoped_release unlocked;
    for (size_t i = 0; i < examples.size(); ++i) rules.count_matches(examples.sentence(attributes, i), counts);
  }
  return to_numpy(std::move(counts));
}

nb::tuple unfold(Array<int32_t> segments, Array<int64_t> segment_starts, Array<int32_t> source_starts,
                 Array<double> bonds, Array<int32_t> target_starts) {
  Unfolded all;
  for (size_t i = 0; i + 1 < source_starts.size(); ++i) {
    const auto row = [i](auto values, auto starts) { return values.subspan(starts[i], starts[i + 1] - starts[i]); };
    all.add(row(view(segments), view(segment_starts)), source_starts(i + 1) - source_starts(i),
            row(view(bonds), view(target_starts)));
  }
  return nb::make_tuple(to_numpy(std::move(all.pieces)), to_numpy(std::move(all.piece_starts)),
                        to_numpy(std::move(all.target_starts)), to_numpy(std::move(all.tuple_starts)));
}

auto agreement_rows(Array<int32_t> traits, Array<Word> examples, float rate, float caution, uint64_t seed) {
  std::vector<float> rows;
  {
    nb::gil_scoped_release unlocked;
    rows = learn_agreement(view(traits), view(examples), rate, caution, seed);
  }
  return to_numpy(std::move(rows));
}

}  // namespace

void bind_learners(nb::module_& module) {
  module.def("unfold", unfold, "segments"_a, "segment_starts"_a, "source_starts"_a, "bonds"_a, "target_starts"_a);
  module.def("learn_agreement", agreement_rows, "traits"_a, "examples"_a, "rate"_a, "caution"_a, "seed"_a);
  module.def("count_matches", count_matches, "rules"_a, "attributes"_a, "text"_a);

  nb::class_<LearningSettings>(module, "LearningSettings")
      .def(nb::init<int, int, float, float, uint64_t>(), "linear_bits"_a, "row_bits"_a, "linear_rate"_a, "row_rate"_a,
           "seed"_a);

  nb::class_<ContextLearner>(module, "ContextLearner")
      .def(
          "__init__",
          [](ContextLearner* self, nb::handle inventory, nb::handle attributes, const LearningSettings& settings) {
            new (self) ContextLearner(inventory_of(inventory), attributes_of(attributes),
                                      view<int32_t>(attributes, "target_classes"), settings);
          },
          "inventory"_a, "attributes"_a, "settings"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("learn", learn<ContextLearner>, "shards"_a)
      .def("linear", [](const ContextLearner& self) { return copied(self.linear()); })
      .def("inputs", [](const ContextLearner& self) { return copied(self.inputs()); })
      .def("outputs", [](const ContextLearner& self) { return to_numpy(self.outputs()); });

  nb::class_<ReorderingLearner>(module, "ReorderingLearner")
      .def(
          "__init__",
          [](ReorderingLearner* self, nb::handle attributes, const LearningSettings& settings) {
            new (self) ReorderingLearner(attributes_of(attributes), settings);
          },
          "attributes"_a, "settings"_a, nb::keep_alive<1, 2>())
      .def("learn", learn<ReorderingLearner>, "shards"_a)
      .def("linear", [](const ReorderingLearner& self) { return copied(self.linear()); })
      .def("rows", [](const ReorderingLearner& self) { return copied(self.rows()); });
}

}  // namespace ncode::bindings

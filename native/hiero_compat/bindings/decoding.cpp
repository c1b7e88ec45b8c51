#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "hiero_compat/bindings/module.h"
#include "hiero_compat/decoder.h"

namespace ncode::hiero {
namespace {

using namespace nb::literals;

Layout layout_of(nb::handle layout) {
  const auto at = [&](const char* name) { return nb::cast<int>(layout[name]); };
  const auto each = [&](const char* name) { return nb::cast<std::vector<int>>(layout[name]); };
  return {at("stored"),      at("words"),      at("rules"),           at("one_gap"), at("two_straight"),
          at("two_swapped"), at("glue"),       at("generic_glue"),    at("generic"), at("unknown"),
          at("spans"),       at("indicators"), at("indicator_count"), at("maxent"),  at("logistic"),
          each("inputs"),    each("options")};
}

void make_scorer(Scorer* self, const Grammar& grammar, const std::vector<const NgramModel*>& models,
                 std::vector<float> weights, nb::handle layout, const std::vector<int32_t>& unknown_labels,
                 const Classifiers* classifiers, float maxent_share, float logistic_share, bool by_prior) {
  new (self) Scorer(grammar, models, std::move(weights), layout_of(layout), unknown_labels,
                    {classifiers, maxent_share, logistic_share, by_prior});
}

// `limits` has a count and a margin for glue, and then for each label.
void make_decoder(Decoder* self, const Scorer& scorer, nb::handle search,
                  const std::vector<std::pair<int, float>>& limits, float margin_unit) {
  Pruning pruning{field<int>(search, "beam"),
                  field<int>(search, "max_span"),
                  field<int>(search, "history"),
                  {field<int>(search, "cell_limit"), margin_unit * field<float>(search, "cell_margin")},
                  {}};
  for (const auto& [count, margin] : limits) pruning.labels.push_back({count, margin_unit * margin});
  new (self) Decoder(scorer, std::move(pruning));
}

using Numbers = std::vector<int32_t>;

std::unique_ptr<SearchGraph> search(const Decoder& decoder, Numbers words, Numbers starts, Numbers ends,
                                    std::vector<float> features, const Constraints& constraints, Numbers tags,
                                    Numbers labels, Numbers indicators, bool alternatives) {
  return decoder.search({std::move(words), std::move(starts), std::move(ends), std::move(features), std::move(tags),
                         std::move(labels), std::move(indicators), constraints},
                        alternatives);
}

}  // namespace

void bind_decoding(nb::module_& module) {
  nb::class_<Classifiers>(module, "Classifiers")
      .def(
          "__init__",
          [](Classifiers* self, nb::handle arrays, int max_span) {
            new (self) Classifiers(view<uint64_t>(arrays, "keys"), view<float>(arrays, "values"), max_span);
          },
          "arrays"_a, "max_span"_a, nb::keep_alive<1, 2>());
  nb::class_<Scorer>(module, "Scorer")
      .def("__init__", &make_scorer, "grammar"_a, "models"_a, "weights"_a, "layout"_a, "unknown_labels"_a,
           "classifiers"_a.none(), "maxent_share"_a, "logistic_share"_a, "by_prior"_a, nb::keep_alive<1, 2>(),
           nb::keep_alive<1, 3>(), nb::keep_alive<1, 7>());
  nb::class_<Decoder>(module, "Decoder")
      .def("__init__", &make_decoder, "scorer"_a, "search"_a, "limits"_a, "margin_unit"_a, nb::keep_alive<1, 2>())
      .def("search", &search, "words"_a, "starts"_a, "ends"_a, "features"_a, "constraints"_a, "tags"_a, "labels"_a,
           "indicators"_a, "alternatives"_a, nb::keep_alive<0, 1>(), nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace ncode::hiero

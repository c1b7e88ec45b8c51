#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings.h"
#include "lm/cached_model.h"
#include "lm/ngram_model.h"
#include "lm/packing.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;
using LevelArrays = std::tuple<Array<int32_t>, Array<Word>, Array<float>, Array<float>>;

template <class Layout>
auto pack(const std::vector<LevelArrays>& arrays) {
  std::vector<NgramLevel> levels;
  for (const auto& [contexts, words, scores, backoffs] : arrays) {
    levels.push_back({view(contexts), view(words), view(scores), view(backoffs)});
  }
  std::vector<typename Layout::Cell> cells;
  {
    nb::gil_scoped_release released;
    cells = pack_ngrams<Layout>(levels);
  }
  return to_numpy(std::move(cells));
}

void open(NgramModel* self, nb::dict arrays) {
  if (arrays.contains("quantised"))
    new (self) NgramModel(view<uint64_t>(arrays, "quantised"));
  else
    new (self) NgramModel(view<uint32_t>(arrays, "cells"));
}

NgramModel from_query(CachedModel::Query query, int order) {
  auto cached = std::make_shared<CachedModel>(std::move(query));
  const NgramModel::State begin = order > 1 ? cached->state_of({kBegin}) : 0;
  return {std::move(cached), begin, order};
}

std::pair<float, NgramModel::State> step(const NgramModel& model, NgramModel::State state, Word word) {
  const float score = model.step(state, word);
  return {score, state};
}

double score(const NgramModel& model, const std::vector<Word>& words) {
  NgramModel::State state = model.begin();
  double total = 0;
  for (const Word word : words) total += model.step(state, word);
  return total + model.step(state, kEnd);
}

}  // namespace

void bind_lm(nb::module_& module) {
  nb::class_<NgramModel>(module, "NgramModel")
      .def("__init__", &open, "arrays"_a, nb::keep_alive<1, 2>())
      .def_static("from_query", &from_query, "query"_a, "order"_a,
                  "A model that asks `query(history, word)` for a score and the history to keep, and caches answers.")
      .def_prop_ro("begin", &NgramModel::begin, "The state at the start of a sentence.")
      .def_prop_ro("empty", &NgramModel::empty, "The state without history.")
      .def_prop_ro("order", &NgramModel::order)
      .def("length", &NgramModel::length, "state"_a, "How many words of history the state keeps.")
      .def("shorter", &NgramModel::shorter, "state"_a, "The state that this one backs off to.")
      .def("step", &step, "state"_a, "word"_a, "The natural log probability of the word, and the state after it.")
      .def("score", &score, "words"_a, nb::call_guard<nb::gil_scoped_release>(),
           "The natural log probability of a whole sentence, with its end.");
  module.def("pack_ngrams", &pack<layout::Exact>, "levels"_a);
  module.def("quantise_ngrams", &pack<layout::Quantised>, "levels"_a);
}

}  // namespace ncode::bindings

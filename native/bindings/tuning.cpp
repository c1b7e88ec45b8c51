#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings.h"
#include "tuning/optimisers.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;
using Numbers = Array<int32_t>;
using Reals = Array<double>;
using ListArrays = std::tuple<Numbers, Numbers, Numbers>;

auto without_gil(auto work) {
  nb::gil_scoped_release released;
  return work();
}

Lists as_lists(const ListArrays& arrays) {
  return {view(std::get<0>(arrays)), view(std::get<1>(arrays)), view(std::get<2>(arrays))};
}

auto matches(const ListArrays& references, const ListArrays& candidates, size_t order, const Array<float>& values) {
  return to_numpy(
      without_gil([&] { return clipped_matches(as_lists(references), as_lists(candidates), order, view(values)); }));
}

auto metric_scores(Metric metric, const Reals& statistics) {
  const size_t width = statistics_count(metric);
  if (statistics.size() % width) throw std::invalid_argument("these are not the metric's statistics");
  std::vector<double> scores;
  for (size_t first = 0; first < statistics.size(); first += width)
    scores.push_back(metric_score(metric, statistics.data() + first));
  return to_numpy(std::move(scores));
}

size_t add(Pool& pool, const Numbers& counts, const Array<float>& features, const Array<float>& statistics) {
  return without_gil([&] { return pool.add(view(counts), view(features), view(statistics)); });
}

auto run_mira(const Pool& pool, const Reals& start, const Numbers& order, const Reals& deviations, const Reals& floors,
              double gain_scale, double max_step) {
  std::vector<double> weights(start.data(), start.data() + start.size());
  auto mean = without_gil(
      [&] { return mira(pool, weights, view(order), {gain_scale, max_step, view(deviations), view(floors)}); });
  return std::pair(to_numpy(std::move(weights)), to_numpy(std::move(mean)));
}

auto search_line(const Pool& pool, const Reals& weights, const Reals& direction) {
  auto surface = without_gil([&] { return line_search(pool, view(weights), view(direction)); });
  return std::pair(to_numpy(std::move(surface.steps)), to_numpy(std::move(surface.scores)));
}

}  // namespace

void bind_tuning(nb::module_& module) {
  nb::enum_<Metric>(module, "Metric")
      .value("BLEU", Metric::kBleu)
      .value("CHRF", Metric::kChrf)
      .value("NIST", Metric::kNist)
      .value("ACCURACY", Metric::kAccuracy);
  module.def("metric_scores", metric_scores, "metric"_a, "statistics"_a, "The score of each row of statistics.");
  module.def("clipped_matches", matches, "references"_a, "candidates"_a, "order"_a, "values"_a);

  nb::class_<Pool>(module, "Pool")
      .def(nb::init<Metric, size_t, size_t>(), "metric"_a, "sentences"_a, "features"_a)
      .def_prop_ro("metric", &Pool::metric)
      .def_prop_ro("sentence_count", [](const Pool& pool) { return pool.sentences().size(); })
      .def("add", add, "counts"_a, "features"_a, "statistics"_a)
      .def("deviations", [](const Pool& pool) { return to_numpy(without_gil([&] { return pool.deviations(); })); })
      .def(
          "score",
          [](const Pool& pool, const Reals& weights) { return without_gil([&] { return pool.score(view(weights)); }); },
          "weights"_a)
      .def("mira", run_mira, "weights"_a, "order"_a, "deviations"_a, "floors"_a, "gain_scale"_a, "max_step"_a,
           "The last and the mean weights.")
      .def("line_search", search_line, "weights"_a, "direction"_a,
           "The steps where the score changes, and the scores around them.");
}

}  // namespace ncode::bindings

#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "bindings.h"
#include "pretrained/posteriors.h"

namespace ncode::bindings {

using namespace nb::literals;

void bind_pretrained(nb::module_& module) {
  module.def(
      "posteriors",
      [](const SearchGraph& graph, double scale, double least) {
        const auto [ngrams, links] = posteriors_of(graph, scale, least);
        return std::pair(std::vector(ngrams.begin(), ngrams.end()), std::vector(links.begin(), links.end()));
      },
      "graph"_a, "scale"_a, "least"_a, nb::call_guard<nb::gil_scoped_release>(),
      "The expected counts of target n-grams, and of links between a source token and a target word.");
}

}  // namespace ncode::bindings

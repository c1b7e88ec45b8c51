#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "neural/rescoring.h"
#include "tuple_arrays.h"

namespace ncode::bindings {

using namespace nb::literals;
using Numbers = std::vector<int32_t>;

void bind_neural(nb::module_& module) {
  // The caller keeps the arrays alive.
  nb::class_<Networks>(module, "Networks")
      .def(
          "__init__",
          [](Networks* self, nb::handle arrays, nb::handle tuples, size_t width) {
            const auto named = [&](const std::string& name) { return view<float>(arrays, name.c_str()); };
            new (self) Networks(named, view<int32_t>(arrays, "target_rows"), inventory_of(tuples), width);
          },
          "arrays"_a, "tuples"_a, "width"_a)
      .def(
          "rescore",
          [](const Networks& self, const SearchGraph& graph, Numbers words, Numbers rows, bool is_lattice,
             const Numbers& spellings, std::vector<float> weights, size_t beam, size_t nbest, float margin) {
            return rescore(graph, self, {std::move(words), std::move(rows)}, is_lattice, spellings,
                           {std::move(weights), beam, nbest, margin});
          },
          "graph"_a, "words"_a, "rows"_a, "is_lattice"_a, "spellings"_a, "weights"_a, "beam"_a, "nbest"_a, "margin"_a,
          nb::call_guard<nb::gil_scoped_release>(), nb::keep_alive<0, 2>());
}

}  // namespace ncode::bindings

#include <nanobind/stl/pair.h>

#include "bindings.h"
#include "corpus/alignment.h"
#include "corpus/exchange.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;

auto exchange(Array<Word> firsts, Array<Word> seconds, Array<int64_t> counts, Array<int32_t> initial,
              Array<Word> movable, int passes) {
  std::vector<int32_t> classes;
  {
    nb::gil_scoped_release released;
    classes = exchange_classes({view(firsts), view(seconds), view(counts)}, view(initial), view(movable), passes);
  }
  return to_numpy(std::move(classes));
}

// From an `ncode.corpus.bitext.Text`, which the caller keeps alive.
Text text_of(nb::handle text) {
  const auto column = [&](const char* name) { return view(nb::cast<Array<int32_t>>(text.attr(name), false)); };
  return {column("words"), column("starts")};
}

auto aligned(nb::handle given, nb::handle generated, int32_t chains, int32_t words, int32_t jumps, int32_t fertilities,
             uint64_t seed, int32_t entries) {
  const Text one = text_of(given), other = text_of(generated);
  std::vector<int32_t> links;
  {
    nb::gil_scoped_release released;
    links = align(one, other, {chains, words, jumps, fertilities, entries}, seed);
  }
  return to_numpy(std::move(links));
}

auto symmetrised(nb::handle source, nb::handle target, Array<int32_t> forward, Array<int32_t> backward) {
  Links links = symmetrise(text_of(source), text_of(target), view(forward), view(backward));
  return std::pair(to_numpy(std::move(links.positions)), to_numpy(std::move(links.starts)));
}

}  // namespace

void bind_corpus(nb::module_& module) {
  module.def("exchange_classes", &exchange, "firsts"_a, "seconds"_a, "counts"_a, "initial"_a, "movable"_a, "passes"_a);
  module.def("align", &aligned, "given"_a, "generated"_a, "chains"_a, "words"_a, "jumps"_a, "fertilities"_a, "seed"_a,
             "entries"_a = 0);
  module.def("symmetrise", &symmetrised, "source"_a, "target"_a, "forward"_a, "backward"_a);
}

}  // namespace ncode::bindings

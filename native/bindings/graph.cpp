#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings.h"
#include "decoder/minimum_risk.h"
#include "decoder/nbest.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;
using Numbers = std::vector<int32_t>;
using Pairs = std::vector<std::pair<int32_t, int32_t>>;
using Found = std::tuple<double, Numbers, Numbers>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

// A graph whose edges are given one by one, with all their detail.
struct ExplicitGraph : SearchGraph {
  ExplicitGraph(int32_t nodes, int32_t features, bool is_nested) {
    if (nodes < 0 || features < 0) throw std::invalid_argument("a negative size");
    node_count = nodes, feature_count = features, nested = is_nested;
  }
  void describe(size_t edge, EdgeDetail& detail) const override { detail = details[edge]; }
  std::vector<EdgeDetail> details;
};

Found as_tuple(Derivation&& found) { return {found.score, std::move(found.words), std::move(found.edges)}; }

std::optional<Found> best(const SearchGraph& graph) {
  // On a small graph, handing the interpreter to another thread costs more than the work.
  std::optional<nb::gil_scoped_release> released;
  if (graph.edges.size() > 2000) released.emplace();
  auto found = Viterbi(graph).best();
  return found ? std::optional(as_tuple(std::move(*found))) : std::nullopt;
}

std::vector<Found> nbest(const SearchGraph& graph, size_t size, const Numbers& spellings, bool distinct) {
  NBest list(graph, distinct, spellings);
  std::vector<Found> found;
  for (size_t rank = 0; rank < size && list.has(rank); ++rank) found.push_back(as_tuple(list.derivation(rank)));
  return found;
}

std::vector<Found> minimum_risk(const SearchGraph& graph, size_t size, size_t derivations, double scale,
                                const Numbers& spellings) {
  std::vector<Found> found;
  for (auto& next : by_minimum_risk(graph, size, derivations, scale, spellings))
    found.push_back(as_tuple(std::move(next)));
  return found;
}

auto candidates(const SearchGraph& graph, size_t size, const Numbers& spellings) {
  Numbers words, lengths;
  std::vector<float> features;
  {
    nb::gil_scoped_release released;
    NBest list(graph, true, spellings);
    FeatureSums sums(graph);
    for (size_t rank = 0; rank < size && list.has(rank); ++rank) {
      const Derivation found = list.derivation(rank);
      words.insert(words.end(), found.words.begin(), found.words.end());
      lengths.push_back(found.words.size());
      for (const double sum : sums(found.edges)) features.push_back(sum);
    }
  }
  return std::tuple(to_numpy(std::move(words)), to_numpy(std::move(lengths)), to_numpy(std::move(features)));
}

std::tuple<int32_t, Numbers, float, Pairs> edge_at(const SearchGraph& graph, size_t index) {
  const auto& edge = graph.edges.at(index);
  const auto tails = std::span(graph.tails).subspan(edge.first_tail, edge.tail_count);
  Pairs symbols;
  for (const auto [kind, value] : std::span(graph.symbols).subspan(edge.first_symbol, edge.symbol_count))
    symbols.emplace_back(kind, value);
  return {edge.head, {tails.begin(), tails.end()}, edge.score, symbols};
}

EdgeDetail detail_at(const SearchGraph& graph, size_t edge) {
  EdgeDetail detail;
  describe_edge(graph, edge, detail);
  return detail;
}

auto steps(const SearchGraph& graph, const Numbers& edges) {
  std::vector<std::tuple<EdgeDetail, float, Numbers, Numbers>> rows;
  for (DerivationStep& step : steps_of(graph, edges))
    rows.emplace_back(std::move(step.detail), step.score, std::move(step.positions), std::move(step.below));
  return rows;
}

Pairs links(const SearchGraph& graph, const Numbers& edges, bool whole_units) {
  Pairs found;
  for (const DerivationStep& step : steps_of(graph, edges)) {
    if (!whole_units)
      for (const auto& [token, symbol] : step.detail.links) found.emplace_back(token, step.positions.at(symbol));
    else if (step.detail.listed)
      for (const int32_t token : step.detail.tokens)
        for (const int32_t position : step.positions)
          if (position >= 0) found.emplace_back(token, position);
  }
  std::ranges::sort(found);
  return found;
}

void add_explicit_edge(ExplicitGraph& graph, int32_t head, const Numbers& tails, float score, const Pairs& symbols,
                       std::vector<float> features, Numbers tokens, Pairs links, int32_t id, bool listed) {
  std::vector<Symbol> output;
  for (const auto& [kind, value] : symbols) {
    if (kind < Symbol::kWord || kind > Symbol::kTail || value < 0) throw std::invalid_argument("no such symbol");
    output.push_back({Symbol::Kind(kind), value});
  }
  graph.add_edge(head, score, tails, output);
  graph.details.push_back({id, listed, std::move(tokens), {}, std::move(links), std::move(features)});
}

}  // namespace

void bind_graph(nb::module_& module) {
  nb::class_<EdgeDetail>(module, "EdgeDetail")
      .def_ro("id", &EdgeDetail::id)
      .def_ro("listed", &EdgeDetail::listed)
      .def_ro("tokens", &EdgeDetail::tokens)
      .def_ro("notes", &EdgeDetail::notes)
      .def_ro("links", &EdgeDetail::links)
      .def_ro("features", &EdgeDetail::features);

  nb::class_<SearchGraph>(module, "SearchGraph",
                          "A derivation is (score, words, edges): a copied token is ~token; edges follow their tails'.")
      .def_ro("node_count", &SearchGraph::node_count)
      .def_ro("feature_count", &SearchGraph::feature_count)
      .def_ro("nested", &SearchGraph::nested)
      .def_prop_ro("edge_count", [](const SearchGraph& graph) { return graph.edges.size(); })
      .def("edge", edge_at, "index"_a, "Head, tails, score and symbols: (0, word), (1, copied token) or (2, tail).")
      .def("describe", detail_at, "edge"_a)
      .def(
          "features", [](const SearchGraph& graph, const Numbers& edges) { return FeatureSums(graph)(edges); },
          "edges"_a)
      .def("steps", steps, "edges"_a,
           "For each edge: its detail, its score, its symbols' target positions and its tails' steps.")
      .def("links", links, "edges"_a, "whole_units"_a, "Tokens with the target positions that they are linked to.")
      .def("best", best)
      .def("nbest", nbest, "size"_a, "spellings"_a = Numbers(), "distinct"_a = true, WithoutGil())
      .def("minimum_risk", minimum_risk, "size"_a, "derivations"_a, "scale"_a, "spellings"_a, WithoutGil())
      .def("candidates", candidates, "size"_a, "spellings"_a, "Words, lengths and features of the distinct n-best.");

  nb::class_<ExplicitGraph, SearchGraph>(module, "ExplicitGraph")
      .def(nb::init<int32_t, int32_t, bool>(), "nodes"_a, "features"_a = 0, "nested"_a = false)
      .def("add_edge", add_explicit_edge, "head"_a, "tails"_a, "score"_a, "symbols"_a,
           "features"_a = std::vector<float>(), "tokens"_a = Numbers(), "links"_a = Pairs(), "id"_a = -1,
           "listed"_a = true);
}

}  // namespace ncode::bindings

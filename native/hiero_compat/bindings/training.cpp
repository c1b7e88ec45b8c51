#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "hiero_compat/bindings/module.h"
#include "hiero_compat/extraction/biparsing.h"
#include "hiero_compat/syntax.h"

namespace ncode::hiero {
namespace {

using namespace nb::literals;

Bitext bitext_of(nb::handle bitext) {
  const auto ints = [](nb::handle owner, const char* name) {
    const auto array = nb::cast<nb::ndarray<const int32_t, nb::c_contig>>(owner.attr(name), false);
    return std::span<const int32_t>(array.data(), array.size());
  };
  const nb::object source = bitext.attr("source"), target = bitext.attr("target");
  return {ints(source, "words"),  ints(source, "starts"), ints(target, "words"),
          ints(target, "starts"), ints(bitext, "links"),  ints(bitext, "link_starts")};
}

ExtractionLimits limits_of(nb::handle settings) {
  return {field<int>(settings, "max_phrase_length"),  field<int>(settings, "max_nonterminals"),
          field<int>(settings, "max_source_symbols"), field<int>(settings, "min_nonterminal_span"),
          field<bool>(settings, "tight_phrases"),     field<bool>(settings, "consecutive_nonterminals"),
          field<bool>(settings, "abstract_rules"),    field<bool>(settings, "unaligned_rules")};
}

auto phrases(nb::handle shard, int max_length, bool tight) {
  const Bitext bitext = bitext_of(shard);
  std::vector<int32_t> rows;
  {
    nb::gil_scoped_release released;
    for (size_t i = 0; i < bitext.size(); ++i)
      for (const auto& [source, target] : find_phrases(bitext[i], max_length, tight))
        rows.insert(rows.end(), {int32_t(i), source.start, source.end, target.start, target.end});
  }
  return to_numpy(std::move(rows));
}

auto occurrences(nb::handle shard, Array<int32_t> phrase_rows, nb::handle settings) {
  const Bitext bitext = bitext_of(shard);
  const ExtractionLimits limits = limits_of(settings);
  Occurrences found;
  {
    nb::gil_scoped_release released;
    std::vector<Phrase> own;
    for (size_t row = 0, count = phrase_rows.size() / 5; row < count; ++row) {
      const int32_t* cells = phrase_rows.data() + 5 * row;
      own.push_back({{cells[1], cells[2]}, {cells[3], cells[4]}});
      if (row + 1 < count && cells[5] == cells[0]) continue;
      generalise(bitext[cells[0]], own, int32_t(row + 1 - own.size()), limits, found);
      own.clear();
    }
  }
  return std::tuple(to_numpy(std::move(found.phrases)), to_numpy(std::move(found.source)),
                    to_numpy(std::move(found.target)), to_numpy(std::move(found.links)));
}

using Matrix = nb::ndarray<const int32_t, nb::ndim<2>, nb::c_contig>;

auto hash_rows(Matrix rows, std::optional<Matrix> labels) {
  std::vector<uint64_t> hashes(rows.shape(0), 0x243F6A8885A308D3);
  {
    nb::gil_scoped_release released;
    const int32_t* cell = rows.data();
    for (size_t row = 0; row < hashes.size(); ++row)
      for (const int32_t* end = cell + rows.shape(1); cell < end; ++cell)
        hashes[row] = mix(hashes[row], uint32_t(labels && *cell < 0 ? ~(*labels)(row, 1 + gap_index(*cell)) : *cell));
  }
  return to_numpy(std::move(hashes));
}

void add_rows(const Biparse& parse, int32_t pair, int max_gaps, std::vector<int32_t>& rows) {
  for (const Instance& instance : parse.instances) {
    rows.insert(rows.end(), {instance.positive, pair, instance.span.start, instance.span.end});
    for (Span gap : instance.gaps) rows.insert(rows.end(), {gap.start, gap.end});
    rows.insert(rows.end(), 2 * (max_gaps - instance.gaps.size()), 0);
  }
}

auto instances(nb::handle shard, nb::handle settings) {
  const Bitext bitext = bitext_of(shard);
  const ExtractionLimits limits = limits_of(settings);
  std::vector<int32_t> rows;
  int parsed = 0;
  {
    nb::gil_scoped_release released;
    for (size_t i = 0; i < bitext.size(); ++i) {
      const Biparse parse = biparse(bitext[i], own_rules(bitext[i], limits), limits.max_phrase_length);
      add_rows(parse, int32_t(i), limits.max_nonterminals, rows);
      parsed += parse.complete;
    }
  }
  return std::pair(parsed, to_numpy(std::move(rows)));
}

using Words = std::vector<Word>;

auto biparse_pair(const Words& source, const Words& target, const std::vector<std::pair<Words, Words>>& sides,
                  int max_gaps) {
  std::vector<PlainRule> rules;
  for (const auto& [left, right] : sides) rules.push_back({left, right});
  const Biparse parse = biparse({source, target, {}}, rules, int(source.size()));
  std::vector<int32_t> rows;
  add_rows(parse, 0, max_gaps, rows);
  return std::pair(parse.complete, to_numpy(std::move(rows)));
}

auto instance_features(Matrix rows, Array<int32_t> starts, Array<int32_t> tags, Array<int32_t> labels, int width) {
  std::vector<uint64_t> all, keys;
  std::vector<int32_t> counts;
  {
    nb::gil_scoped_release released;
    std::vector<Span> gaps;
    for (size_t row = 0; row < rows.shape(0); ++row) {
      const size_t first = starts(rows(row, 1)), size = starts(rows(row, 1) + 1) - first;
      const Syntax syntax{
          width, view(tags).subspan(first, size), view(labels).subspan(first * width, size * width), {}};
      gaps.clear();
      for (size_t k = 4; k < rows.shape(1) && rows(row, k + 1) > 0; k += 2)
        gaps.push_back({rows(row, k), rows(row, k + 1)});
      constraint_features(syntax, {rows(row, 2), rows(row, 3)}, gaps, keys);
      all.insert(all.end(), keys.begin(), keys.end());
      counts.push_back(int32_t(keys.size()));
    }
  }
  return std::pair(to_numpy(std::move(all)), to_numpy(std::move(counts)));
}

}  // namespace

void bind_training(nb::module_& module) {
  module.def("find_phrases", &phrases, "bitext"_a, "max_length"_a, "tight"_a,
             "Five numbers a phrase: its pair, its source span and its target span.");
  module.def("generalise", &occurrences, "bitext"_a, "phrases"_a, "limits"_a,
             "For each occurrence of a rule in the pairs that these phrases are of: phrases, source, target, links.");
  module.def(
      "hash_rows", &hash_rows, "rows"_a, "labels"_a = nb::none(),
      "64 bits a row. With rules' labels, the rows are their target sides, and a gap counts by its label alone.");
  module.def("find_instances", &instances, "bitext"_a, "limits"_a,
             "How many pairs parse, and rows of: whether positive, pair, span, and each gap's span or zeros.");
  module.def("biparse", &biparse_pair, "source"_a, "target"_a, "rules"_a, "max_gaps"_a,
             "The same for one pair and the given rules.");
  module.def("instance_features", &instance_features, "rows"_a, "starts"_a, "tags"_a, "labels"_a, "width"_a,
             "The instances' features end to end, and how many each has.");
}

}  // namespace ncode::hiero

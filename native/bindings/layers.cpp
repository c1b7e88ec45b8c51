#include <nanobind/stl/vector.h>

#include "bindings.h"
#include "layers/layer.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;
using Numbers = std::vector<int32_t>;

Lexicon lexicon_of(nb::handle arrays) {
  if (arrays.is_none()) return {};
  return {{view<int32_t>(arrays, "starts"), view<Word>(arrays, "targets")}, view<float>(arrays, "forward")};
}

Layer layer_of(nb::dict arrays, nb::handle lexicon, Word first_new_word, int32_t number) {
  const auto ints = [&](const char* name) { return view<int32_t>(arrays, name); };
  const auto links = [&](const char* name) {
    return std::span(reinterpret_cast<const Reach*>(ints(name).data()), ints(name).size() / 2);
  };
  const Layer layer{{ints("source"), ints("source_order")},
                    {ints("target"), ints("target_order")},
                    ints("spellings"),
                    ints("sentences"),
                    ints("starts"),
                    links("source_links"),
                    links("target_links"),
                    ints("symbols"),
                    view<float>(arrays, "emphasis"),
                    lexicon_of(lexicon),
                    first_new_word,
                    number};
  layer.validate();
  return layer;
}

// Each token is its word's number times 2³¹, plus the hash of its spelling.
Query query_of(const std::vector<int64_t>& tokens) {
  Query query{Numbers(tokens.size() + 2, kBoundary), Numbers(tokens.size() + 2)};
  for (size_t i = 0; i < tokens.size(); ++i)
    query.words[i + 1] = Word(tokens[i] >> 31), query.spellings[i + 1] = int32_t(tokens[i] & INT32_MAX);
  return query;
}

}  // namespace

void bind_layers(nb::module_& module) {
  // The caller keeps the arrays alive.
  nb::class_<Layer>(module, "Layer")
      .def(nb::new_(&layer_of), "arrays"_a, "lexicon"_a.none(), "first_new_word"_a, "number"_a)
      .def(
          "add_options",
          [](const Layer& self, const std::vector<int64_t>& tokens, const Numbers& base_words, const Numbers& pairs,
             bool is_sentence, Constraints& constraints) {
            self.add_options(query_of(tokens), base_words, pairs, is_sentence, constraints);
          },
          "tokens"_a, "base_words"_a, "pairs"_a, "is_sentence"_a, "constraints"_a)
      .def(
          "near_matches",
          [](const Layer& self, const std::vector<int64_t>& tokens) {
            Numbers sentences;
            for (const NearMatch& match : self.near_matches(query_of(tokens))) sentences.push_back(match.sentence);
            return sentences;
          },
          "tokens"_a)
      .def(
          "linked_words",
          [](const Layer& self, Word word, size_t most) {
            Numbers words;
            sample(self.source.find({&word, 1}), most, [&](int32_t place) {
              if (const Reach links = self.source_links[place]; !links.empty())
                words.push_back(self.target.text[links.last]);
            });
            return words;
          },
          "word"_a, "most"_a);
  module.def(
      "suffix_order",
      [](Array<Word> text) {
        const Numbers order = SuffixArray::sorted(view(text));
        return nb::bytes(order.data(), order.size() * sizeof(int32_t));
      },
      "text"_a);
}

}  // namespace ncode::bindings

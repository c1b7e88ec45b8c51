#include "layers/extractor.h"

namespace ncode {
namespace {

constexpr int32_t kLongestPhrase = 6;

}  // namespace

void Layer::add_options(const Query& query, std::span<const Word> base_words, std::span<const int32_t> pairs,
                        bool is_sentence, Constraints& constraints) const {
  require(std::ssize(base_words) == constraints.size() && query.words.size() == base_words.size() + 2,
          "the constraints are those of another source");
  const std::vector<NearMatch> matches = is_sentence ? near_matches(query) : std::vector<NearMatch>();
  Extractor extractor(*this, query, base_words, pairs, constraints);
  constraints.options.reserve(constraints.options.size() + 4 * base_words.size());
  extractor.add_phrases(is_sentence ? kLongestPhrase : 1);  // a lattice's tokens are no neighbours
  for (const NearMatch& match : matches) extractor.add_mended(match);
  for (const NearMatch& match : matches) extractor.add_stretches(match);
}

void Layer::validate() const {
  const size_t size = source.text.size();
  const auto all_below = [](auto numbers, size_t end) {
    return std::ranges::all_of(numbers, [&](int32_t number) { return size_t(number) < end; });
  };
  const auto fits = [&](const SuffixArray& side, std::span<const Reach> links, size_t other_size) {
    const auto is_inside = [&](Reach each) {
      return each.empty() ? each.first == INT32_MAX && each.last == -1
                          : each.first > 0 && size_t(each.last) + 1 < other_size;
    };
    return !side.text.empty() && side.text.front() == kBoundary && side.text.back() == kBoundary &&
           std::ranges::min(side.text) >= 0 && links.size() == side.text.size() &&
           all_below(side.order, side.text.size()) && std::ranges::all_of(links, is_inside);
  };
  require(fits(source, source_links, target.text.size()) && fits(target, target_links, size) && starts.size() > 1 &&
              spellings.size() == size && sentences.size() == size && all_below(sentences, starts.size() - 1) &&
              all_below(starts, size) && std::ranges::adjacent_find(starts, std::greater_equal()) == starts.end() &&
              (emphasis.empty() || emphasis.size() == target.text.size()),
          "a layer's arrays do not fit together");
  const auto& [word_starts, words] = lexicon.targets;
  require(word_starts.empty() || (are_starts(word_starts, word_starts.size() - 1, words.size()) &&
                                  all_below(words, first_new_word) && words.size() == lexicon.probabilities.size()),
          "the lexicon's arrays do not fit together");
}

}  // namespace ncode

#include "guessing/known_words.h"

#include <algorithm>

#include "corpus/require.h"

namespace ncode::guessing {
namespace {

constexpr int kLongestAffix = 4;
constexpr ptrdiff_t kNeighbours = 25;  // words that are looked at to either side, in alphabetical order
constexpr size_t kTargetStem = 4;      // target words that begin with so many equal letters count as one

TextView stem_of(const Spelling& word) { return TextView(word.lower).substr(0, kTargetStem); }

template <class Map, class Key, class Ask>
const Map::mapped_type& remembered(Map& map, Key key, const Ask& ask) {
  const auto found = map.find(key);
  return found != map.end() ? found->second : map.emplace(key, ask(key)).first->second;
}

}  // namespace

KnownWords::KnownWords(const Arrays& arrays, Vocabularies vocabularies)
    : arrays_(arrays), vocabularies_(std::move(vocabularies)) {
  require(!arrays.starts.empty() && are_starts(arrays.starts, arrays.starts.size() - 1, arrays.probabilities.size()) &&
              are_starts(arrays.target_starts, arrays.probabilities.size(), arrays.target_words.size()),
          "the arrays of the known words do not fit together");
}

int KnownWords::size_of(TextView text) {
  int size = 0;
  for (const char32_t each : text) size += each >= 128 && remembered(wide_, each, vocabularies_.is_wide) ? 3 : 1;
  return size;
}

const Spelling& KnownWords::spelling(Word number) { return remembered(sources_, number, vocabularies_.source); }
const Spelling& KnownWords::target_spelling(Word number) { return remembered(targets_, number, vocabularies_.target); }

Word KnownWords::number_of(TextView text) {
  const Word number = vocabularies_.number_of(text);
  const bool is_listed = number > 0 && size_t(number) + 1 < arrays_.starts.size();
  return is_listed && arrays_.starts[number] < arrays_.starts[number + 1] ? number : 0;
}

std::span<const int32_t> KnownWords::targets_of(int32_t first_row, int32_t end_row) const {
  const int32_t first = arrays_.target_starts[first_row];
  return arrays_.target_words.subspan(first, arrays_.target_starts[end_row] - first);
}

std::vector<Translation> KnownWords::translations(Word number, std::span<const TextView> without) {
  require(size_t(number) < arrays_.starts.size() - 1, "a known word lies outside the vocabulary");
  std::vector<Translation> found;
  for (int32_t row = arrays_.starts[number]; row < arrays_.starts[number + 1]; ++row) {
    Words& target = found.emplace_back(Translation{{}, arrays_.probabilities[row]}).target;
    for (const Word word : targets_of(row, row + 1))
      if (const Spelling& spelt = target_spelling(word); std::ranges::find(without, stem_of(spelt)) == without.end())
        target.push_back(spelt.text);
  }
  return found;
}

std::vector<Translation> KnownWords::of_stem(const Relative& relative) {
  Words accounted;
  if (const Word affix = size_of(relative.affix) >= kShortestStem ? number_of(relative.affix) : 0)
    for (const Word word : targets_of(arrays_.starts[affix], arrays_.starts[affix + 1]))
      accounted.push_back(stem_of(target_spelling(word)));
  return translations(relative.number, accounted);
}

std::vector<Relative> KnownWords::relatives(TextView text) {
  std::vector<Relative> found;
  add_relatives(text, false, found), add_relatives(text, true, found);
  return found;
}

void KnownWords::add_relatives(TextView text, bool backwards, std::vector<Relative>& found) {
  const std::span<const int32_t> order = backwards ? arrays_.by_end : arrays_.by_start;
  const auto comes_before = [&](Word number) {
    const TextView other = spelling(number).lower;
    return backwards ? std::lexicographical_compare(other.rbegin(), other.rend(), text.rbegin(), text.rend())
                     : other < text;
  };
  const auto affix_of = [&](TextView word, size_t stem) {
    return backwards ? word.substr(0, word.size() - stem) : word.substr(stem);
  };
  const ptrdiff_t middle = std::ranges::partition_point(order, comes_before) - order.begin();
  const int whole = size_of(text);
  for (const ptrdiff_t step : {1, -1})
    for (ptrdiff_t seen = 0, at = middle - (step < 0); seen < kNeighbours && size_t(at) < order.size();
         ++seen, at += step) {
      const TextView other = spelling(order[at]).lower;
      const size_t stem =
          backwards ? std::mismatch(text.rbegin(), text.rend(), other.rbegin(), other.rend()).first - text.rbegin()
                    : std::ranges::mismatch(text, other).in1 - text.begin();
      const TextView lost = affix_of(text, stem), gained = affix_of(other, stem);
      const int lost_size = size_of(lost), gained_size = size_of(gained);
      if (whole - lost_size < kShortestStem || lost_size > kLongestAffix) break;
      if (gained_size > kLongestAffix || other == text) continue;
      Relative& relative = found.emplace_back(Relative{order[at], Text(gained), {}, backwards ? U"-1" : U"1"});
      if (backwards)
        relative.change.append(gained).append(U"- ").append(lost).append(U"-");
      else
        relative.change.append(U"-").append(lost).append(U" -").append(gained);
      for (const int size : {std::min(whole - lost_size, 7), lost_size, gained_size})
        relative.shape.append({U' ', char32_t(U'0' + size)});
    }
}

}  // namespace ncode::guessing

// A near match as translation options (Koehn and Senellart 2010). It is mended in two ways, and the search chooses: it
// translates what lies between the shared stretches itself, or takes the whole match with a few words replaced.
#include <cmath>

#include "layers/extractor.h"

namespace ncode {
namespace {

constexpr size_t kMostFillers = 4, kMostMended = 6;
constexpr int32_t kLongestGap = 6;          // tokens
constexpr float kLeastProbability = 0.05f;  // of a translation from the base's lexicon
constexpr float kLexiconScore = -1;         // such a translation is so much less likely than the layer's own

template <class Item>
void keep_best(std::vector<Item>& items, size_t most) {
  std::ranges::stable_sort(items, std::greater(), &Item::score);
  items.resize(std::min(items.size(), most));
}

}  // namespace

void Extractor::add_stretches(const NearMatch& match) {
  const auto place_of = [&](int32_t token) { return match.places[token + 1]; };
  for (int32_t first = 0, reached = 0, shared = 0; first < constraints_.size(); ++first) {
    if (place_of(first) < 0) continue;
    for (shared = std::max(shared, first + 1); place_of(shared) == place_of(shared - 1) + 1;) ++shared;
    for (int32_t end = shared; end > std::max(first, reached); --end) {
      Occurrence at{place_of(first), translation(place_of(first), end - first)};
      if (at.target.empty() || !may_cover({first, end})) continue;
      // Words without links stay, so that the stretches together give all of the match that is not replaced.
      while (is_loose(at.target.first - 1)) --at.target.first;
      int32_t last = at.target.last;
      while (is_loose(last + 1)) ++last;
      if (layer_.target.text[last + 1] == kBoundary) at.target.last = last;
      if (TranslationOption* option = add({first, end}, at, true)) {
        option->scores[kStretches] = 1, option->scores[kMatchSimilarity] = float(end - first) * match.similarity;
        reached = end;
      }
    }
  }
}

// The likeliest translations of some tokens in their own order, from the layers' phrases and the base's lexicon.
std::vector<Extractor::Filler> Extractor::fillers(TokenRange tokens) const {
  std::vector<std::vector<Filler>> ending(tokens.end - tokens.first + 1);
  ending[0].emplace_back();
  for (int32_t token = tokens.first; token < tokens.end; ++token) {
    keep_best(ending[token - tokens.first], kMostFillers);
    const auto extend = [&](int32_t end, std::span<const Word> words, float score) {
      std::vector<Filler>& found = ending[end - tokens.first];
      for (Filler filler : ending[token - tokens.first]) {
        for (const Word word : words) filler.words.push_back({word, {token, end - 1}});
        filler.score += score;
        const auto same = std::ranges::find_if(found, [&](const Filler& other) {
          return std::ranges::equal(other.words, filler.words, {}, &LinkedWord::word, &LinkedWord::word);
        });
        if (same == found.end())
          found.push_back(std::move(filler));
        else
          same->score = std::max(same->score, filler.score);
      }
    };
    if (const LexicalConstraint lexical = constraints_.lexical(token); lexical.pinned()) {
      // An unknown word is left to the search, which may guess it and will warn of it.
      if (query_.words[token + 1] != kUnknown && lexical.symbol != kUnknown) extend(token + 1, {&lexical.symbol, 1}, 0);
      continue;
    }
    bool is_settled = false;  // the user has translated the word alike more than once, so the base has no say
    for (const TranslationOption& option : constraints_.options) {
      if (!option.scores[kPhrases] || option.tokens.first != token || option.tokens.end > tokens.end) continue;
      extend(option.tokens.end, option.target, option.scores[kForward] + option.scores[kCorrection]);
      is_settled |=
          option.tokens.end == token + 1 && (option.scores[kInverseCount] <= 0.5f || option.scores[kCorrection]);
    }
    if (is_settled) continue;
    for (const Word& listed : layer_.lexicon.targets.of(base_words_[token]))
      if (const float probability = layer_.lexicon.probability(listed);
          probability >= kLeastProbability && constraints_.translates(token, {&listed, 1}))
        extend(token + 1, {&listed, 1}, kLexiconScore + std::log(probability));
  }
  keep_best(ending.back(), kMostFillers);
  return std::move(ending.back());
}

void Extractor::add_mended(const NearMatch& match) {
  const int32_t size = constraints_.size(), start = layer_.starts[match.sentence];
  const int32_t end = layer_.starts[match.sentence + 1];
  const Reach linked = translation(start + 1, end - start - 1);
  if (linked.empty() || !may_cover({0, size})) return;
  const Reach whole = sentence_around(linked.first);
  const auto stays_inside = [&](Reach links) { return links.first > start && links.last < end; };
  require(linked.last <= whole.last &&
              std::ranges::all_of(layer_.target_links.subspan(whole.first, whole.last + 1 - whole.first), stays_inside),
          "a layer's links leave their pair");

  // For each word of the match's source the token that it is, or -1. The boundaries are those of the source.
  std::vector<int32_t> tokens(end + 1 - start, -1);
  for (int32_t token = 0; token < size; ++token)
    if (match.places[token + 1] >= 0) tokens[match.places[token + 1] - start] = token;
  const auto token_at = [&](int32_t place) -> int32_t& { return tokens[place - start]; };
  token_at(end) = size;
  // What translated the other words goes. A word whose translation all goes with that is translated again.
  std::vector<uint8_t> gone(whole.last + 1 - whole.first);
  for (int32_t i = whole.first; i <= whole.last; ++i)
    for (int32_t place = layer_.target_links[i].first; place <= layer_.target_links[i].last; ++place)
      gone[i - whole.first] |=
          token_at(place) < 0 && layer_.source_links[place].first <= i && i <= layer_.source_links[place].last;
  const auto is_gone = [&](int32_t i) { return gone[i - whole.first]; };
  const std::vector<int32_t> shared = tokens;
  for (int32_t place = start + 1; place < end; ++place)
    if (const Reach own = layer_.source_links[place]; !own.empty() && is_gone(own.first) && is_gone(own.last))
      token_at(place) = -1;

  // New words go into slots, each before the target word with its place.
  struct Mended {
    std::vector<std::pair<int32_t, LinkedWord>> insertions;
    float score = 0;
  };
  std::vector<Mended> mended(1);
  int32_t replaced = 0, unlinked = 0;
  bool has_same_words = true, loses_words = false;
  for (int32_t left = start, right = start + 1; right <= end; ++right) {
    if (token_at(right) < 0) continue;
    const TokenRange gap{token_at(left) + 1, token_at(right)};
    if (gap.end - gap.first > kLongestGap) return;
    // A mark that ends only one of the two sources makes no difference.
    const bool is_last_mark = right == end && constraints_.lexical(size - 1).kind == LexicalConstraint::kAnything;
    loses_words |= right > left + 1;
    has_same_words &= right == left + 1 && gap.end - gap.first <= is_last_mark;
    // New words take the place of the rarest that goes, or else stand beside a neighbour's translation.
    std::vector<int32_t> slots;
    for (int32_t place = left + 1; place < right; ++place) {
      const Reach own = layer_.source_links[place];
      unlinked += own.empty();
      for (int32_t i = own.first; i <= own.last; ++i)
        if (is_gone(i) && (slots.empty() || layer_.target.text[i] > layer_.target.text[slots[0]])) slots = {i};
    }
    if (slots.empty()) {
      const Reach before = layer_.source_links[left], after = layer_.source_links[right];
      if (left == start || !before.empty()) slots.push_back(left == start ? whole.first : before.last + 1);
      if (right == end || !after.empty()) slots.push_back(right == end ? whole.last + 1 : after.first);
      if (slots.size() == 2 && slots[0] == slots[1]) slots.pop_back();
    }
    left = right, replaced += gap.end - gap.first;
    if (gap.first == gap.end) continue;
    std::vector<Mended> longer;
    for (const Filler& filler : fillers(gap))
      for (const int32_t slot : slots)
        for (Mended each : mended) {
          for (const LinkedWord word : filler.words) each.insertions.emplace_back(slot, word);
          each.score += filler.score;
          longer.push_back(std::move(each));
        }
    keep_best(mended = std::move(longer), kMostMended);
  }

  for (const Mended& each : mended) {
    linked_.clear();
    for (int32_t i = whole.first; i <= whole.last + 1; ++i) {
      for (const auto& [slot, word] : each.insertions)
        if (slot == i && (linked_.empty() || linked_.back().word != word.word || is_symbol(word.word)))
          linked_.push_back(word);
      if (i > whole.last || is_gone(i)) continue;
      const Reach links = layer_.target_links[i];
      // A reliable word, such as a negation, that is not plainly some token's translation may belong to a lost word.
      const bool is_plain =
          !links.empty() && layer_.source_links[links.first].first == layer_.source_links[links.first].last;
      if (loses_words && !is_plain && constraints_.is_invented(layer_.target.text[i])) return;
      Reach own;
      for (int32_t place = links.first; place <= links.last; ++place)
        if (const int32_t token = shared[place - start]; token >= 0) own.add({token, token});
      linked_.push_back({layer_.target.text[i], own});
    }
    if (TranslationOption* option = add({0, size}, linked_, {start, whole}, true)) {
      auto& scores = option->scores;
      scores[kMended] = 1, scores[kSameWords] = has_same_words, scores[kMendedWords] = float(replaced + unlinked);
      scores[kMatchSimilarity] = float(size) * match.similarity, scores[kForward] = std::min(each.score, 0.f);
    }
  }
}

}  // namespace ncode

// What all of a layer's options share: they honour the source's constraints, and have some scores in common.
#include "layers/extractor.h"

namespace ncode {
namespace {

bool meets(Reach tokens, TokenRange range) { return tokens.first < range.end && range.first <= tokens.last; }

// The places of the words that are linked to some of these tokens.
Reach places_of(const LinkedWords& words, TokenRange range) {
  Reach reach;
  for (int32_t i = 0; i < std::ssize(words); ++i)
    if (meets(words[i].tokens, range)) reach.add({i, i});
  return reach;
}

}  // namespace

Reach Extractor::sentence_around(int32_t place) const {
  Reach whole{place, place};
  while (layer_.target.text[whole.first - 1] != kBoundary) --whole.first;
  while (layer_.target.text[whole.last + 1] != kBoundary) ++whole.last;
  return whole;
}

// Terms have no other translation, and a zone is whole within an option, or the option within it.
bool Extractor::may_cover(TokenRange tokens) const {
  for (int32_t token = tokens.first; token < tokens.end; ++token)
    if (constraints_.lexical(token).kind >= LexicalConstraint::kBareCopy) return false;
  return std::ranges::all_of(constraints_.zones, [&](TokenRange zone) {
    if (!zone.meets(tokens) || (zone.first <= tokens.first && tokens.end <= zone.end)) return true;
    return tokens.first <= zone.first && zone.end <= tokens.end && std::ranges::count(pairs_, zone.first);
  });
}

bool Extractor::is_faithful(TokenRange tokens, const LinkedWords& words, std::span<const Word> target,
                            Occurrence at) const {
  // A person translated all of a whole match, so a word of it needs no link to show that it is translated.
  const bool is_whole = layer_.source.text[at.place] == kBoundary;
  auto copies = std::ranges::count_if(target, [&](Word word) { return is_symbol(word); });
  for (int32_t token = tokens.first; token < tokens.end; ++token) {
    if (constraints_.lexical(token).pinned()) {
      const auto is_copy = [&](LinkedWord each) { return each.tokens.first == token && is_symbol(each.word); };
      if (std::ranges::count_if(words, is_copy) != 1) return false;
      --copies;
      continue;
    }
    // The user may translate a reliable word, such as a negation, in a way of their own. But if their sentence has its
    // usual translation elsewhere, a link was missed; and a reliable target word beside another was linked by mistake.
    const Reach own = places_of(words, {token, token + 1});
    if (!constraints_.satisfies(token, target) ||
        (!constraints_.translates(token, target) &&
         ((own.empty() && !is_whole) || constraints_.translates(token, words_of(sentence_around(at.target.first))))))
      return false;
    for (int32_t i = own.first; !is_whole && own.first < own.last && i <= own.last; ++i)
      if (meets(words[i].tokens, {token, token + 1}) && constraints_.is_invented(target[i])) return false;
  }
  const auto is_in_order = [&](const Precedence& each) {
    return places_of(words, each.earlier).last < places_of(words, each.later).first;
  };
  const auto is_in_one_piece = [&](TokenRange zone) {
    if (zone.first < tokens.first || zone.end > tokens.end) return true;
    const Reach places = places_of(words, zone);
    for (int32_t i = places.first; i <= places.last; ++i)
      if (words[i].tokens.first < zone.first || words[i].tokens.last >= zone.end) return false;
    return zone.end - zone.first <= 2 || !places_of(words, {zone.first + 1, zone.end - 1}).empty();
  };
  return !copies && !target.empty() && std::ranges::all_of(constraints_.precedences, is_in_order) &&
         std::ranges::all_of(constraints_.zones, is_in_one_piece);
}

TranslationOption* Extractor::add(TokenRange tokens, Occurrence at, bool is_match) {
  linked_.clear();
  for (int32_t i = at.target.first, shift = tokens.first - at.place; i <= at.target.last; ++i) {
    const Reach links = layer_.target_links[i];
    linked_.push_back({layer_.target.text[i], links.empty() ? links : Reach{links.first + shift, links.last + shift}});
  }
  return add(tokens, linked_, at, is_match);
}

TranslationOption* Extractor::add(TokenRange tokens, const LinkedWords& words, Occurrence at, bool is_match) {
  TranslationOption option{tokens, std::vector<Word>(words.size()), {}, {}};
  std::ranges::transform(words, option.target.begin(), &LinkedWord::word);
  if (!is_faithful(tokens, words, option.target, at)) return nullptr;
  option.written = option.known = option.target;
  option.links.reserve(words.size());
  option.origin = {layer_.number, layer_.sentences[at.place], is_match};
  for (size_t i = 0; i < words.size(); ++i) {
    option.links.push_back({words[i].tokens.first, words[i].tokens.last + 1});
    const bool is_copy = is_symbol(words[i].word), is_new = words[i].word >= layer_.first_new_word;
    if (is_copy) option.written[i] = ~words[i].tokens.first;
    if (is_copy || is_new) option.known[i] = kUnknown;
    option.scores[kNewWords] += is_new && !is_copy, option.scores[kUnlinked] += words[i].tokens.empty();
  }
  for (int32_t token = tokens.first; token < tokens.end && !is_match; ++token)
    option.scores[kUnlinked] += places_of(words, {token, token + 1}).empty();
  return &constraints_.options.emplace_back(std::move(option));
}

}  // namespace ncode

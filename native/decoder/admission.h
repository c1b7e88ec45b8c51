// Which tuples the source's constraints admit for the tokens of one span.
#pragma once

#include "rules/reordering_lattice.h"
#include "tuples/inventory.h"

namespace ncode {

struct Reading {
  int32_t token;
  Part part;
};

// A lone word whose tuples all fail is still better translated than copied, so it then needs only to be `kSafe`.
enum Strictness { kFaithful, kSafe };

// A tuple may stand in for an option that it holds. It may add an article or the like, which the n-grams know with it.
inline bool holds_option(const Constraints& constraints, std::span<const Reading> read, std::span<const Word> target) {
  constexpr Word kCommonest = 50;  // words are numbered by falling frequency
  const auto is_rare = [](Word word) { return word > kCommonest; };
  const auto is_foreign = [&](Word word) { return constraints.is_symbol(word) || constraints.is_invented(word); };
  return std::ranges::any_of(constraints.options, [&](const TranslationOption& option) {
    const auto is_inside = [&](Reading each) { return each.part == kWhole && option.tokens.holds(each.token); };
    const auto found = std::ranges::search(target, option.known);
    const std::span<const Word> before(target.begin(), found.begin());
    return option.tokens.end - option.tokens.first == std::ssize(read) && std::ranges::all_of(read, is_inside) &&
           !found.empty() && found.end() == target.end() && std::ranges::none_of(before, is_rare) &&
           std::ranges::none_of(before, is_foreign);
  });
}

inline bool is_term(const Constraints& constraints, std::span<const Reading> read) {
  return !constraints.options.empty() && std::ranges::any_of(read, [&](Reading each) {
    return constraints.lexical(each.token).kind == LexicalConstraint::kTerm;
  });
}

inline bool admits(const Source& source, std::span<const Reading> read, std::span<const Word> target,
                   Strictness strictness) {
  const Constraints& constraints = source.constraints;
  if (is_term(constraints, read)) return holds_option(constraints, read, target);
  const LexicalConstraint lexical = constraints.lexical(read.front().token);  // a pinned token is read alone
  int32_t copies = 0;
  for (const Word word : target) {
    if (lexical.pinned() && word == lexical.symbol)
      ++copies;
    else if (constraints.is_symbol(word) || (strictness == kFaithful && constraints.is_invented(word)))
      return false;
  }
  if (copies != lexical.pinned()) return false;
  for (const auto [token, part] : read) {
    if (part != kWhole && part != source[token].main_part) continue;
    if (!constraints.satisfies(token, target)) return false;
    if (strictness == kFaithful ? !constraints.translates(token, target)
                                : target.empty() && !constraints.translates(token, target))
      return false;
  }
  return true;
}

// Decides which part of each splittable word has to meet its needs, and keeps it whole if that cannot be done.
inline void choose_main_parts(Source& source, const Inventory& inventory) {
  for (int32_t token = 0; token < source.size(); ++token) {
    Token& each = source.tokens[token];
    if (!each.splittable) continue;
    const auto rank_of_first_admitted = [&](Part part) {
      const Inventory::Prefix side = inventory.narrowed(inventory.everything(), 3 * int64_t(each.word) + part);
      const Reading read{token, part};
      const int32_t first = inventory.is_side(side) ? inventory.side_starts[side.first] : 0;
      for (int32_t tuple = first; inventory.is_side(side) && tuple < inventory.side_starts[side.first + 1]; ++tuple)
        if (admits(source, {&read, 1}, inventory.target(tuple), kFaithful)) return tuple - first;
      return INT32_MAX;
    };
    each.main_part = kFirst;
    int32_t main = rank_of_first_admitted(kFirst), other = rank_of_first_admitted(kSecond);
    if (main > 0) {
      each.main_part = kSecond;
      const int32_t second = rank_of_first_admitted(kSecond);
      if (second < main)
        main = second, other = rank_of_first_admitted(kFirst);
      else
        each.main_part = kFirst;
    }
    each.stays_whole = main == INT32_MAX || other == INT32_MAX;
  }
}

}  // namespace ncode

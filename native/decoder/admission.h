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

inline bool admits(const Source& source, std::span<const Reading> read, std::span<const Word> target,
                   Strictness strictness) {
  const Constraints& constraints = source.constraints;
  const Need need = constraints.need(read.front().token);  // a pinned token is read alone
  int32_t copies = 0;
  for (const Word word : target) {
    if (need.pinned() && word == need.symbol)
      ++copies;
    else if (constraints.is_symbol(word) || (strictness == kFaithful && constraints.is_invented(word)))
      return false;
  }
  if (copies != need.pinned()) return false;
  for (const auto [token, part] : read) {
    if (part != kWhole && part != source[token].main_part) continue;
    if (!constraints.meets_need(token, target)) return false;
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

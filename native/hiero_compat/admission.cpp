#include "hiero_compat/admission.h"

namespace ncode::hiero {
namespace {

int first_of(uint32_t symbols) { return std::countr_zero(symbols); }

}  // namespace

Admission::Admission(const Constraints& constraints, uint32_t pattern, const int32_t* tokens, const Span* gaps)
    : constraints_(constraints) {
  bool bare = false;  // whether only a word that is translated may write words
  for (int gap = 0; pattern > 1; pattern >>= 1, ++size_) {
    const uint32_t symbol = 1u << size_;
    if (pattern & 1) {
      ranges_[size_] = {gaps[gap].start, gaps[gap].end}, gaps_[gap] = symbol, ++gap;
    } else {
      ranges_[size_] = {*tokens, *tokens + 1}, terminals_ |= symbol;
      if (constraints.lexical(*tokens++).pinned()) pinned_ |= symbol;
    }
    bare |= constraints.lexical(ranges_[size_].first).kind == LexicalConstraint::kBareCopy;
  }
  for (const auto& [earlier, later] : constraints.precedences) keep_order(earlier, later);
  // A zone moves only within a gap. Elsewhere its edges are walls, which keeps its parts together across cells.
  for (const TokenRange zone : constraints.zones) {
    const uint32_t inside = meeting(zone);
    if (!inside) continue;
    straddles_ |= (inside & terminals_) && (~inside & terminals_);
    bare |= !terminals_;
    if (const TokenRange first = ranges_[first_of(inside)];
        first.holds(zone.first) && first.holds(zone.end - 1) && !(inside & terminals_))
      continue;
    for (const int32_t edge : {zone.first, zone.end}) keep_order({0, edge}, {edge, constraints.size()});
  }
  writers_ = terminals_ & ~pinned_;
  if (!writers_ && !bare) writers_ = terminals_ ? terminals_ : (1u << size_) - 1;
}

void Admission::keep_order(TokenRange earlier, TokenRange later) {
  const uint32_t first = meeting(earlier);
  for (uint32_t rest = first ? meeting(later) : 0; rest; rest &= rest - 1)
    earlier_[first_of(rest)] |= first & ~(1u << first_of(rest));
}

// The terminals among `symbols` whose token passes the test.
template <class Test>
uint32_t Admission::those(uint32_t symbols, Test test) const {
  for (uint32_t rest = symbols; rest; rest &= rest - 1)
    if (!test(ranges_[first_of(rest)].first)) symbols &= ~(1u << first_of(rest));
  return symbols;
}

bool Admission::admits(const ScoredRule& rule, bool strict, int32_t* copies) const {
  if (straddles_) return false;
  const std::span<const Word> target = rule.target();
  // An imported rule may lack links.
  const bool aligned = std::any_of(rule.links, rule.links + rule.length, [&](auto bits) { return bits & terminals_; });
  uint32_t uncopied = pinned_, closed = 0;
  uint32_t unmet = those(terminals_ & ~pinned_, [&](int32_t at) { return !constraints_.satisfies(at, {}); });
  uint32_t untranslated = those(terminals_, [&](int32_t at) { return !constraints_.translates(at, {}); });
  for (size_t j = 0; j < target.size(); ++j) {
    const Word word = target[j];
    const uint32_t linked = aligned ? rule.links[j] : terminals_;
    const uint32_t copied =
        those(uncopied & linked, [&](int32_t at) { return constraints_.lexical(at).symbol == word; });
    if (copies) copies[j] = copied ? ranges_[first_of(copied)].first : kNoCopy;
    uint32_t origin = writers_;
    if (word < 0) {
      origin = gaps_[gap_index(word)];
    } else if (copied) {
      origin = 1u << first_of(copied), uncopied &= ~origin;
    } else {
      if (!writers_ || constraints_.is_symbol(word) || (strict && constraints_.is_invented(word))) return false;
      unmet &= ~those(unmet & linked, [&](int32_t at) { return constraints_.satisfies(at, {&word, 1}); });
      untranslated &=
          ~those(untranslated, [&](int32_t at) { return !strict || constraints_.translates(at, {&word, 1}); });
    }
    if (origin & closed) return false;
    for (; origin; origin &= origin - 1) closed |= earlier_[first_of(origin)];
  }
  return !(uncopied | unmet | untranslated);
}

uint32_t Admission::meeting(TokenRange range) const {
  uint32_t symbols = 0;
  for (int i = 0; i < size_; ++i) symbols |= uint32_t(ranges_[i].meets(range)) << i;
  return symbols;
}

}  // namespace ncode::hiero

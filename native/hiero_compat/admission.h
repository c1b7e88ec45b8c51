// Which rules the source's constraints admit in one place. An item that only admitted rules built honours all of them
// within its cell, and glue keeps the source's order, so every derivation does.
#pragma once

#include "hiero_compat/scorer.h"

namespace ncode::hiero {

// A source side in its place. Sets of its symbols are bits, as in a rule's links.
class Admission {
 public:
  static constexpr int32_t kNoCopy = -1;

  // `tokens` and `gaps` are what the words and the gaps of `pattern` matched; see `SourceSide`.
  Admission(const Constraints& constraints, uint32_t pattern, const int32_t* tokens, const Span* gaps);

  // Unless `strict`, reliable words need no evidence, but are not dropped. `copies` gets, for each target symbol,
  // the token that it copies.
  bool admits(const ScoredRule& rule, bool strict, int32_t* copies = nullptr) const;

 private:
  template <class Test>
  uint32_t those(uint32_t symbols, Test test) const;
  uint32_t meeting(TokenRange range) const;
  void keep_order(TokenRange earlier, TokenRange later);

  const Constraints& constraints_;
  int size_ = 0;
  std::array<TokenRange, kMaxSourceSymbols> ranges_;   // by symbol: its tokens
  std::array<uint32_t, kMaxSourceSymbols> earlier_{};  // by symbol: those that must be translated before it
  std::array<uint32_t, kMaxSourceSymbols> gaps_;       // by gap: its symbol
  uint32_t terminals_ = 0, pinned_ = 0;
  uint32_t writers_ = 0;    // the symbols that a target word translates, unless it is a copy
  bool straddles_ = false;  // whether its words lie on both sides of a zone's edge
};

}  // namespace ncode::hiero

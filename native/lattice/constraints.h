// What every translation of one source must honour, whichever search makes it. `ncode.decoder.constraints` fills it.
#pragma once

#include <array>
#include <vector>

#include "corpus/require.h"
#include "corpus/word.h"

namespace ncode {

// For each source word a sorted list of target words.
struct WordLists {
  std::span<const int32_t> starts;
  std::span<const Word> words;

  std::span<const Word> of(Word word) const {
    if (size_t(word) + 1 >= starts.size()) return {};
    return words.subspan(starts[word], starts[word + 1] - starts[word]);
  }
};

// What a model knows of its words. Any of it may be empty.
struct Evidence {
  enum Kind : uint8_t { kSign, kWord, kSymbol };  // a symbol comes only as the copy of a source token

  WordLists translations;             // of a reliable source word: its unit must hold one of them
  WordLists licences;                 // the reliable target words that a source word can explain
  std::span<const uint8_t> reliable;  // for each target word: whether it needs a licence
  std::span<const uint8_t> kinds;     // for each target word
  // Sorted bigrams, `first << 32 | second`, in which the first or the second word needs no translation of its own.
  std::span<const int64_t> first_exempt, second_exempt;
  std::span<const uint8_t> content;  // for each source word: whether it needs some word

  void validate() const {
    for (const WordLists& lists : {translations, licences})
      require(lists.starts.empty() || are_starts(lists.starts, lists.starts.size() - 1, lists.words.size()),
              "the lists of reliable words are out of order");
    for (const Word word : licences.words) require(size_t(word) < reliable.size(), "a licence is for no word");
  }
  bool is_content(Word word) const { return size_t(word) < content.size() && content[word]; }
  Kind kind(Word word) const { return size_t(word) < kinds.size() ? Kind(kinds[word]) : kWord; }
};

// The tokens from `first` to before `end`.
struct TokenRange {
  int32_t first, end;

  bool operator==(const TokenRange&) const = default;
  bool holds(int32_t token) const { return first <= token && token < end; }
  bool meets(TokenRange other) const { return first < other.end && other.first < end; }
};

// All of `earlier` is translated before any of `later`, which lies to its right. Each is whole zones and loose tokens.
struct Precedence {
  TokenRange earlier, later;
};

// What the unit that reads a token must write.
struct LexicalConstraint {
  enum Kind : int32_t { kNothing, kAnything, kWord, kCopy, kBareCopy, kTerm };  // a bare copy has no word beside it

  Kind kind = kNothing;
  Word symbol = kUnknown;  // the target word that stands for the copy; a token without one is copied as unknown

  bool pinned() const { return kind == kCopy || kind == kBareCopy; }
};

// A translation of some tokens that comes with the source, like Moses's XML markup. Tokens that need to be `kTerm`
// have no other.
struct TranslationOption {
  static constexpr size_t kScores = 17;

  TokenRange tokens;
  std::vector<Word> target;  // for the language models; may lie beyond the vocabulary
  std::vector<Word> known;   // the same, with `kUnknown` for each word that the source must spell
  std::array<float, kScores> scores;
  int32_t first_spelling = 0;  // such a word is written as the copy of a token past the source's last
  // A layer's options come after all others, and have no spellings. They write these words, or `~token` for a copy.
  std::vector<int32_t> written = {};
  std::array<int32_t, 3> origin = {};  // the layer, its sentence, and whether that is a near match
  std::vector<TokenRange> links = {};  // for each word, the tokens that it translates

  bool is_linked(int32_t token, size_t word) const { return links.empty() || links[word].holds(token); }
};

// Options are numbered downwards, from below the numbers that a family keeps for its own tuples or rules.
constexpr int32_t kFirstOption = -16;
inline int32_t option_id(size_t index) { return kFirstOption - int32_t(index); }
inline bool is_option(int32_t id) { return id <= kFirstOption; }

// Only a sentence has needs, zones and precedences, and its own order always honours them.
class Constraints {
 public:
  Constraints() = default;
  Constraints(const Evidence& evidence, std::span<const Word> words, std::vector<LexicalConstraint> lexical,
              std::vector<TokenRange> source_zones, std::vector<Precedence> source_precedences)
      : zones(std::move(source_zones)),
        precedences(std::move(source_precedences)),
        evidence_(evidence),
        words_(words.begin(), words.end()),
        lexical_(std::move(lexical)),
        licensed_(evidence.reliable.size()) {
    require(lexical_.empty() || lexical_.size() == words.size(), "needs must be as many as words");
    const auto fits = [&](TokenRange range) {
      return 0 <= range.first && range.first < range.end && range.end <= size();
    };
    require(std::ranges::all_of(zones, fits), "a zone lies outside its sentence");
    for (const auto& [earlier, later] : precedences)
      require(fits(earlier) && fits(later) && earlier.end <= later.first, "a precedence goes against its sentence");
    for (const Word word : words)
      for (const Word target : evidence.licences.of(word)) licensed_[target] = true;
    for (const LexicalConstraint& each : lexical_)
      if (each.symbol != kUnknown && evidence.kind(each.symbol) != Evidence::kSymbol) symbols_.push_back(each.symbol);
  }

  // In the order of their tokens.
  void add_option(TranslationOption option) {
    const auto [first, end] = option.tokens;
    require(0 <= first && first < end && end <= size(), "an option lies outside its source");
    require(!option.target.empty() && option.target.size() <= UINT16_MAX &&
                option.known.size() == option.target.size() && std::ranges::min(option.target) >= 0,
            "an option needs words");
    option.first_spelling =
        options.empty() ? size() : options.back().first_spelling + std::ssize(options.back().target);
    options.push_back(std::move(option));
  }
  const TranslationOption& option(int32_t id) const { return options[kFirstOption - id]; }

  // For a sentence, whose tokens are neighbours.
  void exempt_bigrams() {
    exempt_.resize(words_.size());
    for (size_t i = 1; i < words_.size(); ++i) {
      const int64_t bigram = int64_t(words_[i - 1]) << 32 | words_[i];
      if (std::ranges::binary_search(evidence_.first_exempt, bigram)) exempt_[i - 1] = true;
      if (std::ranges::binary_search(evidence_.second_exempt, bigram)) exempt_[i] = true;
    }
  }

  int32_t size() const { return int32_t(words_.size()); }
  bool limits_order() const { return !zones.empty() || !precedences.empty(); }
  LexicalConstraint lexical(int32_t token) const { return lexical_.empty() ? LexicalConstraint{} : lexical_[token]; }

  bool is_symbol(Word word) const {
    return evidence_.kind(word) == Evidence::kSymbol || std::ranges::find(symbols_, word) != symbols_.end();
  }
  // Whether nothing in the source calls for a word that nearly always has a cause.
  bool is_invented(Word word) const {
    return size_t(word) < licensed_.size() && evidence_.reliable[word] && !licensed_[word];
  }

  // Whether a unit with these target words meets the need of a token that it reads. Symbols are checked apart.
  bool satisfies(int32_t token, std::span<const Word> target) const {
    switch (lexical(token).kind) {
      case LexicalConstraint::kAnything:
        return !target.empty();
      case LexicalConstraint::kWord:
        return std::ranges::any_of(target, [&](Word word) { return evidence_.kind(word) == Evidence::kWord; });
      case LexicalConstraint::kBareCopy:
        return target.size() == 1;
      default:
        return true;
    }
  }
  // Whether they hold a translation of the token's word, if that is a reliable one; and any word, for a content word.
  bool translates(int32_t token, std::span<const Word> target) const {
    if (words_.empty() || lexical(token).pinned() || (!exempt_.empty() && exempt_[token])) return true;
    const std::span<const Word> known = evidence_.translations.of(words_[token]);
    if (known.empty()) return !target.empty() || !evidence_.is_content(words_[token]);
    return std::ranges::any_of(target, [&](Word word) { return std::ranges::binary_search(known, word); });
  }

  // Whether one unit may read both tokens, without gaps: no zone's edge and no wall lies between them.
  bool may_join(int32_t a, int32_t b) const {
    return std::ranges::none_of(zones, [&](TokenRange zone) { return zone.holds(a) != zone.holds(b); }) &&
           std::ranges::none_of(precedences, [&](const Precedence& order) {
             return order.earlier.holds(std::min(a, b)) && order.later.holds(std::max(a, b));
           });
  }

  std::vector<TokenRange> zones;  // nested or apart; the translation of each is contiguous
  std::vector<Precedence> precedences;
  std::vector<TranslationOption> options;

 private:
  Evidence evidence_;
  std::vector<Word> words_, symbols_;
  std::vector<LexicalConstraint> lexical_;
  std::vector<bool> licensed_, exempt_;
};

}  // namespace ncode

// The source words that have a translation, found by their spelling or by a stem.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "corpus/word.h"

namespace ncode::guessing {

using Text = std::u32string;
using TextView = std::u32string_view;
using Words = std::vector<TextView>;

constexpr int kShortestStem = 3;  // by `KnownWords::size_of`

// A word as it is spelt, and in small letters.
struct Spelling {
  Text text, lower;
};

// What takes a vocabulary or Unicode's tables. It is asked only for the words that are met, so opening is quick.
struct Vocabularies {
  std::function<Spelling(Word)> source, target;
  std::function<Word(TextView)> number_of;  // of a word in small letters, which the model may know with a capital
  std::function<bool(TextView)> is_target_word;
  std::function<bool(char32_t)> is_wide;
};

struct Translation {
  Words target;
  double probability;
};

// A known word that shares a stem with another word.
struct Relative {
  Word number;
  Text affix;   // its own
  Text change;  // from the other word's affix to its own, as `-en -e` or `un- -`
  Text shape;   // of the change: its side, and the sizes of the stem and the affixes

  auto operator<=>(const Relative&) const = default;
};

// It remembers what it has looked up, so only one thread may use it at a time.
class KnownWords {
 public:
  // Between `starts`, each word has translations: their `probabilities`, and between `target_starts` their words.
  // `by_start` are the words in alphabetical order, and `by_end` the same when they are read backwards.
  struct Arrays {
    std::span<const int32_t> starts, target_starts, target_words, by_start, by_end;
    std::span<const float> probabilities;
  };
  KnownWords(const Arrays& arrays, Vocabularies vocabularies);

  // A wide character, such as an ideograph or a Hangul syllable, says about as much as three letters.
  int size_of(TextView text);
  // Of a word in small letters; or 0.
  Word number_of(TextView text);
  const Spelling& spelling(Word number);
  bool is_target_word(TextView text) const { return vocabularies_.is_target_word(text); }

  std::vector<Translation> translations(Word number, std::span<const TextView> without = {});
  // A relative's translations, without the words that its affix accounts for if that is a word too.
  std::vector<Translation> of_stem(const Relative& relative);
  // The words that differ from a text in small letters only in a short ending or a short beginning.
  std::vector<Relative> relatives(TextView text);

 private:
  void add_relatives(TextView text, bool backwards, std::vector<Relative>& found);
  const Spelling& target_spelling(Word number);
  std::span<const int32_t> targets_of(int32_t first_row, int32_t end_row) const;

  const Arrays arrays_;
  const Vocabularies vocabularies_;
  std::unordered_map<Word, Spelling> sources_, targets_;
  std::unordered_map<char32_t, bool> wide_;
};

}  // namespace ncode::guessing

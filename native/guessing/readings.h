// An unknown word read as a known word of the same stem, or cut into known words.
#pragma once

#include "guessing/known_words.h"

namespace ncode::guessing {

// Its words point into the known words, or into the text that was read.
struct Reading {
  double probability;
  Words target;
  Words origin;            // the known words
  std::vector<int> sizes;  // of the parts

  auto operator<=>(const Reading&) const = default;
};

class Reader {
 public:
  // For changes of affix, and for their shapes: how often such a reading of a known word was right.
  using Reliability = std::unordered_map<Text, double>;

  Reader(KnownWords known_words, Reliability reliability)
      : known(std::move(known_words)), reliability_(std::move(reliability)) {}

  // Both take small letters and give the best reading first. Training reads a known word as if it were `hidden`.
  std::vector<Reading> by_stem(TextView text, Word hidden);
  std::vector<Reading> by_parts(TextView text, Word hidden);

  KnownWords known;

 private:
  std::vector<Reading> of_part(TextView piece, bool is_closed, bool is_word, Word hidden);
  std::vector<Reading> of_ideograph(TextView piece, Word hidden);
  bool has_joint(TextView piece);

  const Reliability reliability_;
};

}  // namespace ncode::guessing

// What the reordering model looks at. Changing a feature changes the model format.
#pragma once

#include "tuples/surroundings.h"
#include "tuples/weights.h"

namespace ncode {

// Words farther apart than this never change places.
constexpr int32_t kReorderingWindow = 15;

enum Question {
  kSwap,    // does `b` come before the earlier word `a`?
  kInside,  // does `b` come before the second part of `a`?
  kSplit,   // is `a` split?
};

// A token with its neighbours.
struct Site {
  Site(const Source& source, int32_t index)
      : token(source[index]), left(Surroundings<2>::left(source, index)), right(Surroundings<2>::right(source, index)) {
    for (int32_t above = token.head; above != kNone; above = source[above].head) ++depth;
  }

  const Token& token;
  Surroundings<2> left, right;
  int32_t depth = 0;
};

// For the hidden layer: a word as the earlier (role 0) or later (1) of a pair, or as one between them (2).
inline Features site_features(const Site& site, int role) {
  Features features;
  features.add(role, 0, site.token.word), features.add(role, 1, site.token.word_class);
  if (site.token.relation != kUnknown) features.add(role, 2, site.token.tag, site.token.relation);
  if (role == 2) return features;
  features.add(role, 3, site.left[1].word), features.add(role, 4, site.right[1].word);
  features.add(role, 5, site.left[1].word_class), features.add(role, 6, site.right[1].word_class);
  features.add(role, 7, site.left[2].word_class), features.add(role, 8, site.right[2].word_class);
  return features;
}

// How two words hang together in the parse: through the children of their lowest common ancestor.
inline void add_kinship(const Source& source, std::span<const Site> sites, Question question, int32_t a, int32_t b,
                        Features& features) {
  int32_t up_a = a, up_b = b, child_a = kNone, child_b = kNone;
  for (int32_t depth_a = sites[a].depth, depth_b = sites[b].depth; up_a != up_b;) {
    if (depth_a >= depth_b)
      child_a = up_a, up_a = source[up_a].head, --depth_a;
    else
      child_b = up_b, up_b = source[up_b].head, --depth_b;
  }
  const auto of = [&](int32_t token, int32_t Token::* field) { return token == kNone ? kNone : source[token].*field; };
  const uint64_t relations = hash_of(question, of(child_a, &Token::relation), of(child_b, &Token::relation));
  features.add(30, relations, of(up_a, &Token::tag));
  features.add(31, relations, of(up_a, &Token::word));
  features.add(32, relations, of(child_a, &Token::word));
  features.add(33, relations, of(child_b, &Token::word));
  features.add(34, relations, of(child_a, &Token::tag), of(child_b, &Token::tag), of(up_a, &Token::relation));
  features.add(35, relations, source[a].relation, source[b].relation, child_a == a, child_b == b);
  features.add(36, question, source[a].tag, source[b].tag);
}

inline int32_t distance_between(const Source& source, int32_t a, int32_t b) {
  return std::clamp(source.depths[source[b].start] - source.depths[source[a].start], -kReorderingWindow,
                    kReorderingWindow);
}

inline Features pair_features(const Source& source, std::span<const Site> sites, Question question, int32_t a,
                              int32_t b) {
  const Site &x = sites[a], &y = sites[b];
  const int32_t distance = distance_between(source, a, b), rough = std::clamp(distance, -2, 4);
  const uint64_t word_a = hash_of(question, 0, x.token.word), word_b = hash_of(question, 1, y.token.word);
  const uint64_t classes = hash_of(question, x.token.word_class, y.token.word_class);
  Features features;
  features.add(0, question, distance);
  features.add(1, word_a, rough), features.add(2, word_b, rough), features.add(3, classes, rough);
  features.add(4, word_a, word_b, distance == 1);
  features.add(5, word_a, y.token.word_class), features.add(6, word_b, x.token.word_class);
  features.add(7, word_a, x.left[1].word), features.add(8, word_a, x.right[1].word);
  features.add(9, word_b, y.left[1].word), features.add(10, word_b, y.right[1].word);
  features.add(11, classes, x.left[1].word_class), features.add(12, classes, x.right[1].word_class);
  features.add(13, classes, y.left[1].word_class), features.add(14, classes, y.right[1].word_class);
  if (question == kSplit) {
    features.add(15, word_a, x.left[2].word), features.add(16, word_a, x.right[2].word);
    features.add(17, word_a, source.tokens.back().word);
  }
  for (int32_t k = y.token.previous, left = distance; k > a && left > 0; k = source[k].previous, --left)
    features.add(18, classes, source[k].word_class);
  if (source.parsed) add_kinship(source, sites, question, a, b, features);
  return features;
}

}  // namespace ncode

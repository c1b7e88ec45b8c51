// What is to be translated: an acyclic graph of tokens. A sentence is the case of one path.
#pragma once

#include <span>
#include <vector>

#include "lattice/constraints.h"

namespace ncode {

constexpr int32_t kNone = -1;

// Rules can make further parts. They follow a split that is otherwise complete, and use the tuples of second parts.
enum Part : int32_t { kWhole, kFirst, kSecond, kLastPart = 9 };

// What a model knows of each source word, whatever its sentence.
struct WordAttributes {
  std::span<const int32_t> classes, usual_tags;
  std::span<const uint8_t> splittable;

  void validate() const;
};

// A sentence's annotation. Each span is empty or as long as the sentence.
struct Annotation {
  std::span<const int32_t> tags, heads, relations;
};

struct Token {
  Word word;
  int32_t word_class, tag;
  int32_t head = kNone, relation = kUnknown;
  int32_t start, end;                      // nodes
  int32_t previous = kNone, next = kNone;  // its neighbours on the best path through it
  float loss = 0;                          // how much worse the best path becomes by leaving `start` this way
  bool splittable;
  bool stays_whole = false;  // although it is splittable, for the sake of the constraints
  Part main_part = kFirst;   // the one that meets them
};

class Source {
 public:
  Source(const WordAttributes& attributes, std::span<const Word> words, const Annotation& annotation);
  // Arcs are sorted by their start. `scores` holds `weights.size()` values for each.
  Source(const WordAttributes& attributes, std::span<const Word> words, std::span<const int32_t> starts,
         std::span<const int32_t> ends, std::span<const float> scores, std::span<const float> weights);

  int32_t size() const { return int32_t(tokens.size()); }
  int32_t last_node() const { return int32_t(depths.size()) - 1; }
  bool is_sentence() const { return last_node() == size(); }
  const Token& operator[](int32_t token) const { return tokens[token]; }

  std::vector<Token> tokens;
  std::vector<int32_t> first_token;  // for each node, and once more: the tokens that leave it begin here
  std::vector<int32_t> best_token;   // for each node, the best way on
  std::vector<int32_t> depths;       // for each node, the longest path to it
  std::vector<float> scores;
  std::vector<float> doubts;  // in a lattice, for each token: the probability that its word was not said about there
  int32_t score_count = 0;
  bool parsed = false;
  Constraints constraints;

 private:
  void add_tokens(const WordAttributes& attributes, std::span<const Word> words);
  void find_doubts();
  void connect(std::span<const float> totals);
};

}  // namespace ncode

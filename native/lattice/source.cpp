#include "lattice/source.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "corpus/require.h"

namespace ncode {

void WordAttributes::validate() const {
  require(classes.size() > kEnd && usual_tags.size() == classes.size() && splittable.size() == classes.size(),
          "the arrays of word attributes differ in length");
}

Source::Source(const WordAttributes& attributes, std::span<const Word> words, const Annotation& annotation) {
  add_tokens(attributes, words);
  for (auto values : {annotation.tags, annotation.heads, annotation.relations})
    require(values.empty() || values.size() == words.size(), "tags, heads and relations must be as many as words");
  parsed = !annotation.heads.empty();
  for (int32_t i = 0; i < size(); ++i) {
    Token& token = tokens[i];
    token.start = i, token.end = i + 1;
    if (!annotation.tags.empty() && annotation.tags[i] != kUnknown) token.tag = annotation.tags[i];
    if (!annotation.relations.empty()) token.relation = annotation.relations[i];
    if (parsed) token.head = annotation.heads[i];
    require(token.head >= kNone && token.head < size(), "a head lies outside its sentence");
  }
  for (int32_t i = 0; parsed && i < size(); ++i)
    for (int32_t above = i, steps = 0; above != kNone; above = tokens[above].head)
      require(steps++ < size(), "the heads form a cycle");
  connect(std::vector<float>(words.size()));
}

Source::Source(const WordAttributes& attributes, std::span<const Word> words, std::span<const int32_t> starts,
               std::span<const int32_t> ends, std::span<const float> arc_scores, std::span<const float> weights)
    : scores(arc_scores.begin(), arc_scores.end()), score_count(int32_t(weights.size())) {
  add_tokens(attributes, words);
  require(starts.size() == words.size() && ends.size() == words.size() && scores.size() == words.size() * score_count,
          "every arc needs a start, an end and equally many scores");
  std::vector<float> totals(words.size());
  for (int32_t i = 0; i < size(); ++i) {
    require(starts[i] >= (i ? starts[i - 1] : 0) && starts[i] < ends[i] && ends[i] <= size(),
            "arcs must be sorted by their start and lead to a higher state");
    tokens[i].start = starts[i], tokens[i].end = ends[i];
    for (int32_t k = 0; k < score_count; ++k) totals[i] += weights[k] * scores[i * score_count + k];
    require(std::isfinite(totals[i]), "an arc's score is not finite");
  }
  connect(totals);
  find_doubts();
}

// A path's own score ignores that many other paths may agree with it on a word. Scores count as log probabilities.
void Source::find_doubts() {
  const auto add = [](double& sum, double term) {
    sum = std::max(sum, term) + std::log1p(std::exp(-std::abs(sum - term)));
  };
  const auto score = [&](int32_t i) {
    return std::accumulate(scores.begin() + i * score_count, scores.begin() + (i + 1) * score_count, 0.0);
  };
  std::vector<double> before(depths.size(), -INFINITY), after(before), posteriors(size());
  before.front() = after.back() = 0;
  std::vector<int32_t> places(size());  // on the best path to each token
  for (int32_t i = 0; i < size(); ++i) {
    add(before[tokens[i].end], before[tokens[i].start] + score(i));
    places[i] = tokens[i].previous == kNone ? 0 : places[tokens[i].previous] + 1;
  }
  std::map<std::pair<Word, int32_t>, double> by_place;
  for (int32_t i = size(); i-- > 0;) {
    add(after[tokens[i].start], score(i) + after[tokens[i].end]);
    posteriors[i] = std::exp(before[tokens[i].start] + score(i) + after[tokens[i].end] - before.back());
    by_place[{tokens[i].word, places[i]}] += posteriors[i];
  }
  for (int32_t i = 0; i < size(); ++i) {
    double agreement = 0;
    for (const int32_t shift : {-1, 0, 1}) agreement += by_place[{tokens[i].word, places[i] + shift}];
    doubts.push_back(float(1 - std::min(1.0, tokens[i].word == kUnknown ? posteriors[i] : agreement)));
  }
}

void Source::add_tokens(const WordAttributes& attributes, std::span<const Word> words) {
  require(!words.empty(), "the source is empty");
  tokens.resize(words.size());
  for (int32_t i = 0; i < size(); ++i) {
    const Word word = size_t(words[i]) < attributes.classes.size() ? words[i] : kUnknown;
    tokens[i].word = word;
    tokens[i].word_class = attributes.classes[word];
    tokens[i].tag = attributes.usual_tags[word];
    tokens[i].splittable = attributes.splittable[word];
  }
}

void Source::connect(std::span<const float> totals) {
  const int32_t nodes = std::ranges::max(tokens, {}, &Token::end).end + 1;
  first_token.assign(nodes + 1, size());
  best_token.assign(nodes, kNone);
  depths.assign(nodes, 0);
  std::vector<double> before(nodes), after(nodes);
  std::vector<int32_t> best_arrival(nodes, kNone);
  for (int32_t i = 0; i < size(); ++i) {
    Token& token = tokens[i];
    token.previous = best_arrival[token.start];
    require(token.start == 0 || token.previous != kNone, "a state cannot be reached");
    depths[token.end] = std::max(depths[token.end], depths[token.start] + 1);
    const double score = before[token.start] + totals[i];
    if (best_arrival[token.end] == kNone || score > before[token.end])
      before[token.end] = score, best_arrival[token.end] = i;
  }
  for (int32_t i = size(); i-- > 0;) {
    Token& token = tokens[i];
    token.next = best_token[token.end];
    require(token.end == last_node() || token.next != kNone, "a state leads nowhere");
    first_token[token.start] = i;
    const double score = totals[i] + after[token.end];
    if (best_token[token.start] == kNone || score >= after[token.start])
      after[token.start] = score, best_token[token.start] = i;
  }
  for (int32_t node = nodes; node-- > 0;) first_token[node] = std::min(first_token[node], first_token[node + 1]);
  for (int32_t i = 0; i < size(); ++i)
    tokens[i].loss = float(after[tokens[i].start] - (totals[i] + after[tokens[i].end]));
}

}  // namespace ncode

// The sentences of a layer that are nearest to a source, by edit distance. The time does not grow with their number.
#include "layers/layer.h"

namespace ncode {
namespace {

constexpr size_t kVoters = 16;  // occurrences of each phrase of the source that vote for their sentences
constexpr size_t kCompared = 8, kKept = 2;
constexpr float kLeastSimilarity = 0.4f;
constexpr float kRespelling = 0.25f;  // the cost of another spelling of a word, where another word costs 1

// The sentences with the most votes for their length. A rare phrase has all its occurrences among the voters.
std::vector<int32_t> candidates(const Layer& layer, std::span<const Word> words) {
  std::vector<int32_t> votes;
  votes.reserve(2 * kVoters * words.size());
  for (size_t first = 0; first + 1 < words.size(); ++first) {
    Places places = layer.source.order;
    for (size_t length = 0; length < 4 && first + length < words.size() && !places.empty(); ++length) {
      places = layer.source.narrowed(places, int32_t(length), words[first + length]);
      if (first || length) sample(places, kVoters, [&](int32_t place) { votes.push_back(layer.sentences[place]); });
    }
  }
  std::ranges::sort(votes);
  std::vector<std::pair<float, int32_t>> ranked;
  for (size_t first = 0, end = 0; first < votes.size(); first = end) {
    while (end < votes.size() && votes[end] == votes[first]) ++end;
    const size_t length = layer.starts[votes[first] + 1] - layer.starts[votes[first]] + 1;
    ranked.emplace_back(float(end - first) / float(std::max(length, words.size())), votes[first]);
  }
  const auto end = ranked.begin() + std::min(ranked.size(), kCompared);
  std::partial_sort(ranked.begin(), end, ranked.end(), std::greater());
  votes.clear();
  for (auto each = ranked.begin(); each != end; ++each) votes.push_back(each->second);
  return votes;
}

NearMatch compare(const Layer& layer, const Query& query, int32_t sentence, std::vector<float>& table) {
  const int32_t start = layer.starts[sentence], rows = int32_t(query.words.size()) - 1;
  const int32_t columns = layer.starts[sentence + 1] - start;
  const auto change = [&](int32_t i, int32_t j) {
    if (query.words[i] != layer.source.text[start + j]) return 1.f;
    return query.spellings[i] == layer.spellings[start + j] ? 0 : kRespelling;
  };
  table.resize(size_t(rows) * columns);
  const auto cost = [&](int32_t i, int32_t j) -> float& { return table[size_t(i) * columns + j]; };
  for (int32_t i = 0; i < rows; ++i)
    for (int32_t j = 0; j < columns; ++j)
      cost(i, j) = i && j ? std::min(cost(i - 1, j - 1) + change(i, j), std::min(cost(i - 1, j), cost(i, j - 1)) + 1)
                          : float(i + j);
  NearMatch match{sentence, 1 - cost(rows - 1, columns - 1) / float(std::max({rows, columns, 2}) - 1), {}};
  if (match.similarity < kLeastSimilarity) return match;
  match.places.assign(rows + 1, -1);
  for (int32_t i = rows - 1, j = columns - 1; i && j;) {
    if (cost(i, j) != cost(i - 1, j - 1) + change(i, j)) {
      --(cost(i, j) == cost(i - 1, j) + 1 ? i : j);
      continue;
    }
    if (change(i, j) < 1) match.places[i] = start + j;
    --i, --j;
  }
  return match;
}

}  // namespace

std::vector<NearMatch> Layer::near_matches(const Query& query) const {
  std::vector<NearMatch> matches;
  std::vector<float> table;
  for (const int32_t sentence : candidates(*this, query.words))
    if (NearMatch match = compare(*this, query, sentence, table); match.similarity >= kLeastSimilarity)
      matches.push_back(std::move(match));
  std::ranges::sort(matches, std::greater(), [](auto& each) { return std::pair(each.similarity, each.sentence); });
  matches.resize(std::min(matches.size(), kKept));
  return matches;
}

}  // namespace ncode

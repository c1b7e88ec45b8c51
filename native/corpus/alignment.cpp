#include "corpus/alignment.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "corpus/random.h"
#include "corpus/require.h"

namespace ncode {
namespace {

constexpr float kWordPrior = 0.001f, kJumpPrior = 0.5f, kFertilityPrior = 4, kNullShare = 0.2f;
constexpr int32_t kMostFertility = 7, kVotingSweeps = 6;

using Position = uint16_t;  // from 1; 0 is no word
enum Stage { kWords, kJumps, kFertilities };

// A generated word, with all that is needed to find its sentences.
struct Place {
  int32_t index, given_start;
  Position before, after, given_length;  // the first two count the words of its own sentence
};

// Gibbs sampling may visit the words in any order. Visiting all places of one generated word together means that only
// that word's counts are needed, which are quickly made anew: there is no table of word pairs to store or to search.
struct Concordance {
  Concordance(const Text& given, const Text& generated)
      : starts(std::ranges::max(generated.words) + 2), places(generated.words.size()) {
    for (const Word word : generated.words) ++starts[word + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<int32_t> ends = starts;
    for (size_t pair = 0; pair < given.size(); ++pair) {
      const int32_t first = generated.starts[pair], end = generated.starts[pair + 1];
      longest = std::max(longest, given.length(pair));
      for (int32_t i = first; i < end; ++i)
        places[ends[generated.words[i]]++] = {i, given.starts[pair], Position(i - first), Position(end - 1 - i),
                                              Position(given.length(pair))};
    }
  }

  std::vector<int32_t> starts;
  std::vector<Place> places;
  int32_t longest = 0;  // of the given sentences
};

class Chain {
 public:
  // A chain that skips the first stage starts on the diagonal. Any other leaves its share of words unlinked from the
  // start, since what has no links yet attracts none.
  Chain(const Text& given, const Concordance& concordance, bool diagonal, int32_t ordered_words, uint64_t seed)
      : given_(given.words),
        concordance_(concordance),
        ordered_words_(ordered_words),
        random_(seed),
        null_(std::ranges::max(given.words) + 1),
        smoothing_(kWordPrior * float(concordance.starts.size())),
        links_(concordance.places.size()),
        fertilities_(given.words.size()),
        rows_(null_ + 1),
        gains_(null_),
        jumps_(2 * concordance.longest + 3),
        sums_(concordance.longest + 1) {
    for (const Place& at : concordance.places) {
      const float share = diagonal ? (at.before + 0.5f) / float(at.before + at.after + 1) : random_.uniform();
      const int32_t position = std::min<int32_t>(int32_t(share * at.given_length) + 1, at.given_length);
      link(at, Position(!diagonal && random_.uniform() < kNullShare ? 0 : position), 1);
    }
    for (Row& row : rows_) row.count = 0, row.scale = 1 / (row.total + smoothing_);
  }

  // Writes each word's likeliest link to `votes`, if there are any.
  template <Stage kStage>
  void sweep(Position* votes = nullptr) {
    if (kStage >= kJumps) count_jumps();
    if (kStage >= kFertilities) count_fertilities();
    const std::span<const Place> places = concordance_.places;
    for (size_t word = 0; word + 1 < concordance_.starts.size(); ++word) {
      const size_t first = concordance_.starts[word], end = concordance_.starts[word + 1];
      for (size_t i = first; i < end; ++i) ++row_of(places[i], links_[places[i].index]).count;
      for (size_t i = first; i < end; ++i) {
        const Place& ahead = places[std::min(i + 4, places.size() - 1)];
        __builtin_prefetch(given_.data() + ahead.given_start), __builtin_prefetch(&links_[ahead.index]);
        __builtin_prefetch(fertilities_.data() + ahead.given_start);
        const Position likeliest = resample<kStage>(places[i]);
        if (votes) votes[places[i].index] = likeliest;
      }
      for (size_t i = first; i < end; ++i) row_of(places[i], links_[places[i].index]).count = 0;
    }
  }

 private:
  struct Row {  // of a given word: its links to the word being visited, to all words, and what normalises them
    int32_t count = 0, total = 0;
    float scale = 0;
  };
  using ByFertility = std::array<float, kMostFertility + 1>;

  Row& row_of(const Place& at, Position position) {
    return rows_[position ? given_[at.given_start + position - 1] : null_];
  }
  int32_t fertility(size_t token) const { return std::min<int32_t>(fertilities_[token], kMostFertility); }

  void link(const Place& at, Position position, int32_t change) {
    links_[at.index] = position;
    Row& row = row_of(at, position);
    row.count += change, row.total += change, row.scale = 1 / (float(row.total) + smoothing_);
    if (position) fertilities_[at.given_start + position - 1] += change;
  }

  // The nearest link to the left, and to the right; or the sentence's ends.
  int32_t previous(const Place& at) const {
    for (int32_t distance = 1; distance <= at.before; ++distance)
      if (links_[at.index - distance]) return links_[at.index - distance];
    return 0;
  }
  int32_t next(const Place& at) const {
    for (int32_t distance = 1; distance <= at.after; ++distance)
      if (links_[at.index + distance]) return links_[at.index + distance];
    return at.given_length + 1;
  }

  template <Stage kStage>
  Position resample(const Place& at) {
    link(at, links_[at.index], -1);
    const int32_t left = kStage >= kJumps ? previous(at) : 0, right = kStage >= kJumps ? next(at) : 0;
    const float* jump = &jumps_[concordance_.longest + 1];
    const auto word_chance = [](const Row& row) { return (float(row.count) + kWordPrior) * row.scale; };
    float sum = kNullShare * word_chance(rows_[null_]) * (kStage >= kJumps ? jump[right - left] : 1), most = sum;
    int32_t likeliest = 0;
    sums_[0] = sum;
    for (int32_t position = 1; position <= at.given_length; ++position) {
      const size_t token = at.given_start + position - 1;
      float chance = word_chance(rows_[given_[token]]);
      if (kStage >= kJumps) chance *= jump[position - left] * jump[right - position];
      if (kStage >= kFertilities) chance *= gains_[given_[token]][fertility(token)];
      sums_[position] = sum += chance;
      likeliest = chance > most ? position : likeliest, most = std::max(most, chance);
    }
    const float drawn = random_.uniform() * sum;
    int32_t chosen = 0;
    for (int32_t position = 0; position < at.given_length; ++position) chosen += sums_[position] <= drawn;
    link(at, Position(chosen), 1);
    return Position(likeliest);
  }

  // One link hardly changes these two distributions, so they stay as they are during a sweep.
  void count_jumps() {
    std::vector<int64_t> counts(jumps_.size());
    int64_t* count = &counts[concordance_.longest + 1];
    for (const Place& at : concordance_.places) {
      if (at.index >= ordered_words_) continue;
      const int32_t link = links_[at.index], left = previous(at);
      if (link) ++count[link - left];
      if (!at.after) ++count[at.given_length + 1 - (link ? link : left)];
    }
    const float total = float(std::reduce(counts.begin(), counts.end())) + kJumpPrior * float(counts.size());
    for (size_t i = 0; i < counts.size(); ++i) jumps_[i] = (float(counts[i]) + kJumpPrior) / total;
  }

  // A word's fertilities are smoothed towards all words', or a rare one would collect the links that nothing explains.
  void count_fertilities() {
    std::ranges::fill(gains_, ByFertility{});
    std::array<int64_t, kMostFertility + 1> all{};
    for (size_t token = 0; token < given_.size(); ++token)
      ++gains_[given_[token]][fertility(token)], ++all[fertility(token)];
    for (ByFertility& gains : gains_) {
      for (size_t i = 0; i < all.size(); ++i) gains[i] += kFertilityPrior * float(all[i] + 1) / float(given_.size());
      for (size_t i = 0; i < kMostFertility; ++i) gains[i] = gains[i + 1] / gains[i];
      gains.back() = 1e-6f;
    }
  }

  const std::span<const Word> given_;
  const Concordance& concordance_;
  const int32_t ordered_words_;  // jumps are counted among so many generated words
  Random random_;
  const Word null_;
  const float smoothing_;
  std::vector<Position> links_, fertilities_;
  std::vector<Row> rows_;
  std::vector<ByFertility> gains_;  // how much likelier one more link makes a word's fertility
  std::vector<float> jumps_, sums_;
};

void check(const Text& text, size_t sentences) {
  require(are_starts(text.starts, sentences, text.words.size()), "the two sides need equally many sentences");
  require(std::ranges::all_of(text.words, [](Word word) { return word >= 0; }), "a word's number is negative");
  for (size_t i = 0; i < sentences; ++i) require(text.length(i) < UINT16_MAX, "a sentence is too long to align");
}

}  // namespace

std::vector<int32_t> align(const Text& given, const Text& generated, const Sweeps& sweeps, uint64_t seed) {
  check(given, given.size()), check(generated, given.size());
  require(sweeps.chains > 0 && sweeps.fertilities > 0, "alignment needs a chain and a sweep");
  require(size_t(sweeps.entries) <= given.size(), "there are more entries than pairs");
  const size_t size = generated.words.size(), voting = std::min(kVotingSweeps, sweeps.fertilities);
  std::vector<int32_t> links(size);
  if (!size || given.words.empty()) return links;
  const Concordance concordance(given, generated);
  std::vector<Position> votes(size * voting * sweeps.chains);
  for (int32_t number = 0; number < sweeps.chains; ++number) {
    Chain chain(given, concordance, !sweeps.words, generated.starts[given.size() - sweeps.entries],
                hash_of(seed, number));
    for (int32_t i = 0; i < sweeps.words; ++i) chain.sweep<kWords>();
    for (int32_t i = 0; i < sweeps.jumps; ++i) chain.sweep<kJumps>();
    for (size_t left = sweeps.fertilities; left-- > 0;)
      chain.sweep<kFertilities>(left < voting ? &votes[(left * sweeps.chains + number) * size] : nullptr);
  }
  std::vector<int32_t> counts(concordance.longest + 1);
  for (size_t word = 0; word < size; ++word) {
    for (size_t i = word; i < votes.size(); i += size)
      if (++counts[votes[i]] > counts[links[word]]) links[word] = votes[i];
    for (size_t i = word; i < votes.size(); i += size) counts[votes[i]] = 0;
  }
  return links;
}

}  // namespace ncode

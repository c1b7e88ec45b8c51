#include "guessing/readings.h"

#include <algorithm>
#include <map>

namespace ncode::guessing {
namespace {

constexpr size_t kMostParts = 4, kLongestJoint = 2, kBeam = 6, kMostVotes = 20, kMeaningsOfIdeograph = 4;
constexpr int kWholeWord = 5;    // the size that a word between hyphens counts as
constexpr double kLeast = 0.02;  // a part's translation must be this probable
constexpr double kRival = 0.05;  // a cut with this share of the best one's probability rules out those into more parts
constexpr double kOwnVotes = 5;  // what an ideograph means alone counts as much as so many words that have it
// The probability that a word between hyphens stays as it is, and that one does which the target language has too.
constexpr double kCopied = 0.3, kLoan = 0.8;

template <class T>
void keep_best(std::vector<T>& all, size_t count) {
  std::sort(all.begin(), all.end(), std::greater());
  if (all.size() > count) all.erase(all.begin() + count, all.end());
}

Reading followed_by(Reading whole, const Reading& part, int size) {
  whole.probability *= part.probability;
  whole.target.insert(whole.target.end(), part.target.begin(), part.target.end());
  whole.origin.insert(whole.origin.end(), part.origin.begin(), part.origin.end());
  whole.sizes.push_back(size);
  return whole;
}

}  // namespace

// Relatives vote with their reliability.
std::vector<Reading> Reader::by_stem(TextView text, Word hidden) {
  std::vector<std::pair<double, Relative>> votes;
  for (Relative& relative : known.relatives(text)) {
    auto weight = reliability_.find(relative.change);
    if (weight == reliability_.end()) weight = reliability_.find(relative.shape);
    if (relative.number != hidden && weight != reliability_.end() && weight->second >= kLeast)
      votes.emplace_back(weight->second, std::move(relative));
  }
  keep_best(votes, kMostVotes);
  double total = 0;
  for (const auto& vote : votes) total += vote.first;
  std::vector<Reading> found;
  for (const auto& [weight, relative] : votes)
    for (Translation& each : known.of_stem(relative)) {
      auto same = std::ranges::find(found, each.target, &Reading::target);
      if (same == found.end())
        same = found.insert(same, {0, std::move(each.target), {known.spelling(relative.number).text}, {}});
      same->probability += weight * each.probability / std::max(total, 1.0);
    }
  std::erase_if(found, [](const Reading& each) { return each.target.empty() || !(each.probability >= kLeast); });
  keep_best(found, kBeam);
  return found;
}

std::vector<Reading> Reader::by_parts(TextView text, Word hidden) {
  std::vector<std::vector<Reading>> beams(text.size() + 1);  // for each beginning of the text
  beams[0].push_back({1, {}, {}, {}});
  for (size_t start = 0; start < text.size(); ++start) {
    keep_best(beams[start], kBeam);
    std::erase_if(beams[start], [](const Reading& each) { return each.sizes.size() >= kMostParts; });
    for (size_t end = start + 1; !beams[start].empty() && end <= text.size() - !start; ++end) {
      const TextView piece = text.substr(start, end - start);
      const bool at_hyphen = end < text.size() && text[end] == '-', is_closed = at_hyphen || end == text.size();
      const bool is_word = is_closed && (!start || text[start - 1] == '-');
      const int size = is_word ? kWholeWord : known.size_of(piece);
      if (size < kShortestStem) continue;
      for (const Reading& part : of_part(piece, is_closed, is_word, hidden))
        for (const Reading& before : beams[start])
          if (part.target.empty() || before.target.empty() || before.target.back() != part.target.front())
            beams[end + at_hyphen].push_back(followed_by(before, part, size));
    }
  }
  std::vector<Reading>& whole = beams.back();
  std::erase_if(whole, [](const Reading& each) { return each.target.empty() || !(each.probability > 0); });
  keep_best(whole, whole.size());
  size_t fewest = kMostParts;  // the parts of a known word say less than the word itself
  for (const Reading& each : whole)
    if (each.probability > kRival * whole[0].probability) fewest = std::min(fewest, each.sizes.size());
  std::vector<Reading> found;
  for (const Reading& each : whole)
    if (found.size() < kBeam && each.sizes.size() <= fewest &&
        !std::ranges::count(found, each.target, &Reading::target))
      found.push_back(each);
  return found;
}

std::vector<Reading> Reader::of_part(TextView piece, bool is_closed, bool is_word, Word hidden) {
  if (piece.size() == 1 && !is_word) return of_ideograph(piece, hidden);
  std::vector<Reading> found;
  if (const Word number = known.number_of(piece); number && number != hidden) {
    for (Translation& each : known.translations(number))
      found.push_back({each.probability, std::move(each.target), {known.spelling(number).text}, {}});
  } else if (piece.find('-') == piece.npos && (is_closed || has_joint(piece))) {
    found = by_stem(piece, hidden);
    if (is_word) found.push_back({known.is_target_word(piece) ? kLoan : kCopied, {piece}, {piece}, {}});
  }
  return found;
}

// What it means inside words is often not what it means alone.
std::vector<Reading> Reader::of_ideograph(TextView piece, Word hidden) {
  std::map<Words, std::pair<double, double>> votes;  // inside words, and alone
  double relatives = 0;
  for (const Relative& relative : known.relatives(piece)) {
    if (relative.number == hidden) continue;
    ++relatives;
    for (const Translation& each : known.of_stem(relative))
      if (!each.target.empty()) votes[each.target].first += each.probability;
  }
  const std::vector<Translation> own = known.translations(known.number_of(piece));
  for (const Translation& each : own) votes[each.target].second = each.probability;
  const double total = relatives / 2 + (own.empty() ? 1 : kOwnVotes);
  std::vector<Reading> found;
  for (const auto& [target, both] : votes) {
    const auto [inside, alone] = both;
    const double vote = alone ? inside + kOwnVotes * alone : std::max(inside - 0.5, inside / 2);
    if (vote / total >= kLeast) found.push_back({std::min(vote / total, 1.0), target, {piece}, {}});
  }
  keep_best(found, kMeaningsOfIdeograph);
  return found;
}

// Whether it is a known word with a letter or two that join it to the next, as in `Arbeit-s-kleidung`.
bool Reader::has_joint(TextView piece) {
  for (size_t joint = 1; joint <= kLongestJoint && joint + kShortestStem <= piece.size(); ++joint)
    if (known.number_of(piece.substr(0, piece.size() - joint))) return true;
  return false;
}

}  // namespace ncode::guessing

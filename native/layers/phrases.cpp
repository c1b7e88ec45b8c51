// A layer's phrases (Koehn, Och and Marcu 2003), from a sample of each source phrase's occurrences.
#include <cmath>
#include <tuple>

#include "layers/extractor.h"

namespace ncode {
namespace {

constexpr size_t kSample = 32, kMostTargets = 3;
constexpr float kLeastShare = 0.15f;  // of the commonest target's count

}  // namespace

bool Extractor::is_loose(int32_t place) const {
  const Word word = layer_.target.text[place];
  return layer_.target_links[place].empty() && word != kBoundary && !is_symbol(word) && !constraints_.is_invented(word);
}

Reach Extractor::translation(int32_t place, int32_t length) const {
  Reach reach;
  if (size_t(place) + length > layer_.source_links.size()) return reach;  // only in a damaged model
  for (const Reach each : layer_.source_links.subspan(place, length)) reach.add(each);
  for (int32_t i = reach.first; i <= reach.last; ++i)
    if (layer_.target_links[i].first < place || layer_.target_links[i].last >= place + length) return {};
  return reach;
}

void Extractor::add_phrases(int32_t longest) {
  for (int32_t first = 0; first < constraints_.size(); ++first) {
    Places places = layer_.source.order;
    bool is_all_copied = true;
    for (int32_t end = first + 1; end <= std::min(first + longest, constraints_.size()); ++end) {
      places = layer_.source.narrowed(places, end - 1 - first, query_.words[end]);
      if (places.empty()) break;
      is_all_copied &= constraints_.lexical(end - 1).pinned();
      if (!is_all_copied && may_cover({first, end})) add_phrase({first, end}, places);
    }
  }
}

void Extractor::add_phrase(TokenRange tokens, Places places) {
  const int32_t length = tokens.end - tokens.first;
  candidates_.clear();
  const auto count = [&](Occurrence at, float weight) -> Candidate& {
    const auto same = std::ranges::find_if(
        candidates_, [&](auto& each) { return std::ranges::equal(words_of(each.at.target), words_of(at.target)); });
    if (same == candidates_.end())
      return candidates_.emplace_back(Candidate{at, weight, layer_.emphasis_of(at.target)});
    same->count += weight, same->emphasis = std::max(same->emphasis, layer_.emphasis_of(at.target));
    return *same;
  };
  sample(places, kSample, [&](int32_t place) {
    const Reach target = translation(place, length);
    if (target.empty()) return;
    count({place, target}, 1);
    if (is_loose(target.first - 1)) count({place, {target.first - 1, target.last}}, 0.5f);
  });
  // A word that the base lacks takes the rarest word it is linked to, even if it shares that with others.
  if (candidates_.empty() && length == 1 && base_words_[tokens.first] == kUnknown)
    sample(places, kSample, [&](int32_t place) {
      const Reach links = layer_.source_links[place];
      const int32_t rarest =
          links.empty() || layer_.target.text[links.first] > layer_.target.text[links.last] ? links.first : links.last;
      if (!links.empty()) count({place, {rarest, rarest}}, 0.5f);
    });
  if (!layer_.emphasis.empty()) {  // of several corrections, the latest stands
    const int32_t place = std::ranges::max(places);
    const Reach target = translation(place, length);
    const Candidate* latest = target.empty() ? nullptr : &count({place, target}, 0.5f);
    for (Candidate& each : candidates_) each.emphasis *= float(&each == latest);
  }
  std::ranges::sort(candidates_, std::greater(),
                    [](auto& each) { return std::tuple(each.emphasis, each.count, each.at.target.first); });
  const float sampled = float(std::min(places.size(), kSample)), scale = float(places.size()) / sampled;
  for (size_t rank = 0; const Candidate& each : candidates_) {
    if (++rank > kMostTargets || each.count < kLeastShare * candidates_[0].count) break;
    TranslationOption* option = add(tokens, each.at, false);
    if (!option) continue;
    auto& scores = option->scores;
    const float total = each.count * scale, of_target = float(layer_.target.find(option->target).size());
    scores[kCorrection] = each.emphasis, scores[kPhrases] = 1, scores[kPhraseWords] = float(length);
    scores[kForward] = std::log(std::min(each.count / sampled, 1.f));
    scores[kBackward] = std::log(total / std::max(total, of_target));
    scores[kInverseCount] = 1 / std::max(total, 1.f);
    // A word's steady translation that the base would seldom choose is the user's own term.
    if (length > 1) continue;
    float usual = 0;
    for (const Word& listed : layer_.lexicon.targets.of(base_words_[tokens.first]))
      if (std::ranges::count(option->target, listed)) usual += layer_.lexicon.probability(listed);
    scores[kOwnTerm] = std::max(std::min(each.count / sampled, 1.f) - usual, 0.f) * std::log1p(total);
  }
}

}  // namespace ncode

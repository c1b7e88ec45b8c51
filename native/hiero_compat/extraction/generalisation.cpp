#include "hiero_compat/extraction/generalisation.h"

#include <algorithm>

namespace ncode::hiero {
namespace {

bool contains(Span outer, Span inner) { return outer.start <= inner.start && inner.end <= outer.end; }
bool overlap(Span a, Span b) { return a.start < b.end && b.start < a.end; }

class Generaliser {
 public:
  Generaliser(const Pair& pair, std::span<const Phrase> phrases, int32_t first_phrase, const ExtractionLimits& limits,
              Occurrences& out)
      : pair_(pair),
        phrases_(phrases),
        first_phrase_(first_phrase),
        limits_(limits),
        out_(out),
        first_from_(pair.source.size() + 1),
        first_link_(pair.source.size() + 1),
        place_(pair.target.size()) {
    for (const Phrase& phrase : phrases) ++first_from_[phrase.source.start + 1];
    for (size_t k = 0; k < pair.links.size(); k += 2) ++first_link_[pair.links[k] + 1];
    for (size_t i = 0; i < pair.source.size(); ++i)
      first_from_[i + 1] += first_from_[i], first_link_[i + 1] += first_link_[i];
  }

  void run() {
    for (whole_ = 0; whole_ < int32_t(phrases_.size()); ++whole_) extend(phrases_[whole_].source.start);
  }

 private:
  // Continues the source side at `position`, with a word or with any gap that starts there.
  void extend(int32_t position) {
    if (position == phrases_[whole_].source.end) return emit();
    if (int(positions_.size()) == limits_.max_source_symbols) return;
    const bool after_gap = !positions_.empty() && positions_.back() == kGap;
    positions_.push_back(position);
    extend(position + 1);
    positions_.back() = kGap;
    if (int(gaps_.size()) < limits_.max_nonterminals && (limits_.consecutive_nonterminals || !after_gap))
      for (int32_t inner = first_from_[position]; inner < first_from_[position + 1]; ++inner) {
        if (!fits(inner)) continue;
        gaps_.push_back(inner);
        extend(phrases_[inner].source.end);
        gaps_.pop_back();
      }
    positions_.pop_back();
  }

  bool fits(int32_t inner) const {
    const Phrase &gap = phrases_[inner], &whole = phrases_[whole_];
    return inner != whole_ && gap.source.size() >= limits_.min_nonterminal_span && contains(whole.source, gap.source) &&
           contains(whole.target, gap.target) &&
           std::ranges::none_of(gaps_, [&](int32_t other) { return overlap(phrases_[other].target, gap.target); });
  }

  bool allowed() const {
    if (positions_.size() == gaps_.size()) return limits_.abstract_rules;
    return limits_.unaligned_rules ||
           std::ranges::any_of(positions_, [&](int32_t i) { return i != kGap && first_link_[i + 1] > first_link_[i]; });
  }

  void emit() {
    if (!allowed()) return;
    out_.phrases.push_back(first_phrase_ + whole_);
    for (int32_t gap : gaps_) out_.phrases.push_back(first_phrase_ + gap);
    out_.phrases.insert(out_.phrases.end(), limits_.max_nonterminals - gaps_.size(), -1);
    for (int32_t i : positions_) out_.source.push_back(i == kGap ? kGap : pair_.source[i]);
    out_.source.insert(out_.source.end(), limits_.max_source_symbols - positions_.size(), kPadding);
    emit_target();
  }

  void emit_target() {
    const size_t row = out_.target.size();
    const Span whole = phrases_[whole_].target;
    for (int32_t j = whole.start; j < whole.end;) {
      const auto gap = std::ranges::find(gaps_, j, [&](int32_t inner) { return phrases_[inner].target.start; });
      place_[j] = out_.target.size();
      out_.target.push_back(gap == gaps_.end() ? pair_.target[j] : gap_symbol(int(gap - gaps_.begin())));
      j = gap == gaps_.end() ? j + 1 : phrases_[*gap].target.end;
    }
    out_.target.resize(row + limits_.max_phrase_length, kPadding);
    out_.links.resize(out_.target.size());
    for (size_t symbol = 0; symbol < positions_.size(); ++symbol)
      if (const int32_t i = positions_[symbol]; i != kGap)
        for (int32_t k = first_link_[i]; k < first_link_[i + 1]; ++k)
          out_.links[place_[pair_.links[2 * k + 1]]] |= uint16_t(1 << symbol);
  }

  const Pair& pair_;
  std::span<const Phrase> phrases_;
  int32_t first_phrase_, whole_ = 0;
  const ExtractionLimits& limits_;
  Occurrences& out_;
  std::vector<int32_t> first_from_, first_link_;  // by source position
  std::vector<size_t> place_;                     // where each target word of the rule went
  std::vector<int32_t> positions_, gaps_;         // the source side so far, and its gaps' phrases
};

}  // namespace

void generalise(const Pair& pair, std::span<const Phrase> phrases, int32_t first_phrase, const ExtractionLimits& limits,
                Occurrences& occurrences) {
  Generaliser(pair, phrases, first_phrase, limits, occurrences).run();
}

}  // namespace ncode::hiero

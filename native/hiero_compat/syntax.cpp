#include "hiero_compat/syntax.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace ncode::hiero {

void constraint_features(const Syntax& syntax, Span span, std::span<const Span> gaps, std::vector<uint64_t>& keys) {
  const uint64_t label = mix(0x51ED270B, uint32_t(syntax.label(span)));
  const auto tag = [&](int32_t i) { return i >= 0 && size_t(i) < syntax.tags.size() ? syntax.tags[i] : -1; };
  uint64_t feature = 0;
  const auto key = [&](uint32_t a, uint32_t b) { return mix(mix(mix(label, ++feature), a), b) & ~1ULL; };
  const auto single = [&](int32_t value) { keys.push_back(key(value, 0)); };
  const auto both = [&](int32_t a, int32_t b) { keys.push_back(key(a, b) | 1); };

  const int32_t before = tag(span.start - 1), after = tag(span.end);
  keys.clear();
  single(0), single(before), single(after), both(before, after);
  for (const Span gap : gaps) {
    const int32_t inner = syntax.label(gap), first = tag(gap.start), last = tag(gap.end - 1);
    single(inner), single(first), single(last), single(gap.size());
    both(first, last), both(inner, gap.size()), both(inner, first), both(inner, last);
    both(before, first), both(last, after);
  }
  for (size_t k = 1; k < gaps.size(); ++k) {
    both(syntax.label(gaps[k - 1]), syntax.label(gaps[k]));
    both(gaps[k - 1].size(), gaps[k].size());
  }
}

Classifiers::Classifiers(std::span<const uint64_t> keys, std::span<const float> values, int max_span)
    : keys_(keys),
      values_(values),
      max_span_(max_span),
      shift_(64 - int(std::bit_width(keys.size() | 1))),
      first_((size_t(1) << (64 - shift_)) + 1) {
  if (values.size() != 3 * keys.size() || !std::ranges::all_of(values, [](float v) { return std::isfinite(v); }))
    throw std::invalid_argument("the classifiers' arrays do not fit together");
  for (uint64_t key : keys) ++first_[(key >> shift_) + 1];
  for (size_t i = 1; i < first_.size(); ++i) first_[i] += first_[i - 1];
}

const float* Classifiers::find(uint64_t key) const {
  for (uint32_t i = first_[key >> shift_]; i < first_[(key >> shift_) + 1]; ++i)
    if (keys_[i] == key) return &values_[3 * size_t(i)];
  return nullptr;
}

Classifiers::Prediction Classifiers::predict(std::span<const uint64_t> features) const {
  const float* label = find(features[0]);
  if (!label) return {};
  float maxent = 0, logistic = 0;
  for (uint64_t key : features)
    if (const float* weights = find(key)) maxent += weights[0], logistic += weights[1];
  return {1 / (1 + std::exp(-maxent)), 1 / (1 + std::exp(-logistic)), label[2]};
}

}  // namespace ncode::hiero

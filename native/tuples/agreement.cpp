#include "tuples/agreement.h"

#include "corpus/random.h"

namespace ncode {
namespace {

constexpr size_t kUnits = Agreement::kUnits, kWindow = Agreement::kWindow, kWidth = Agreement::kWidth;
constexpr size_t kMiddle = kWindow - 1, kReplacement = 2 * kWindow - 1, kExample = kReplacement + 1;
constexpr float kInitialSpread = 0.04f;

using Units = Vector<kUnits>;

struct Learner {
  std::span<const int32_t> traits;
  std::vector<float> rows;
  float caution;

  // `hidden` has a bit for each word that is to be judged by its general traits alone, as a rare word will be.
  NCODE_VECTORISED void learn(const Word* words, uint64_t hidden, float rate) {
    const auto for_rows = [&](size_t place, size_t distance, auto visit) {
      for (size_t i = hidden >> place & 1 ? kTraits / 2 : 0; i < kTraits; ++i)
        visit(&rows[traits[words[place] * kTraits + i] * kWidth + distance * kUnits]);
    };
    const auto add = [&](Units& sum, size_t place, size_t distance) {
      for_rows(place, distance, [&](const float* row) { add_to(sum, row); });
    };
    const auto for_context = [&](size_t shift, auto visit) {
      for (size_t distance = 0; distance < kWindow; ++distance)
        if (distance != shift) visit(kMiddle + shift - distance, distance);
    };
    // The middle word is seen when it is scored itself, and with each of the words that follow.
    Units right[kWindow] = {}, wrong[kWindow], lead = {}, ones;
    size_t shifts = 0;
    for (; shifts < kWindow && words[kMiddle + shifts - 1] != kEnd; ++shifts) {
      for_context(shifts, [&](size_t place, size_t distance) { add(right[shifts], place, distance); });
      wrong[shifts] = right[shifts];
      add(right[shifts], kMiddle, shifts), add(wrong[shifts], kReplacement, shifts);
      for (size_t i = 0; i < kUnits; ++i) lead[i] += std::max(wrong[shifts][i], 0.f) - std::max(right[shifts][i], 0.f);
    }
    ones.fill(1);
    const float error = 1 / (1 + std::exp(std::min(dot(lead, ones.data()), 20.f)));
    const float down = -rate * (error + caution), up = rate * error;
    for (size_t shift = 0; shift < shifts; ++shift) {
      Units lower, higher, both;
      for (size_t i = 0; i < kUnits; ++i) {
        lower[i] = right[shift][i] > 0 ? down : 0, higher[i] = wrong[shift][i] > 0 ? up : 0;
        both[i] = lower[i] + higher[i];
      }
      const auto move = [&](size_t place, size_t distance, const Units& step) {
        for_rows(place, distance, [&](float* __restrict row) {
          for (size_t i = 0; i < kUnits; ++i) row[i] += step[i];
        });
      };
      move(kMiddle, shift, lower), move(kReplacement, shift, higher);
      for_context(shift, [&](size_t place, size_t distance) { move(place, distance, both); });
    }
  }
};

}  // namespace

std::vector<float> learn_agreement(std::span<const int32_t> traits, std::span<const Word> examples, float rate,
                                   float caution, uint64_t seed) {
  require(!traits.empty() && std::ranges::min(traits) >= 0 &&
              std::ranges::all_of(examples, [&](Word word) { return size_t(word) < traits.size() / kTraits; }),
          "a word has no traits");
  Learner learner{traits, std::vector<float>((std::ranges::max(traits) + size_t{1}) * kWidth), caution};
  Random random(seed);
  for (size_t i = kTraits - 1; i < traits.size(); i += kTraits)
    if (float* row = &learner.rows[traits[i] * kWidth]; !*row)
      std::generate_n(row, kWidth, [&] { return kInitialSpread * (2 * random.uniform() - 1); });
  const size_t count = examples.size() / kExample;
  for (size_t i = 0; i < count; ++i) {
    uint64_t hidden = random.next();
    hidden &= hidden >> 16 & hidden >> 32 & ~(1 << kReplacement);
    hidden |= (hidden >> kMiddle & 1) << kReplacement;
    learner.learn(&examples[i * kExample], hidden, rate * float(count - i) / float(count));
  }
  return std::move(learner.rows);
}

}  // namespace ncode

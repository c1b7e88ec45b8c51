// AdaGrad over hashed weights.
#pragma once

#include <vector>

#include "corpus/random.h"
#include "tuples/weights.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ncode {

struct LearningSettings {
  int linear_bits, row_bits;
  float linear_rate, row_rate;
  uint64_t seed;
};

// Learning touches its tables at random, which is much quicker in large pages.
inline std::vector<float> table_of(size_t size, float value) {
  std::vector<float> table;
  table.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t kPage = 4096;
  if (size > kPage)
    madvise(reinterpret_cast<void*>((reinterpret_cast<uintptr_t>(table.data()) + kPage) & ~(kPage - 1)),
            size * sizeof(float) - kPage, MADV_HUGEPAGE);
#endif
  table.assign(size, value);
  return table;
}

// Weights that each have a step size of their own.
class LinearLearner {
 public:
  LinearLearner(int bits, size_t width, float rate)
      : values(table_of((size_t(1) << bits) + width - 1, 0)),
        squares_(table_of(values.size(), 0.1f)),
        width_(width),
        rate_(rate) {}

  Weights<float> weights() const { return {values, 1, width_, 1}; }
  void expect(size_t place, size_t count) const {
    for (size_t i = 0; i < count; i += 16) prefetch(&values[place + i]);
    prefetch(&values[place + count - 1]), prefetch(&squares_[place]);
  }
  void descend(size_t place, std::span<const float> gradients) {
    float* __restrict row = &values[place], * __restrict squares = &squares_[place];
    const float rate = rate_;
    for (size_t i = 0; i < gradients.size(); ++i) {
      squares[i] += gradients[i] * gradients[i];
      row[i] -= rate * gradients[i] / std::sqrt(squares[i]);
    }
  }

  std::vector<float> values;

 private:
  std::vector<float> squares_;
  size_t width_;
  float rate_;
};

// Rows of N weights with one step size a row.
template <size_t N>
class RowLearner {
 public:
  RowLearner(int bits, float rate, float spread, Random& random)
      : values(table_of(N << bits, 0)), squares_(size_t(1) << bits, 0.01f), rate_(rate) {
    for (float& value : values) value = spread * (2 * random.uniform() - 1);
  }

  Weights<float> weights() const { return {values, N, N, 1}; }
  void expect(std::span<const uint64_t> hashes) const {
    weights().template expect<N>(hashes);
    for (const uint64_t hash : hashes) prefetch(&squares_[hash & (squares_.size() - 1)]);
  }
  void descend(std::span<const uint64_t> hashes, const Vector<N>& gradient, float factor = 1) {
    const float square = factor * factor * dot(gradient, gradient.data()) / N;
    for (const uint64_t hash : hashes) {
      const size_t place = hash & (squares_.size() - 1);
      squares_[place] += square;
      const float step = rate_ * factor / std::sqrt(squares_[place]);
      float* __restrict row = &values[place * N];
      for (size_t i = 0; i < N; ++i) row[i] -= step * gradient[i];
    }
  }

  std::vector<float> values;

 private:
  std::vector<float> squares_;
  float rate_;
};

}  // namespace ncode

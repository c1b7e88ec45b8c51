// AdaGrad over hashed weights.
#pragma once

#include <cstring>
#include <new>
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

// Learning touches its tables at random, which is much quicker in large pages, and if rows begin at cache lines.
template <class T>
struct PageAllocator {
  using value_type = T;
  static constexpr std::align_val_t kPage{4096};

  T* allocate(size_t count) {
    void* memory = ::operator new(count * sizeof(T), kPage);
#ifdef MADV_HUGEPAGE
    madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, size_t) { ::operator delete(memory, kPage); }
  bool operator==(const PageAllocator&) const = default;
};
using WeightTable = std::vector<float, PageAllocator<float>>;

// Weights that each have a step size of their own.
class LinearLearner {
 public:
  LinearLearner(int bits, size_t width, float rate)
      : values((size_t(1) << bits) + width - 1), squares_(values.size(), 0.1f), width_(width), rate_(rate) {}

  Weights<float> weights() const { return {values, 1, width_, 1}; }
  void expect(size_t place, size_t count) const {
    for (size_t i = 0; i < count; i += 16) prefetch(&values[place + i]);
    prefetch(&values[place + count - 1]);
  }
  void expect_descent(size_t place) const { prefetch(&squares_[place]); }

  // It works on copies, which cannot overlap, so that the compiler makes one vector of each.
  template <size_t N>
  void descend(size_t place, const Vector<N>& gradients) {
    Vector<N> row, squares;
    std::memcpy(&row, &values[place], sizeof row), std::memcpy(&squares, &squares_[place], sizeof row);
#pragma GCC unroll 1
    for (size_t i = 0; i < N; ++i) {
      squares[i] += gradients[i] * gradients[i];
      row[i] -= rate_ * gradients[i] / std::sqrt(squares[i]);
    }
    std::memcpy(&values[place], &row, sizeof row), std::memcpy(&squares_[place], &squares, sizeof row);
  }

  WeightTable values;

 private:
  WeightTable squares_;
  size_t width_;
  float rate_;
};

// Rows of N weights with one step size a row.
template <size_t N>
class RowLearner {
 public:
  RowLearner(int bits, float rate, float spread, Random& random)
      : values(N << bits), squares_(size_t(1) << bits, 0.01f), rate_(rate) {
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

  WeightTable values;

 private:
  WeightTable squares_;
  float rate_;
};

}  // namespace ncode

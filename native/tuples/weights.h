// Hashed weights for the discriminative models: floats while they are learned, bytes in a model.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>

#include "corpus/require.h"
#include "corpus/word.h"

// Compiles a function once more with wider vectors, chosen when the program starts. Sums run lane by lane in a fixed
// order, so both versions give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__)
#define NCODE_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define NCODE_VECTORISED
#endif

namespace ncode {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

template <size_t N>
using Vector = std::array<float, N>;

template <size_t N, class T>
void add_to(Vector<N>& sum, const T* __restrict row, float factor = 1) {
  float* __restrict values = sum.data();
  for (size_t i = 0; i < N; ++i) values[i] += factor * float(row[i]);
}

template <size_t N, class T>
float dot(const Vector<N>& vector, const T* row) {
  static_assert(N == 32 || N == 64);
  Vector<N> terms;
  for (size_t i = 0; i < N; ++i) terms[i] = vector[i] * float(row[i]);
  if constexpr (N == 64)
    for (size_t i = 0; i < 32; ++i) terms[i] += terms[i + 32];
  for (size_t i = 0; i < 16; ++i) terms[i] += terms[i + 16];
  for (size_t i = 0; i < 8; ++i) terms[i] += terms[i + 8];
  for (size_t i = 0; i < 4; ++i) terms[i] += terms[i + 4];
  return (terms[0] + terms[2]) + (terms[1] + terms[3]);
}

// The features of one decision.
class Features {
 public:
  template <class... Values>
  void add(Values... values) {
    if (size_ < hashes_.size()) hashes_[size_++] = hash_of(values...);
  }
  uint64_t* begin() { return hashes_.data(); }
  uint64_t* end() { return hashes_.data() + size_; }
  const uint64_t* begin() const { return hashes_.data(); }
  const uint64_t* end() const { return hashes_.data() + size_; }

 private:
  std::array<uint64_t, 64> hashes_;
  uint32_t size_ = 0;
};

// A hash picks a place, and the `width` weights from there on are its row. Places lie `stride` apart.
template <class T>
struct Weights {
  const T* values = nullptr;
  uint64_t mask = 0, stride = 1;
  float scale = 1;

  Weights() = default;
  Weights(std::span<const T> all, size_t stride, size_t width, float scale)
      : values(all.data()), stride(stride), scale(scale) {
    require(all.size() >= width && std::abs(scale) < 1e3f, "a table of weights is damaged");
    mask = std::bit_floor((all.size() - width) / stride + 1) - 1;
  }
  size_t place(uint64_t hash) const { return hash & mask; }
  const T* row(uint64_t hash) const { return values + place(hash) * stride; }

  template <size_t N>
  void expect(std::span<const uint64_t> hashes) const {
    for (const uint64_t hash : hashes)
      for (size_t i = 0; i < N; i += 64 / sizeof(T)) prefetch(row(hash) + i);
  }
  template <size_t N>
  Vector<N> sum(const Features& features) const {
    expect<N>(features);
    std::array<std::conditional_t<std::is_integral_v<T>, int16_t, float>, N> total{};
    for (const uint64_t hash : features) {
      const T* terms = row(hash);
      for (size_t i = 0; i < N; ++i) total[i] += terms[i];
    }
    Vector<N> scaled;
    for (size_t i = 0; i < N; ++i) scaled[i] = scale * float(total[i]);
    return scaled;
  }
};

}  // namespace ncode

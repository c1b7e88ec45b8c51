// Histogram pruning: finds the score that about so many of some scores reach, without sorting them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace ncode {

class Histogram {
 public:
  // No score lies above `best`, and none below `floor` is wanted.
  Histogram(float best, float floor, int32_t wanted)
      : best_(best), floor_(floor), width_(std::clamp(best - floor, 1e-3f, kWidest) / kBins), wanted_(wanted) {}

  // It rises as scores are added. At least the best `wanted` of them reach it.
  float floor() const { return floor_; }

  // For a score that reaches the floor.
  void add(float score) {
    ++counts_[int32_t(std::min((best_ - score) / width_, float(last_)))], ++total_;
    while (total_ - counts_[last_] >= wanted_) {
      total_ -= counts_[last_];
      floor_ = std::max(floor_, best_ - width_ * float(last_--));
    }
  }

 private:
  static constexpr int32_t kBins = 128;
  static constexpr float kWidest = 32;  // one further bin holds all that lies lower

  float best_, floor_, width_;
  int32_t wanted_, total_ = 0, last_ = kBins;
  std::array<int32_t, kBins + 1> counts_{};
};

}  // namespace ncode

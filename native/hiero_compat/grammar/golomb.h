// Exponential Golomb codes, from the lowest bit of each byte up.
#pragma once

#include <bit>
#include <cstring>
#include <vector>

#include "corpus/require.h"

namespace ncode::hiero {

constexpr int kMaxOrder = 24;

// A code is n zeros, a one, and then the n + `order` lower bits of `number` + 2^order.
inline int golomb_length(uint32_t number, int order) {
  return 2 * (int(std::bit_width(number + (uint64_t(1) << order))) - 1) - order + 1;
}

class GolombWriter {
 public:
  explicit GolombWriter(std::vector<uint8_t>& bytes) : bytes_(bytes) {}

  void write(uint32_t number, int order) {
    const uint64_t shifted = number + (uint64_t(1) << order);
    const int width = int(std::bit_width(shifted)) - 1;
    append(uint64_t(1) << (width - order), width - order + 1);
    append(shifted ^ uint64_t(1) << width, width);
  }
  void end_byte() { append(0, -count_ & 7); }

 private:
  void append(uint64_t bits, int count) {
    pending_ |= bits << count_;
    for (count_ += count; count_ >= 8; count_ -= 8, pending_ >>= 8) bytes_.push_back(uint8_t(pending_));
  }

  std::vector<uint8_t>& bytes_;
  uint64_t pending_ = 0;
  int count_ = 0;
};

class GolombReader {
 public:
  GolombReader(std::span<const uint8_t> bytes, size_t first_byte) : bytes_(bytes), position_(8 * first_byte) {}

  uint64_t read(int order) {
    const size_t byte = position_ / 8;
    require(byte < bytes_.size(), "the grammar's codes end early");
    uint64_t bits = 0;
    if (byte + 8 <= bytes_.size())
      std::memcpy(&bits, &bytes_[byte], 8);
    else
      std::memcpy(&bits, &bytes_[byte], bytes_.size() - byte);
    bits >>= position_ % 8;
    const int zeros = std::countr_zero(bits), width = zeros + order;
    require(zeros + 1 + width <= kMaxLength, "a code of the grammar is too long");
    position_ += zeros + 1 + width;
    const uint64_t top = uint64_t(1) << width;
    return (top | (bits >> (zeros + 1) & (top - 1))) - (uint64_t(1) << order);
  }

  static constexpr int kMaxLength = 57;  // what one load holds at any position; enough for numbers below 2^28

 private:
  std::span<const uint8_t> bytes_;
  size_t position_;
};

}  // namespace ncode::hiero

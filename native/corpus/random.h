#pragma once

#include "corpus/word.h"

namespace ncode {

// The same numbers on every platform, which <random>'s distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : seed_(hash_of(seed)) {}
  uint64_t next() { return hash_of(seed_, ++count_, 0); }
  float uniform() { return float(next() >> 40) / float(1 << 24); }

 private:
  uint64_t seed_, count_ = 0;
};

}  // namespace ncode

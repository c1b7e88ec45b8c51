// The trained networks. `ncode/neural/networks.py` defines them, and `ncode/neural/export.py` lays out the arrays.
#pragma once

#include <array>
#include <functional>
#include <string>

#include "neural/matrix.h"
#include "tuples/inventory.h"

namespace ncode {

constexpr size_t kRowsPerWord = 4;

// The features that the networks add, in the order of `ncode.neural.features`.
enum NeuralFeature { kLeftToRight, kRightToLeft, kTupleAlone, kTupleAfter, kTupleBetween, kNeuralFeatures };
using NeuralScores = std::array<float, kNeuralFeatures>;

struct Networks {
  struct Decoder {
    Layer lower, lower_query, upper, upper_query, output;
  };
  struct Classifier {
    Layer hidden, output;
  };
  using ArrayNamed = std::function<std::span<const float>(const std::string&)>;

  Networks(const ArrayNamed& array, std::span<const int32_t> target_rows, const Inventory& inventory, size_t width);

  // Both add an embedding, times `scale`, to `sum`.
  void add_source_word(std::span<const int32_t> rows, float scale, float* sum) const;
  void add_target_word(Word word, float scale, float* sum) const;

  const size_t width;
  const float input_scale;
  const Inventory inventory;
  const std::span<const int32_t> target_rows;
  const std::span<const float> source_table, target_table, length_table, log_frequencies;
  Layer encoders[2], encoder_output;
  Decoder decoders[2];
  Classifier classifiers[3];
};

}  // namespace ncode

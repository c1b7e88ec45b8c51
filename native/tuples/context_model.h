// Chooses among the tuples of a source side from the sentence around it: a softmax over a linear score, whose weights
// belong to that side, plus a low-rank one, through which all sides share what contexts say about target words.
#pragma once

#include "tuples/examples.h"
#include "tuples/inventory.h"

namespace ncode {

constexpr size_t kContextWidth = 32;

// Where a source side stands: its first and last token in the order of the input.
struct Occurrence {
  int32_t side, first, last;
};

class ContextModel {
 public:
  // `scales` belong to the three tables of bytes. `outputs` has a row for each tuple.
  ContextModel(std::span<const int8_t> linear, std::span<const int8_t> inputs, std::span<const int8_t> outputs,
               std::span<const float> scales, const Inventory& inventory);

  // Writes the log probability of each of the side's tuples.
  void score(const Source& source, Occurrence occurrence, float* log_probabilities) const;

 private:
  Weights<int8_t> linear_, inputs_;
  std::span<const int8_t> outputs_;
  float output_scale_;
  std::span<const int32_t> side_starts_;
};

class ContextLearner {
 public:
  ContextLearner(const Inventory& inventory, const WordAttributes& attributes, std::span<const int32_t> target_classes,
                 const LearningSettings& settings);

  // One pass. Labels are rows of (side, first token, last token, tuple).
  void learn(std::span<const Examples> shards);

  std::span<const float> linear() const { return linear_.values; }
  std::span<const float> inputs() const { return inputs_.values; }
  std::vector<float> outputs() const;

 private:
  using Parts = std::array<uint64_t, 4>;  // a tuple's output row is the sum of these shared rows

  void learn_one(const Source& source, Occurrence occurrence, int32_t tuple);

  const Inventory inventory_;
  const WordAttributes attributes_;
  Random random_;
  LinearLearner linear_;
  RowLearner<kContextWidth> inputs_, outputs_;
  std::vector<Parts> parts_;
};

}  // namespace ncode

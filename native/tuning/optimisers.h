// The inner loops of the methods that fit weights to a pool.
#pragma once

#include "tuning/pool.h"

namespace ncode {

struct MiraSteps {
  double gain_scale;  // the margin that one point of the corpus's score is worth
  double max_step;
  std::span<const double> deviations;  // the unit in which each feature is measured; 0 keeps its weight
  std::span<const double> floors;      // the lowest that each weight may become
};

// Hope-fear MIRA (Cherry and Foster 2012) over the sentences in `order`. Returns the mean of the weights after each.
// `weights` is left at their last value.
std::vector<double> mira(const Pool& pool, std::vector<double>& weights, std::span<const int32_t> order,
                         MiraSteps steps);

// The metric along `weights + step * direction` (Och 2003). `scores[i]` holds between `steps[i - 1]` and `steps[i]`;
// the first and last intervals are unbounded.
struct ErrorSurface {
  std::vector<double> steps, scores;
};
ErrorSurface line_search(const Pool& pool, std::span<const double> weights, std::span<const double> direction);

}  // namespace ncode

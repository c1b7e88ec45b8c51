// The arithmetic of the networks. Sums run lane by lane in a fixed order, so every processor gives the same bits.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ncode {

// Rows of equal length, end to end.
using Rows = std::vector<float>;

// A linear layer. Its outputs are cut into panels; a panel holds a row of weights for each input, then the biases.
class Layer {
 public:
  static constexpr size_t kPanel = 16;

  Layer() = default;
  Layer(std::span<const float> panels, size_t inputs, size_t outputs);
  Rows operator()(const Rows& inputs) const;

 private:
  std::span<const float> panels_;
  size_t inputs_ = 0, outputs_ = 0;
};

// Every `width` is a multiple of `Layer::kPanel`.
float dot(const float* left, const float* right, size_t width);
void add_scaled(float* sum, const float* values, float scale, size_t width);
void normalise(float* values, size_t width);
float log_sum_exp(const float* values, size_t width);
// `gates` are in PyTorch's order: input, forget, cell, output.
void lstm_cell(const float* gates, float* cell, float* hidden, size_t width);
// Adds to `context` the mean of the rows of `source`, weighted by the softmax of their scaled products with `query`.
void attend(const float* query, const Rows& source, float* context, size_t width);

}  // namespace ncode

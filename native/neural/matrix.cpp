#include "neural/matrix.h"

#include "tuples/weights.h"

namespace ncode {
namespace {

constexpr size_t kLanes = 8;
using Lanes = float __attribute__((vector_size(4 * kLanes), aligned(4), may_alias));

template <size_t kRows>
void multiply_panel(const float* panel, const float* in, size_t inputs, float* out, size_t outputs) {
  const auto* weights = reinterpret_cast<const Lanes*>(panel);
  Lanes low[kRows], high[kRows];
  for (size_t row = 0; row < kRows; ++row) low[row] = weights[2 * inputs], high[row] = weights[2 * inputs + 1];
  for (size_t i = 0; i < inputs; ++i)
    for (size_t row = 0; row < kRows; ++row) {
      low[row] += in[row * inputs + i] * weights[2 * i];
      high[row] += in[row * inputs + i] * weights[2 * i + 1];
    }
  for (size_t row = 0; row < kRows; ++row) {
    auto* sums = reinterpret_cast<Lanes*>(out + row * outputs);
    sums[0] = low[row], sums[1] = high[row];
  }
}

NCODE_VECTORISED void multiply(const float* panel, const float* in, size_t rows, size_t inputs, float* out,
                               size_t outputs) {
  for (size_t column = 0; column < outputs; column += Layer::kPanel, panel += (inputs + 1) * Layer::kPanel)
    for (size_t row = 0; row < rows; row += 4) {
      const float* from = in + row * inputs;
      float* to = out + row * outputs + column;
      if (rows - row >= 4) multiply_panel<4>(panel, from, inputs, to, outputs);
      if (rows - row == 3) multiply_panel<3>(panel, from, inputs, to, outputs);
      if (rows - row == 2) multiply_panel<2>(panel, from, inputs, to, outputs);
      if (rows - row == 1) multiply_panel<1>(panel, from, inputs, to, outputs);
    }
}

// Within a few units of the last place. The library's is neither vectorised nor the same everywhere.
inline float exponential(float value) {
  constexpr float kRounder = 12582912;  // adding it leaves a whole number in the low bits
  const uint32_t bits = std::bit_cast<uint32_t>(value), largest = std::bit_cast<uint32_t>(80.0f);
  const float x = std::bit_cast<float>((bits & 0x80000000) | std::min(bits & 0x7FFFFFFF, largest));
  const float shifted = x * 1.44269504f + kRounder, power = shifted - kRounder;
  const float r = x - power * 0.693359375f + power * 2.12194440e-4f;
  const float series =
      1 + r * (1 + r * (0.5f + r * (1 / 6.0f + r * (1 / 24.0f + r * (1 / 120.0f + r * (1 / 720.0f))))));
  return series * std::bit_cast<float>((std::bit_cast<uint32_t>(shifted) + 127) << 23);
}
inline float sigmoid(float value) { return 1 / (1 + exponential(-value)); }
inline float hyperbolic_tangent(float value) { return 2 * sigmoid(2 * value) - 1; }

template <class Term>
float sum_of(size_t width, Term term) {
  float sums[Layer::kPanel] = {}, sum = 0;
  for (size_t i = 0; i < width; i += Layer::kPanel)
#pragma GCC unroll 1
    for (size_t lane = 0; lane < Layer::kPanel; ++lane) sums[lane] += term(i + lane);
  for (const float each : sums) sum += each;
  return sum;
}

}  // namespace

Layer::Layer(std::span<const float> panels, size_t inputs, size_t outputs)
    : panels_(panels), inputs_(inputs), outputs_(outputs) {
  require(outputs % kPanel == 0 && panels.size() == (inputs + 1) * outputs, "a network's layer has the wrong size");
}

Rows Layer::operator()(const Rows& inputs) const {
  Rows outputs(inputs.size() / inputs_ * outputs_);
  multiply(panels_.data(), inputs.data(), inputs.size() / inputs_, inputs_, outputs.data(), outputs_);
  return outputs;
}

NCODE_VECTORISED float dot(const float* left, const float* right, size_t width) {
  const auto *a = reinterpret_cast<const Lanes*>(left), *b = reinterpret_cast<const Lanes*>(right);
  Lanes low = {}, high = {};
  for (size_t i = 0; i < width / kLanes; i += 2) low += a[i] * b[i], high += a[i + 1] * b[i + 1];
  low += high;
  return ((low[0] + low[4]) + (low[1] + low[5])) + ((low[2] + low[6]) + (low[3] + low[7]));
}

NCODE_VECTORISED void add_scaled(float* sum, const float* values, float scale, size_t width) {
  for (size_t i = 0; i < width; ++i) sum[i] += scale * values[i];
}

NCODE_VECTORISED void normalise(float* values, size_t width) {
  const float mean = sum_of(width, [&](size_t i) { return values[i]; }) / float(width);
  for (size_t i = 0; i < width; ++i) values[i] -= mean;
  const float scale = 1 / std::sqrt(dot(values, values, width) / float(width) + 1e-5f);
  for (size_t i = 0; i < width; ++i) values[i] *= scale;
}

NCODE_VECTORISED float log_sum_exp(const float* values, size_t width) {
  const float most = *std::max_element(values, values + width);
  return most + std::log(sum_of(width, [&](size_t i) { return exponential(values[i] - most); }));
}

NCODE_VECTORISED void lstm_cell(const float* gates, float* cell, float* hidden, size_t width) {
  for (size_t i = 0; i < width; ++i)
    cell[i] = sigmoid(gates[width + i]) * cell[i] + sigmoid(gates[i]) * hyperbolic_tangent(gates[2 * width + i]);
  for (size_t i = 0; i < width; ++i) hidden[i] = sigmoid(gates[3 * width + i]) * hyperbolic_tangent(cell[i]);
}

void attend(const float* query, const Rows& source, float* context, size_t width) {
  std::vector<float> weights(source.size() / width);
  for (size_t i = 0; i < weights.size(); ++i) weights[i] = dot(query, &source[i * width], width);
  const float most = std::ranges::max(weights), scale = 1 / std::sqrt(float(width));
  float sum = 0;
  // Weights too small to matter would make denormal products, which are slow.
  for (float& weight : weights) sum += weight = exponential(std::max(scale * (weight - most), -30.0f));
  for (size_t i = 0; i < weights.size(); ++i) add_scaled(context, &source[i * width], weights[i] / sum, width);
}

}  // namespace ncode

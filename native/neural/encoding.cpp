#include "neural/encoding.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ncode {
namespace {

constexpr size_t kCommonWords = 200;

Rows encode(const Networks& networks, std::span<const int32_t> rows) {
  const size_t width = networks.width, length = rows.size() / kRowsPerWord;
  Rows words(length * width), both(2 * length * width);
  for (size_t i = 0; i < length; ++i)
    networks.add_source_word(rows.subspan(i * kRowsPerWord, kRowsPerWord), networks.input_scale, &words[i * width]);
  for (size_t direction = 0; direction < 2; ++direction) {
    Rows input(2 * width), cell(width);  // the input is the word, then the last hidden state
    for (size_t step = 0; step < length; ++step) {
      const size_t i = direction ? length - 1 - step : step;
      std::copy_n(&words[i * width], width, input.data());
      lstm_cell(networks.encoders[direction](input).data(), cell.data(), &input[width], width);
      std::copy_n(&input[width], width, &both[(2 * i + direction) * width]);
    }
  }
  Rows states = networks.encoder_output(both);
  add_scaled(states.data(), words.data(), 1, states.size());
  for (size_t i = 0; i < length; ++i) normalise(&states[i * width], width);
  return states;
}

std::vector<Word> shortlist_of(const Networks& networks, std::span<const Word> words) {
  const Inventory& inventory = networks.inventory;
  std::vector<Word> list(std::min(kCommonWords, networks.log_frequencies.size()));
  std::iota(list.begin(), list.end(), 0);
  for (const Word word : words)
    for (int64_t part = 0; part < 3; ++part)
      if (const auto side = inventory.narrowed(inventory.everything(), 3 * int64_t(word) + part);
          inventory.is_side(side))
        for (int32_t tuple = inventory.side_starts[side.first]; tuple < inventory.side_starts[side.first + 1]; ++tuple)
          for (const Word target : inventory.target(tuple))
            if (size_t(target) >= kCommonWords) list.push_back(target);
  std::ranges::sort(list);
  list.erase(std::unique(list.begin(), list.end()), list.end());
  return list;
}

}  // namespace

Encoding::Encoding(const Networks& model, std::span<const Word> words, std::span<const int32_t> rows)
    : networks(model), states(encode(model, rows)), shortlist_(shortlist_of(model, words)) {
  const size_t width = networks.width, columns = (shortlist_.size() / Layer::kPanel + 1) * Layer::kPanel;
  panels_.resize((width + 1) * columns);
  for (size_t column = 0; column < columns; ++column) {
    Rows weights(width + 1);
    weights[width] = -1e30f;  // the bias of padding
    if (column < shortlist_.size()) {
      networks.add_target_word(shortlist_[column], 1, weights.data());
      weights[width] = networks.log_frequencies[shortlist_[column]];
    }
    float* first = &panels_[column / Layer::kPanel * (width + 1) * Layer::kPanel + column % Layer::kPanel];
    for (size_t i = 0; i <= width; ++i) first[i * Layer::kPanel] = weights[i];
  }
  logits_ = Layer(panels_, width, columns);
}

std::vector<float> Encoding::normalisers(const Rows& outputs) const {
  const Rows logits = logits_(outputs);
  const size_t columns = panels_.size() / (networks.width + 1);
  std::vector<float> sums;
  for (size_t start = 0; start < logits.size(); start += columns) sums.push_back(log_sum_exp(&logits[start], columns));
  return sums;
}

float Encoding::log_probability(const float* output, float normaliser, Word word) const {
  Rows embedding(networks.width);
  networks.add_target_word(word, 1, embedding.data());
  const float odds = dot(output, embedding.data(), networks.width) + networks.log_frequencies[word] - normaliser;
  if (std::ranges::binary_search(shortlist_, word)) return odds;
  return std::min(odds, 0.0f) - std::log1p(std::exp(-std::abs(odds)));
}

}  // namespace ncode

#include "neural/networks.h"

#include <cmath>

#include "corpus/require.h"

namespace ncode {
namespace {

void add_rows(std::span<const float> table, std::span<const int32_t> rows, float scale, float* sum, size_t width) {
  for (const int32_t row : rows) {
    require(size_t(row) < table.size() / width, "a word's embedding lies outside the table");
    add_scaled(sum, &table[row * width], scale, width);
  }
}

}  // namespace

Networks::Networks(const ArrayNamed& array, std::span<const int32_t> rows, const Inventory& tuples, size_t size)
    : width(size),
      input_scale(std::sqrt(float(size)) / 2),
      inventory(tuples),
      target_rows(rows),
      source_table(array("source_table")),
      target_table(array("target_table")),
      length_table(array("length_table")),
      log_frequencies(array("log_frequencies")) {
  require(width && width <= length_table.size(), "the networks have an impossible width");
  require(rows.size() == kRowsPerWord * log_frequencies.size(), "the networks' target words are incomplete");
  const auto layer = [&](const std::string& name, size_t inputs, size_t outputs) {
    return Layer(array(name), inputs * width, outputs * width);
  };
  encoders[0] = layer("encoder", 2, 4), encoders[1] = layer("encoder_reverse", 2, 4);
  encoder_output = layer("encoder_output", 2, 1);
  for (size_t i = 0; i < std::size(decoders); ++i) {
    const std::string name = "decoders." + std::to_string(i);
    decoders[i] = {layer(name + ".lower", 2, 4), layer(name + ".lower_query", 1, 1), layer(name + ".upper", 3, 4),
                   layer(name + ".upper_query", 1, 1), layer(name + ".output", 3, 1)};
  }
  for (size_t i = 0; i < std::size(classifiers); ++i) {
    const std::string name = "classifiers." + std::to_string(i);
    classifiers[i] = {layer(name + ".hidden", i + 1, 1), layer(name + ".output", 1, 1)};
  }
}

void Networks::add_source_word(std::span<const int32_t> rows, float scale, float* sum) const {
  add_rows(source_table, rows, scale, sum, width);
}

void Networks::add_target_word(Word word, float scale, float* sum) const {
  require(size_t(word) < log_frequencies.size(), "a tuple has a word that the networks do not know");
  add_rows(target_table, target_rows.subspan(word * kRowsPerWord, kRowsPerWord), scale, sum, width);
}

}  // namespace ncode

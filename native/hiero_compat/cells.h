// Which spans of a lattice have a cell of the chart (Dyer, Muresan and Resnik 2008).
#pragma once

#include "hiero_compat/scorer.h"

namespace ncode::hiero {

// Two states have a cell if a path of at most `max_span` words joins them. Cells are numbered by their end, and then
// by falling start, so a cell comes after all those inside it.
class Cells {
 public:
  static constexpr int32_t kNone = -1;

  struct Cell {
    Span states;
    int32_t length;  // of the shortest such path
    float score;     // of the best one's arcs

    // What features of length and of syntax see. In a sentence it equals `states`.
    Span words() const { return {states.start, states.start + length}; }
  };

  void assign(const Source& source, const Scorer& scorer, int max_span);

  int32_t last_state() const { return int32_t(first_cell_.size()) - 2; }
  size_t size() const { return cells_.size(); }
  const Cell& operator[](int32_t cell) const { return cells_[cell]; }
  Span ending_at(int32_t state) const { return {first_cell_[state], first_cell_[state + 1]}; }
  int32_t find(Span states) const;
  std::span<const int32_t> tokens_into(int32_t state) const {
    return {by_end_.data() + first_token_[state], by_end_.data() + first_token_[state + 1]};
  }

  // How far the best path through a state or a cell falls short of the best of all, by the arcs' scores alone.
  float cost(int32_t state) const { return cost_of(forward_[state] + backward_[state]); }
  float cost(const Cell& cell) const {
    return cost_of(forward_[cell.states.start] + cell.score + backward_[cell.states.end]);
  }

 private:
  float cost_of(double score) const { return float(std::max(0.0, backward_[0] - score)); }

  std::vector<Cell> cells_, candidates_;
  std::vector<int32_t> first_cell_, first_token_, by_end_;
  std::vector<double> forward_, backward_;
};

}  // namespace ncode::hiero

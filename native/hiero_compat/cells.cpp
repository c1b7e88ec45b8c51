#include "hiero_compat/cells.h"

#include <cmath>
#include <numeric>

namespace ncode::hiero {

void Cells::assign(const Source& source, const Scorer& scorer, int max_span) {
  const int32_t states = std::ranges::max(source.ends) + 1;
  std::vector<float> scores(source.size());
  first_token_.assign(states + 2, 0), by_end_.resize(source.size());
  for (int32_t end : source.ends) ++first_token_[end + 2];
  std::partial_sum(first_token_.begin(), first_token_.end(), first_token_.begin());
  forward_.assign(states, -INFINITY), backward_.assign(states, -INFINITY);
  forward_.front() = backward_.back() = 0;
  for (int32_t token = 0; token < source.size(); ++token) {
    const int32_t start = source.starts[token], end = source.ends[token];
    by_end_[first_token_[end + 1]++] = token;
    scores[token] = scorer.token_score(source, token);
    forward_[end] = std::max(forward_[end], forward_[start] + scores[token]);
  }
  for (int32_t token = source.size(); token-- > 0;) {
    double& best = backward_[source.starts[token]];
    best = std::max(best, scores[token] + backward_[source.ends[token]]);
  }

  cells_.clear(), first_cell_.assign(2, 0);
  for (int32_t end = 1; end < states; ++end) {
    require(std::isfinite(forward_[end] + backward_[end]), "a state lies on no path with a finite score");
    candidates_.clear();
    for (int32_t token : tokens_into(end)) {
      candidates_.push_back({{source.starts[token], end}, 1, scores[token]});
      const Span before = ending_at(source.starts[token]);
      for (int32_t k = before.start; k < before.end; ++k)
        if (const Cell& cell = cells_[k]; cell.length < max_span)
          candidates_.push_back({{cell.states.start, end}, cell.length + 1, cell.score + scores[token]});
    }
    std::ranges::sort(candidates_, std::greater(), &Cell::states);
    for (const Cell& cell : candidates_) {
      if (cells_.empty() || cells_.back().states != cell.states) cells_.push_back(cell);
      cells_.back().length = std::min(cells_.back().length, cell.length);
      cells_.back().score = std::max(cells_.back().score, cell.score);
    }
    first_cell_.push_back(int32_t(cells_.size()));
  }
}

int32_t Cells::find(Span states) const {
  const Span run = ending_at(states.end);
  // It is in this place if all later states have a cell too, as in a sentence.
  if (const int32_t last = run.start + states.size() - 1; last < run.end && cells_[last].states == states) return last;
  const auto first = cells_.begin() + run.start, last = cells_.begin() + run.end;
  const auto found = std::ranges::lower_bound(first, last, states, std::greater(), &Cell::states);
  return found != last && found->states == states ? int32_t(found - cells_.begin()) : kNone;
}

}  // namespace ncode::hiero

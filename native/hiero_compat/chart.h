// CYK+ (Chappelier and Rajman 1998) over the prefix tree, with cube pruning in each cell and glue rules on top.
#pragma once

#include "hiero_compat/cube_pruning.h"

namespace ncode::hiero {

// The search settings of the same names; margins are in the units of the model's score.
struct Pruning {
  int beam, max_span, label_limit, cell_limit, history;
  float label_margin, cell_margin;
};

class Chart {
 public:
  // Fills the forest, whose last item is then the goal.
  void parse(const Scorer& scorer, const Boundaries& boundaries, const Pruning& pruning, std::span<const Word> words,
             const Syntax& syntax, bool alternatives, Forest& forest);

 private:
  // A prefix of source sides that matches a span. Labels are matched later, for whole source sides only.
  struct Dotted {
    int32_t node, previous;
    Span gap;  // the last symbol's, if that is a gap
  };
  struct Labelled {
    int32_t label;
    Forest::List items;
  };
  struct Cell {
    Span dotted{}, labels{};              // runs of `dotted_` and of `labelled_`, which is sorted by label
    std::array<Forest::List, 2> kinds{};  // all items labelled X, and all others
  };
  struct Match {
    const SourceSide* side;
    int32_t placement;
    int gaps;
  };

  Cell& cell(Span span) { return cells_[span.index(width_)]; }
  void fill(Span span);
  void advance(Span prefixes, int32_t symbol, Span gap);
  void match(Span span, int32_t dotted);
  void build(Span span, bool unknown);
  void add_cubes(const RuleGroups& groups, const Match& match, int gap, uint32_t first_group, uint32_t last_group);
  void rank_items(Span span, size_t first_item);
  void glue(int32_t end);

  const Scorer* scorer_ = nullptr;
  const Syntax* syntax_ = nullptr;
  Pruning pruning_{};
  std::span<const Word> words_;
  Forest* forest_ = nullptr;
  int32_t width_ = 0;
  CubePruner cubes_;
  std::vector<Cell> cells_;
  std::vector<Dotted> dotted_;
  std::vector<Labelled> labelled_;
  std::vector<Forest::List> prefixes_;  // by end: the translations of the sentence so far
  std::vector<Match> matches_;
  std::vector<Forest::Ranked> sorted_;
  std::array<Forest::List, kMaxSourceSymbols> fillers_;
};

}  // namespace ncode::hiero

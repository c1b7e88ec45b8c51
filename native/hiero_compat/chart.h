// CYK+ (Chappelier and Rajman 1998) over the prefix tree, with cube pruning in each cell and glue rules on top.
#pragma once

#include "hiero_compat/cells.h"
#include "hiero_compat/cube_pruning.h"

namespace ncode::hiero {

// The search settings of the same names; margins are in the units of the model's score.
struct Pruning {
  struct Limit {
    int count;
    float margin;
  };

  int beam, max_span, history;
  Limit cell;
  std::vector<Limit> labels;  // of glue, then by label

  const Limit& of(int32_t label) const { return labels[std::max(label, kPrefix) - kPrefix]; }
};

class Chart {
 public:
  // Fills the forest, whose last item is then the goal.
  void parse(const Scorer& scorer, const Boundaries& boundaries, const Pruning& pruning, const Source& source,
             std::span<const OptionRule> option_rules, bool alternatives, Forest& forest);

 private:
  // A prefix of source sides that matches a span. Labels are matched later, for whole source sides only.
  struct Dotted {
    int32_t node, previous;
    int32_t last;  // what the last symbol matched: a token, or `~cell` for a gap
  };
  struct Labelled {
    int32_t label;
    Forest::List items;
  };
  struct Contents {
    Span dotted{}, labels{};                // runs of `dotted_` and of `labelled_`, which is sorted by label
    std::array<Forest::List, 2> by_beam{};  // all items labelled X, and all others
  };
  struct Match {
    const SourceSide* side;
    int32_t placement;
    std::array<int32_t, kMaxSourceSymbols> cells;  // of the gaps
    int gaps;
  };

  void fill(int32_t cell);
  void advance(Span prefixes, int32_t symbol, int32_t matched);
  void match(int32_t cell, int32_t dotted);
  bool translates_alone(const Match& match);
  void copy(int32_t cell, int32_t token);
  void place_options(int32_t cell);
  void build(int32_t cell);
  void add_cubes(const RuleGroups& groups, const Match& match, int gap, uint32_t first_group, uint32_t last_group);
  void rank_items(int32_t cell, size_t first_item);
  void glue(int32_t end);

  const Scorer* scorer_ = nullptr;
  const Source* source_ = nullptr;
  std::span<const OptionRule> option_rules_;
  Syntax syntax_;
  const Pruning* pruning_ = nullptr;
  Forest* forest_ = nullptr;
  CubePruner cubes_;
  Cells cells_;
  std::vector<Contents> contents_;  // by cell
  std::vector<Dotted> dotted_;
  std::vector<Labelled> labelled_;
  std::vector<Forest::List> prefixes_;  // by state: the translations of the source so far
  std::vector<Match> matches_;
  std::vector<int32_t> unknown_;                                // the placements of words that are to be copied
  std::vector<std::pair<const ScoredRule*, int32_t>> options_;  // with their placements
  std::vector<Forest::Ranked> sorted_;
  std::array<Forest::List, kMaxSourceSymbols> fillers_;
};

}  // namespace ncode::hiero

#include "hiero_compat/decoder.h"

#include "hiero_compat/second_pass.h"

namespace ncode::hiero {
namespace {

// The part of a forest that leads to its goal.
class ChartGraph : public SearchGraph {
 public:
  ChartGraph(const Scorer& scorer, const Boundaries& boundaries, Source source, const Forest& forest)
      : scorer_(scorer), boundaries_(boundaries), source_(std::move(source)), gaps_(forest.gaps) {
    feature_count = int32_t(scorer.feature_count());
    nested = true;
    std::vector<int32_t> node(forest.items.size());
    const std::vector<float> costs = forest.max_marginal_costs();
    for (size_t item = 0; item < node.size(); ++item) {
      if (costs[item] == INFINITY) continue;
      node[item] = add_node();
      node_boundaries_.insert(node_boundaries_.end(), forest.boundary(item), forest.boundary(item + 1));
      for (int32_t e = forest.items[item].last_edge; e >= 0; e = forest.edges[e].previous)
        copy_edge(forest, forest.edges[e], node[item], node);
    }
  }

  void describe(size_t index, EdgeDetail& detail) const override {
    const auto& [rule, placement] = uses_[index];
    const Span span = placement.span;
    const std::span<const Span> gaps(gaps_.data() + placement.first_gap, rule->id >= 0 ? rule->gaps : 0);
    detail.id = rule->id;
    detail.listed = rule->id != kBoundaryRule;
    detail.notes = {rule->source, rule->label, span.start, span.end};
    if (rule->id == kUnknownRule) detail.tokens = {span.start}, detail.links = {{span.start, 0}};
    if (rule->id >= 0) add_tokens(scorer_.grammar().rule(rule->source, rule->id), span, gaps, detail);

    const uint32_t* fillers[kMaxSourceSymbols];
    for (int k = 0; k < rule->gaps; ++k)
      fillers[k] = &node_boundaries_[tails[edges[index].first_tail + k] * boundaries_.width()];
    for (size_t model = 0; model < scorer_.models().size(); ++model)
      detail.features[model] += boundaries_.added_by(model, rule->target(), fillers);
    scorer_.add_features(*rule, source_.syntax(), span, gaps, detail.features);
  }

 private:
  struct Use {
    const ScoredRule* rule;
    Forest::Placement placement;
  };

  void copy_edge(const Forest& forest, const Forest::Edge& edge, int32_t head, const std::vector<int32_t>& node) {
    const Use use{edge.rule, forest.placements[edge.placement]};
    const auto first_symbol = uint32_t(symbols.size()), first_tail = uint32_t(tails.size());
    for (int32_t tail : forest.tails_of(edge)) tails.push_back(node[tail]);
    for (Word symbol : use.rule->target())
      if (symbol < 0)
        symbols.push_back({Symbol::kTail, gap_index(symbol)});
      else if (use.rule->id == kUnknownRule)
        symbols.push_back({Symbol::kCopy, use.placement.span.start});
      else if (use.rule->id != kBoundaryRule)
        symbols.push_back({Symbol::kWord, symbol});
    edges.push_back(
        {head, edge.score, first_tail, use.rule->gaps, first_symbol, uint32_t(symbols.size()) - first_symbol});
    uses_.push_back(use);
  }

  static void add_tokens(const Rule& rule, Span span, std::span<const Span> gaps, EdgeDetail& detail) {
    int32_t position = span.start;
    for (size_t i = 0, gap = 0; i < rule.source.size(); ++i) {
      if (rule.source[i] == kGap) {
        position = gaps[gap++].end;
        continue;
      }
      for (size_t j = 0; j < rule.target.size(); ++j)
        if (rule.target[j] >= 0 && rule.links[j] >> i & 1) detail.links.emplace_back(position, int32_t(j));
      detail.tokens.push_back(position++);
    }
  }

  const Scorer& scorer_;
  const Boundaries& boundaries_;
  Source source_;
  std::vector<Span> gaps_;
  std::vector<uint32_t> node_boundaries_;
  std::vector<Use> uses_;  // by edge
};

struct Scratch {
  Chart chart;
  Forest forest, fine;
};

void check(const Source& source, int max_span) {
  const size_t size = source.words.size(), entries = size * source.syntax().width;
  const bool parsed = !source.labels.empty() || !source.indicators.empty();
  if (parsed && (size_t(source.syntax().width) < std::min<size_t>(size, max_span) ||
                 (!source.labels.empty() && source.labels.size() != entries) ||
                 (!source.indicators.empty() && source.indicators.size() != entries)))
    throw std::invalid_argument("the tables of spans do not fit the sentence");
}

}  // namespace

Decoder::Decoder(const Scorer& scorer, Pruning pruning)
    : scorer_(scorer), pruning_(pruning), full_(scorer.models(), 0), first_pass_(scorer.models(), pruning.history) {
  if (pruning.beam < 1 || pruning.max_span < 1) throw std::invalid_argument("the beam and the span must be positive");
}

std::unique_ptr<SearchGraph> Decoder::search(Source source, bool alternatives) const {
  check(source, pruning_.max_span);
  thread_local Scratch scratch;
  auto& [chart, forest, fine] = scratch;
  const bool twice = first_pass_.shortened();
  chart.parse(scorer_, first_pass_, pruning_, source.words, source.syntax(), alternatives || twice, forest);
  if (twice) second_pass(scorer_, full_, pruning_, forest, alternatives, fine);
  return std::make_unique<ChartGraph>(scorer_, full_, std::move(source), twice ? fine : forest);
}

}  // namespace ncode::hiero

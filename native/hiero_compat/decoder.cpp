#include "hiero_compat/decoder.h"

#include "hiero_compat/second_pass.h"

namespace ncode::hiero {
namespace {

// The part of a forest that leads to its goal.
class ChartGraph : public SearchGraph {
 public:
  ChartGraph(const Scorer& scorer, const Boundaries& boundaries, Source source, std::vector<OptionRule> option_rules,
             const Forest& forest)
      : scorer_(scorer),
        boundaries_(boundaries),
        source_(std::move(source)),
        option_rules_(std::move(option_rules)),
        gaps_(forest.gaps),
        tokens_(forest.tokens) {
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
    const auto& [rule, placement] = applications_[index];
    const int32_t* tokens = tokens_.data() + placement.first_token;
    const std::span<const Span> gaps(gaps_.data() + placement.first_gap, rule->id >= 0 ? rule->gaps : 0);
    detail.id = rule->id;
    detail.listed = rule->id != kBoundaryRule && rule->id != kRestOfTerm;
    detail.notes = {rule->source, rule->label, placement.states.start, placement.states.end};
    if (rule->id == kUnknownRule) detail.tokens = {*tokens}, detail.links = {{*tokens, 0}};
    if (is_option(rule->id)) describe_option(source_.constraints.option(rule->id), detail);
    if (rule->id >= 0) add_tokens(scorer_.stored(*rule), tokens, detail);
    for (int32_t token : detail.tokens) scorer_.add_token_features(source_, token, detail.features);

    const uint32_t* fillers[kMaxSourceSymbols];
    for (int k = 0; k < rule->gaps; ++k)
      fillers[k] = &node_boundaries_[tails[edges[index].first_tail + k] * boundaries_.width()];
    for (size_t model = 0; model < scorer_.models().size(); ++model)
      detail.features[model] += boundaries_.added_by(model, rule->target(), fillers);
    scorer_.add_features(*rule, source_.syntax(), placement.words, gaps, detail.features);
  }

 private:
  struct Application {
    const ScoredRule* rule;
    Forest::Placement placement;
  };

  void copy_edge(const Forest& forest, const Forest::Edge& edge, int32_t head, const std::vector<int32_t>& node) {
    const Application applied{edge.rule, forest.placements[edge.placement]};
    const auto first_symbol = uint32_t(symbols.size()), first_tail = uint32_t(tails.size());
    for (int32_t tail : forest.tails_of(edge)) tails.push_back(node[tail]);
    if (is_option(applied.rule->id)) write_option(source_.constraints.option(applied.rule->id), symbols);
    copies_.assign(is_option(applied.rule->id) ? 0 : applied.rule->length, Admission::kNoCopy);
    if (applied.rule->id == kUnknownRule) copies_[0] = tokens_[applied.placement.first_token];
    if (applied.rule->id >= 0)
      forest.admission(source_.constraints, edge.placement).admits(*applied.rule, false, copies_.data());
    for (size_t j = 0; j < copies_.size(); ++j)
      if (const Word symbol = applied.rule->symbols[j]; symbol < 0)
        symbols.push_back({Symbol::kTail, gap_index(symbol)});
      else if (copies_[j] != Admission::kNoCopy)
        symbols.push_back({Symbol::kCopy, copies_[j]});
      else if (applied.rule->id != kBoundaryRule)
        symbols.push_back({Symbol::kWord, symbol});
    edges.push_back(
        {head, edge.score, first_tail, applied.rule->gaps, first_symbol, uint32_t(symbols.size()) - first_symbol});
    applications_.push_back(applied);
  }

  void describe_option(const TranslationOption& option, EdgeDetail& detail) const {
    for (int32_t token = option.tokens.first; token < option.tokens.end; ++token) {
      detail.tokens.push_back(token);
      for (int32_t j = 0; j < std::ssize(option.target); ++j)
        if (option.is_linked(token, j)) detail.links.emplace_back(token, j);
    }
    scorer_.add_option_features(option, detail.features);
  }

  static void add_tokens(const Rule& rule, const int32_t* tokens, EdgeDetail& detail) {
    for (size_t i = 0; i < rule.source.size(); ++i) {
      if (rule.source[i] == kGap) continue;
      for (size_t j = 0; j < rule.target.size(); ++j)
        if (rule.target[j] >= 0 && rule.links[j] >> i & 1) detail.links.emplace_back(*tokens, int32_t(j));
      detail.tokens.push_back(*tokens++);
    }
  }

  const Scorer& scorer_;
  const Boundaries& boundaries_;
  Source source_;
  std::vector<OptionRule> option_rules_;  // edges point into it
  std::vector<Span> gaps_;
  std::vector<int32_t> tokens_, copies_;
  std::vector<uint32_t> node_boundaries_;
  std::vector<Application> applications_;  // by edge
};

struct Scratch {
  Chart chart;
  Forest forest, fine;
};

void check(const Source& source, size_t input_features, int max_span) {
  const size_t size = source.words.size();
  require(size > 0 && source.starts.size() == size && source.ends.size() == size &&
              source.features.size() % size == 0 && source.features.size() <= size * input_features,
          "every arc needs a start, an end and equally many scores");
  require(source.constraints.size() == source.size(), "the constraints are those of another source");
  const Syntax syntax = source.syntax();
  for (int32_t i = 0; i < source.size(); ++i) {
    const int32_t start = source.starts[i], end = source.ends[i];
    require(start >= (i ? source.starts[i - 1] : 0) && start < end && end <= source.size(),
            "arcs must be sorted by their start and lead to a higher state");
    require((!syntax.width && !source.constraints.limits_order()) || (start == i && end == i + 1),
            "only a sentence can have a tree or zones");
  }
  for (const auto& table : {syntax.labels, syntax.indicators})
    require(table.empty() || (table.size() == size * syntax.width && syntax.width >= std::min(source.size(), max_span)),
            "the tables of spans do not fit the sentence");
}

}  // namespace

Decoder::Decoder(const Scorer& scorer, Pruning pruning)
    : scorer_(scorer), pruning_(pruning), full_(scorer.models(), 0), first_pass_(scorer.models(), pruning.history) {
  require(pruning.beam > 0 && pruning.max_span > 0, "the beam and the span must be positive");
  require(pruning.labels.size() == 1 + size_t(scorer.grammar().shape().label_count), "every label needs its limits");
}

std::unique_ptr<SearchGraph> Decoder::search(Source source, bool alternatives) const {
  check(source, scorer_.layout().inputs.size(), pruning_.max_span);
  thread_local Scratch scratch;
  auto& [chart, forest, fine] = scratch;
  const bool twice = first_pass_.shortened();
  std::vector<OptionRule> option_rules = scorer_.option_rules(source, pruning_.max_span);
  chart.parse(scorer_, first_pass_, pruning_, source, option_rules, alternatives || twice, forest);
  if (twice) second_pass(scorer_, full_, pruning_, forest, alternatives, fine);
  return std::make_unique<ChartGraph>(scorer_, full_, std::move(source), std::move(option_rules),
                                      twice ? fine : forest);
}

}  // namespace ncode::hiero

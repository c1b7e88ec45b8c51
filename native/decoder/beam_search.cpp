// Runs the search and presents what it kept as a search graph.
#include "decoder/beam_search.h"

#include "decoder/stacks.h"

namespace ncode {
namespace {

class TupleGraph final : public SearchGraph {
 public:
  TupleGraph(const Decoder& decoder, Source source, ReorderingLattice orders, bool alternatives)
      : decoder_(decoder),
        source_(std::move(source)),
        orders_(std::move(orders)),
        spans_(decoder, source_, orders_),
        scorer_(decoder, source_),
        stacks_(scorer_, spans_, decoder, alternatives) {
    feature_count = int32_t(decoder.slots.size());
    std::vector<Step> endings = score_endings();
    require(!endings.empty(), "no path of the lattice can be translated");
    if (alternatives)
      keep_all(endings);
    else
      keep_best(*std::ranges::max_element(
          endings, {}, [&](const Step& step) { return stacks_.hypotheses[step.from].score + step.score; }));
    add_edges();
  }

  void describe(size_t edge, EdgeDetail& detail) const override {
    const Step& step = steps_[edge];
    std::vector<float> values(decoder_.weights.size());
    feature::FeatureVector vector{values.data()};
    std::vector<uint32_t> row = signature_of(step.from);
    detail.listed = step.span != kNone;
    auto extension = detail.listed ? scorer_.extension(row.data(), spans_.spans[step.span],
                                                       spans_.choices[step.choice].tuple, vector)
                                   : scorer_.ending(row.data(), vector);
    if (detail.listed) {
      const Span& span = spans_.spans[step.span];
      const Choice& choice = spans_.choices[step.choice];
      spans_.score_path(span, vector);
      decoder_.score_tuple(source_, choice.tuple, vector);
      vector(feature::kContext, choice.context);
      describe_tokens(edges[edge], span, detail);
      detail.id = choice.tuple;
      if (is_option(choice.tuple)) detail.option_words = source_.constraints.option(choice.tuple).known;
    }
    scorer_.score_ngrams(std::span(&extension, 1));
    for (size_t i = 0; i < decoder_.slots.size(); ++i) detail.features[i] = values[decoder_.slots[i]];
  }

 private:
  std::vector<uint32_t> signature_of(int32_t hypothesis) const {
    return {stacks_.signature(hypothesis), stacks_.signature(hypothesis) + scorer_.width()};
  }
  int32_t goal() const { return int32_t(stacks_.hypotheses.size()); }

  std::vector<Step> score_endings() const {
    const int32_t first = std::max(stacks_.first_complete, 1);
    std::vector<uint32_t> rows(stacks_.signature(first), stacks_.signature(goal()));
    std::vector<Extension<feature::DotProduct>> extensions;
    for (size_t row = 0; row < rows.size(); row += scorer_.width())
      extensions.push_back(scorer_.ending(&rows[row], feature::DotProduct{decoder_.weights.data()}));
    scorer_.score_ngrams(std::span(extensions));
    std::vector<Step> endings;
    for (const auto& extension : extensions) {
      require(std::isfinite(extension.sink.score), "a hypothesis's score is not finite");
      endings.push_back({first + int32_t(endings.size()), goal(), kNone, kNone, extension.sink.score});
    }
    return endings;
  }

  // Both leave `steps_` from the last stack to the first.
  void keep_best(const Step& ending) {
    for (steps_.push_back(ending); steps_.back().from;) steps_.push_back(stacks_.hypotheses[steps_.back().from].best);
  }
  void keep_all(const std::vector<Step>& endings) {
    steps_.assign(endings.rbegin(), endings.rend());
    std::vector<uint8_t> useful(goal());
    for (const Step& ending : endings) useful[ending.from] = true;
    for (auto step = stacks_.steps.rbegin(); step != stacks_.steps.rend(); ++step)
      if (useful[step->to]) useful[step->from] = true, steps_.push_back(*step);
  }

  void add_edges() {
    std::ranges::reverse(steps_);
    edges.reserve(steps_.size()), tails.reserve(steps_.size()), symbols.reserve(3 * steps_.size());
    std::vector<int32_t> nodes(goal() + 1, kNone);
    std::vector<Symbol> output;
    for (const Step& step : steps_) {
      if (nodes[step.to] == kNone) nodes[step.to] = add_node();
      output.assign(step.from != 0, {Symbol::kTail, 0});
      if (step.span != kNone) write(spans_.choices[step.choice].tuple, spans_.spans[step.span].first_token, output);
      add_edge(nodes[step.to], step.score, {&nodes[step.from], step.from != 0}, output);
    }
  }

  void write(int32_t tuple, int32_t token, std::vector<Symbol>& output) const {
    if (is_option(tuple)) return write_option(source_.constraints.option(tuple), output);
    const LexicalConstraint lexical = source_.constraints.lexical(token);
    for (const Word word : decoder_.model.target(source_, tuple))
      output.push_back(tuple == kNone || (lexical.pinned() && word == lexical.symbol)
                           ? Symbol{Symbol::kCopy, token}
                           : Symbol{Symbol::kWord, checked(word)});
  }

  Word checked(Word word) const {
    require(size_t(word) < decoder_.model.target_classes.size(), "a tuple has a word outside the vocabulary");
    return word;
  }

  void describe_tokens(const Edge& edge, const Span& span, EdgeDetail& detail) const {
    for (const int32_t index : spans_.arcs_of(span)) {
      const ReorderingArc& arc = orders_.arcs[index];
      detail.tokens.push_back(arc.token);
      detail.notes.insert(detail.notes.end(), {arc.part, arc.rule});
      for (uint32_t symbol = edge.tail_count; symbol < edge.symbol_count; ++symbol)
        detail.links.emplace_back(arc.token, symbol);
    }
  }

  const Decoder& decoder_;
  const Source source_;
  const ReorderingLattice orders_;
  const Spans spans_;
  const Scorer scorer_;
  const Stacks stacks_;
  std::vector<Step> steps_;  // one for each edge
};

}  // namespace

std::unique_ptr<SearchGraph> beam_search(const Decoder& decoder, Source source, ReorderingLattice orders,
                                         bool alternatives) {
  return std::make_unique<TupleGraph>(decoder, std::move(source), std::move(orders), alternatives);
}

}  // namespace ncode

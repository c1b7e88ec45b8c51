// Runs the search and presents what it kept as a search graph.
#include "decoder/beam_search.h"

#include "decoder/stacks.h"

namespace ncode {
namespace {

// A step with all that is needed to describe it, so that the rest of the search's memory can go.
struct KeptStep {
  Span span;  // its `first_arc` counts the graph's own arcs, and it has none at the end of the sentence
  Choice choice;
};

class TupleGraph final : public SearchGraph {
 public:
  TupleGraph(const Decoder& decoder, Source source, const ReorderingLattice& orders, bool alternatives)
      : decoder_(decoder), source_(std::move(source)), scorer_(decoder, source_) {
    feature_count = int32_t(decoder.slots.size());
    const Spans spans(decoder, source_, orders);
    const Stacks stacks(scorer_, spans, decoder, alternatives);
    const std::vector<Step> endings = score_endings(stacks);
    require(!endings.empty(), "no path of the lattice can be translated");
    add_edges(alternatives ? all_steps(stacks, endings) : best_steps(stacks, endings), orders, spans, stacks);
  }

  void describe(size_t edge, EdgeDetail& detail) const override {
    const auto& [span, choice] = steps_[edge];
    std::vector<float> values(decoder_.weights.size());
    feature::FeatureVector vector{values.data()};
    const auto signature = signatures_.begin() + edge * scorer_.width();
    std::vector<uint32_t> row(signature, signature + scorer_.width());
    detail.listed = span.arc_count;
    auto extension =
        detail.listed ? scorer_.extension(row.data(), span, choice.tuple, vector) : scorer_.ending(row.data(), vector);
    for (const ReorderingArc& arc : std::span(arcs_).subspan(span.first_arc, span.arc_count)) {
      score_arc(decoder_, source_, detail.tokens.empty() ? kNone : detail.tokens.back(), arc, vector);
      detail.tokens.push_back(arc.token);
      detail.notes.insert(detail.notes.end(), {arc.part, arc.rule});
      for (uint32_t symbol = edges[edge].tail_count; symbol < edges[edge].symbol_count; ++symbol)
        if (!is_option(choice.tuple) ||
            source_.constraints.option(choice.tuple).is_linked(arc.token, symbol - edges[edge].tail_count))
          detail.links.emplace_back(arc.token, symbol);
    }
    if (detail.listed) {
      decoder_.score_tuple(source_, choice.tuple, vector);
      vector(feature::kContext, choice.context), vector(feature::kDoubled, choice.doubled);
      detail.id = choice.tuple;
      if (is_option(choice.tuple)) detail.option_words = source_.constraints.option(choice.tuple).known;
    }
    scorer_.score_ngrams(std::span(&extension, 1));
    for (size_t i = 0; i < decoder_.slots.size(); ++i) detail.features[i] = values[decoder_.slots[i]];
  }

 private:
  std::vector<Step> score_endings(const Stacks& stacks) const {
    const int32_t first = std::max(stacks.first_complete, 1), goal = int32_t(stacks.hypotheses.size());
    std::vector<uint32_t> rows(stacks.signature(first), stacks.signature(goal));
    std::vector<Extension<feature::DotProduct>> extensions;
    std::vector<Step> endings;
    extensions.reserve(goal - first), endings.reserve(goal - first);
    for (size_t row = 0; row < rows.size(); row += scorer_.width())
      extensions.push_back(scorer_.ending(&rows[row], feature::DotProduct{decoder_.weights.data()}));
    scorer_.score_ngrams(std::span(extensions));
    for (const auto& extension : extensions) {
      require(std::isfinite(extension.sink.score), "a hypothesis's score is not finite");
      endings.push_back({first + int32_t(endings.size()), goal, kNone, kNone, extension.sink.score});
    }
    return endings;
  }

  // Both give the steps from the last stack to the first.
  std::vector<Step> best_steps(const Stacks& stacks, const std::vector<Step>& endings) const {
    const auto total = [&](const Step& step) { return stacks.hypotheses[step.from].score + step.score; };
    std::vector<Step> steps;
    steps.reserve(source_.depths.back() + 4);
    steps.push_back(*std::ranges::max_element(endings, {}, total));
    while (steps.back().from) steps.push_back(stacks.hypotheses[steps.back().from].best);
    return steps;
  }
  static std::vector<Step> all_steps(const Stacks& stacks, const std::vector<Step>& endings) {
    std::vector<Step> steps(endings.rbegin(), endings.rend());
    std::vector<uint8_t> useful(stacks.hypotheses.size());
    for (const Step& ending : endings) useful[ending.from] = true;
    for (auto step = stacks.steps.rbegin(); step != stacks.steps.rend(); ++step)
      if (useful[step->to]) useful[step->from] = true, steps.push_back(*step);
    return steps;
  }

  void add_edges(const std::vector<Step>& steps, const ReorderingLattice& orders, const Spans& spans,
                 const Stacks& stacks) {
    edges.reserve(steps.size()), tails.reserve(steps.size()), symbols.reserve(3 * steps.size());
    steps_.reserve(steps.size()), arcs_.reserve(2 * steps.size()), signatures_.reserve(steps.size() * scorer_.width());
    std::vector<int32_t> nodes(stacks.hypotheses.size() + 1, kNone);
    std::vector<Symbol> output;
    output.reserve(8);
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      if (nodes[step->to] == kNone) nodes[step->to] = add_node();
      output.assign(step->from != 0, {Symbol::kTail, 0});
      signatures_.insert(signatures_.end(), stacks.signature(step->from), stacks.signature(step->from + 1));
      KeptStep& kept = steps_.emplace_back();
      if (step->span != kNone) {
        kept = {spans.spans[step->span], spans.choices[step->choice]};
        kept.span.first_arc = int32_t(arcs_.size());
        for (const int32_t arc : spans.arcs_of(spans.spans[step->span])) arcs_.push_back(orders.arcs[arc]);
        write(kept.choice.tuple, kept.span.first_token, output);
      }
      add_edge(nodes[step->to], step->score, {&nodes[step->from], step->from != 0}, output);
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

  const Decoder& decoder_;
  const Source source_;
  const Scorer scorer_;
  std::vector<KeptStep> steps_;       // one for each edge
  std::vector<uint32_t> signatures_;  // of the hypothesis that each edge extends
  std::vector<ReorderingArc> arcs_;
};

}  // namespace

std::unique_ptr<SearchGraph> beam_search(const Decoder& decoder, Source source, const ReorderingLattice& orders,
                                         bool alternatives) {
  return std::make_unique<TupleGraph>(decoder, std::move(source), orders, alternatives);
}

}  // namespace ncode

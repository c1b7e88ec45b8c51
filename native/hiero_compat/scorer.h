// The log-linear model: every feature of an edge but the language models', and rules ranked under the weights.
#pragma once

#include <array>
#include <memory>

#include "hiero_compat/boundary.h"
#include "hiero_compat/grammar/grammar.h"
#include "hiero_compat/source.h"

namespace ncode::hiero {

// The ids of the rules that no grammar lists, and the labels of what they build.
enum SystemRule : int32_t { kBoundaryRule = -1, kGlueRule = -2, kUnknownRule = -3, kRestOfTerm = -4 };
constexpr int32_t kPrefix = -1, kGoal = -2;

// A rule with what can be scored once for all sentences.
struct ScoredRule {
  const Word* symbols;
  const uint16_t* links;
  const float* spans;
  int32_t id, source, label;  // `source` is the source side; for glue, whether what it appends is labelled
  float score, estimate;      // without and with a guess at the language models
  uint16_t length, gaps;

  std::span<const Word> target() const { return {symbols, length}; }
};

// Rules with one source side, in groups whose gaps have the same labels. Groups are sorted by labels, rules best first.
struct RuleGroups {
  std::vector<ScoredRule> rules;
  std::vector<uint32_t> first_rule;  // by group, with the total last
  std::vector<int32_t> labels;       // by group, then by gap

  uint32_t group_count() const { return rules.empty() ? 0 : uint32_t(first_rule.size() - 1); }
  std::span<const ScoredRule> group(uint32_t i) const {
    return {&rules[first_rule[i]], first_rule[i + 1] - first_rule[i]};
  }
};

// An option as a rule for the cell that holds its tokens. A term that no cell holds stands at its first token, and each
// of its others has the empty rule `kRestOfTerm`.
struct OptionRule {
  Span states;
  int32_t first_token;
  float token_score;
  ScoredRule rule;
};

struct SourceSide {
  SideRules stored;
  uint32_t pattern = 1;  // a 1, then a bit for each symbol from the last to the first, which is set for a gap
  std::array<RuleGroups, 2> by_beam{};  // with the left side X, and with any other
};

// Each feature's index among the weights, or the first of a run. One that the system lacks has -1.
struct Layout {
  int stored, words, rules, one_gap, two_straight, two_swapped, glue, generic_glue, generic, unknown;
  int spans, indicators, indicator_count, maxent, logistic;
  std::vector<int> inputs;   // for each of a token's features
  std::vector<int> options;  // for each of an option's scores
};

struct SoftConstraints {
  const Classifiers* classifiers = nullptr;
  float maxent_share = 0, logistic_share = 0;
  bool by_prior = false;
};

class Scorer {
 public:
  // The first weights are those of the language models.
  Scorer(const Grammar& grammar, std::span<const NgramModel* const> models, std::vector<float> weights, Layout layout,
         std::span<const int32_t> unknown_labels, SoftConstraints soft);

  const Grammar& grammar() const { return grammar_; }
  const std::vector<WeightedModel>& models() const { return models_; }
  const Layout& layout() const { return layout_; }
  size_t feature_count() const { return weights_.size(); }

  const SourceSide& side(int32_t source) const;  // ranked at first use; safe on any thread
  Rule stored(const ScoredRule& rule) const { return side(rule.source).stored[rule.id]; }
  ScoredRule begin, end;
  std::array<ScoredRule, 2> glue;
  std::array<std::vector<ScoredRule>, 2> unknown;

  std::vector<OptionRule> option_rules(const Source& source, int max_span) const;
  void add_option_features(const TranslationOption& option, std::span<float> features) const;
  float token_score(const Source& source, int32_t token) const;
  void add_token_features(const Source& source, int32_t token, std::span<float> features) const;
  float span_score(const ScoredRule& rule, Span span, std::span<const Span> gaps) const;
  float context_score(const Syntax& syntax, Span span, std::span<const Span> gaps) const;
  void add_features(const ScoredRule& rule, const Syntax& syntax, Span span, std::span<const Span> gaps,
                    std::span<float> features) const;

 private:
  template <class Add>
  void rule_features(const ScoredRule& rule, const float* stored, Add add) const;
  template <class Add>
  void span_features(const ScoredRule& rule, Span span, std::span<const Span> gaps, Add add) const;
  template <class Add>
  void context_features(const Syntax& syntax, Span span, std::span<const Span> gaps, Add add) const;
  ScoredRule scored(ScoredRule rule, const float* stored = nullptr) const;
  std::unique_ptr<SourceSide> rank(int32_t source) const;

  const Grammar& grammar_;
  std::vector<float> weights_;
  Layout layout_;
  SoftConstraints soft_;
  std::vector<WeightedModel> models_;
  Boundaries boundaries_;
  // By source side. From calloc, so that pages cost nothing until a sentence needs them.
  std::unique_ptr<const SourceSide*, void (*)(void*)> ranked_;
  mutable std::vector<std::unique_ptr<SourceSide>> owned_;  // `cache_mutex` guards this and `ranked_`
};

}  // namespace ncode::hiero

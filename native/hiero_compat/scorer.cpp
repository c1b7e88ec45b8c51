#include "hiero_compat/scorer.h"

#include <cmath>
#include <cstdlib>
#include <numbers>

#include "lm/cache_lock.h"

namespace ncode::hiero {
namespace {

constexpr Word kBeginTarget[] = {kBegin}, kEndTarget[] = {gap_symbol(0), kEnd}, kUnknownTarget[] = {kUnknown};
constexpr Word kGlueTarget[] = {gap_symbol(0), gap_symbol(1)};
constexpr float kMaxDeviations = 4;  // keeps the confidence above zero

ScoredRule system_rule(int32_t id, int32_t label, std::span<const Word> target, uint16_t gaps, int32_t source = 0) {
  return {target.data(), nullptr, nullptr, id, source, label, 0, 0, uint16_t(target.size()), gaps};
}

std::vector<WeightedModel> weighted(std::span<const NgramModel* const> models, const std::vector<float>& weights) {
  std::vector<WeightedModel> result;
  for (const NgramModel* model : models) result.push_back({model, weights.at(result.size())});
  return result;
}

float log_confidence(int32_t length, float mean, float deviation) {
  const float deviations = std::abs((std::log(float(length)) - mean) / deviation);
  return std::log(
      std::erfc((deviations < kMaxDeviations ? deviations : kMaxDeviations) / std::numbers::sqrt2_v<float>));
}

}  // namespace

Scorer::Scorer(const Grammar& grammar, std::span<const NgramModel* const> models, std::vector<float> weights,
               Layout layout, std::span<const int32_t> unknown_labels, SoftConstraints soft)
    : grammar_(grammar),
      weights_(std::move(weights)),
      layout_(layout),
      soft_(soft),
      models_(weighted(models, weights_)),
      boundaries_(models_, 0),
      ranked_(static_cast<const SourceSide**>(std::calloc(grammar.source_count() + 1, sizeof(void*))), std::free) {
  if (!ranked_) throw std::bad_alloc();
  if (unknown_labels.empty()) throw std::invalid_argument("the grammar has no label for unknown words");
  require(layout_.options.size() == TranslationOption::kScores, "every score of an option needs its place");
  begin = system_rule(kBoundaryRule, kPrefix, kBeginTarget, 0);
  end = system_rule(kBoundaryRule, kGoal, kEndTarget, 1);
  for (int labelled : {0, 1}) glue[labelled] = scored(system_rule(kGlueRule, kPrefix, kGlueTarget, 2, labelled));
  for (int32_t label : unknown_labels) {
    if (label < 0 || label >= grammar.shape().label_count) throw std::invalid_argument("a label is out of range");
    unknown[label != kGeneric].push_back(scored(system_rule(kUnknownRule, label, kUnknownTarget, 0)));
  }
}

template <class Add>
void Scorer::rule_features(const ScoredRule& rule, const float* stored, Add add) const {
  if (rule.id == kBoundaryRule || rule.id == kRestOfTerm) return;
  if (rule.id == kGlueRule) return add(rule.source ? layout_.glue : layout_.generic_glue, 1);
  add(layout_.rules, 1);
  add(layout_.words, float(rule.length - rule.gaps));
  if (rule.label == kGeneric && layout_.generic >= 0) add(layout_.generic, 1);
  if (is_option(rule.id)) return;
  if (rule.id == kUnknownRule) return add(layout_.unknown, 1);
  for (int i = 0; i < grammar_.shape().feature_count; ++i) add(layout_.stored + i, stored[i]);
  if (rule.gaps == 1) add(layout_.one_gap, 1);
  if (rule.gaps == 2) {
    const Word first_gap = *std::ranges::find_if(rule.target(), [](Word symbol) { return symbol < 0; });
    add(first_gap == gap_symbol(0) ? layout_.two_straight : layout_.two_swapped, 1);
  }
}

template <class Add>
void Scorer::span_features(const ScoredRule& rule, Span span, std::span<const Span> gaps, Add add) const {
  if (!rule.spans) return;
  for (int k = 0; k <= rule.gaps; ++k)
    add(layout_.spans + k, log_confidence((k ? gaps[k - 1] : span).size(), rule.spans[2 * k], rule.spans[2 * k + 1]));
}

template <class Add>
void Scorer::context_features(const Syntax& syntax, Span span, std::span<const Span> gaps, Add add) const {
  if (!syntax.indicators.empty())
    for (int bit = 0; bit < layout_.indicator_count; ++bit)
      if (syntax.indicators[span.index(syntax.width)] >> bit & 1) add(layout_.indicators + bit, 1);
  if (syntax.labels.empty() || !soft_.classifiers || span.size() > soft_.classifiers->max_span()) return;
  thread_local std::vector<uint64_t> keys;
  constraint_features(syntax, span, gaps, keys);
  const Classifiers::Prediction prediction = soft_.classifiers->predict(keys);
  const float prior = soft_.by_prior ? prediction.prior : 1;
  add(layout_.maxent, prior * soft_.maxent_share * prediction.maxent);
  add(layout_.logistic, prior * soft_.logistic_share * prediction.logistic);
}

ScoredRule Scorer::scored(ScoredRule rule, const float* stored) const {
  rule_features(rule, stored, [&](int feature, float value) { rule.score += weights_[feature] * value; });
  rule.estimate = rule.score + boundaries_.estimate(rule.target());
  require(std::isfinite(rule.estimate), "a rule's score is not finite");
  return rule;
}

std::vector<OptionRule> Scorer::option_rules(const Source& source, int max_span) const {
  std::vector<OptionRule> rules;
  const auto add = [&](TokenRange tokens, int32_t id, std::span<const Word> target, float score) {
    float arcs = 0;
    for (int32_t token = tokens.first; token < tokens.end; ++token) arcs += token_score(source, token);
    for (const std::vector<ScoredRule>& copies : unknown)
      for (const ScoredRule& copy : copies) {
        ScoredRule rule = system_rule(id, copy.label, target, 0);
        rule.score = score;
        rules.push_back({{source.starts[tokens.first], source.ends[tokens.end - 1]}, tokens.first, arcs, scored(rule)});
      }
  };
  for (size_t index = 0; const TranslationOption& option : source.constraints.options) {
    const auto [first, end] = option.tokens;
    const int32_t id = option_id(index++);
    float score = 0;
    for (size_t i = 0; i < TranslationOption::kScores; ++i)
      if (layout_.options[i] >= 0) score += weights_[layout_.options[i]] * option.scores[i];
    if (end - first <= max_span) {
      add(option.tokens, id, option.target, score);
    } else if (source.constraints.lexical(first).kind == LexicalConstraint::kTerm) {
      add({first, first + 1}, id, option.target, score);
      for (int32_t token = first + 1; token < end; ++token) add({token, token + 1}, kRestOfTerm, {}, 0);
    }
  }
  return rules;
}

void Scorer::add_option_features(const TranslationOption& option, std::span<float> features) const {
  for (size_t i = 0; i < TranslationOption::kScores; ++i)
    if (layout_.options[i] >= 0) features[layout_.options[i]] += option.scores[i];
}

float Scorer::token_score(const Source& source, int32_t token) const {
  const auto values = source.features_of(token);
  float score = 0;
  for (size_t k = 0; k < values.size(); ++k) score += weights_[layout_.inputs[k]] * values[k];
  return score;
}

void Scorer::add_token_features(const Source& source, int32_t token, std::span<float> features) const {
  const auto values = source.features_of(token);
  for (size_t k = 0; k < values.size(); ++k) features[layout_.inputs[k]] += values[k];
}

float Scorer::span_score(const ScoredRule& rule, Span span, std::span<const Span> gaps) const {
  float score = 0;
  span_features(rule, span, gaps, [&](int feature, float value) { score += weights_[feature] * value; });
  return score;
}

float Scorer::context_score(const Syntax& syntax, Span span, std::span<const Span> gaps) const {
  float score = 0;
  context_features(syntax, span, gaps, [&](int feature, float value) { score += weights_[feature] * value; });
  return score;
}

void Scorer::add_features(const ScoredRule& rule, const Syntax& syntax, Span span, std::span<const Span> gaps,
                          std::span<float> features) const {
  const auto add = [&](int feature, float value) { features[feature] += value; };
  if (rule.id < 0) return rule_features(rule, nullptr, add);
  rule_features(rule, stored(rule).features, add);
  span_features(rule, span, gaps, add);
  context_features(syntax, span, gaps, add);
}

std::unique_ptr<SourceSide> Scorer::rank(int32_t source) const {
  struct Entry {
    std::span<const int32_t> labels;
    ScoredRule rule;
  };
  auto ranked = std::make_unique<SourceSide>(SourceSide{grammar_.rules(source)});
  const Span ids = ranked->stored.ids();
  std::vector<Entry> entries;
  entries.reserve(ids.size());
  for (int32_t id = ids.start; id < ids.end; ++id) {
    const Rule stored = ranked->stored[id];
    const auto length = uint16_t(stored.target.size()), gaps = uint16_t(stored.labels.size() - 1);
    const ScoredRule rule{
        stored.target.data(), stored.links, stored.spans, id, source, stored.labels[0], 0, 0, length, gaps};
    entries.push_back({stored.labels.subspan(1), scored(rule, stored.features)});
  }
  std::ranges::sort(entries, [](const Entry& a, const Entry& b) {
    for (size_t k = 0; k < a.labels.size(); ++k)
      if (a.labels[k] != b.labels[k]) return a.labels[k] < b.labels[k];
    return a.rule.estimate != b.rule.estimate ? a.rule.estimate > b.rule.estimate : a.rule.id < b.rule.id;
  });
  const auto symbols = ranked->stored.source();
  for (size_t i = symbols.size(); i-- > 0;) ranked->pattern = ranked->pattern << 1 | (symbols[i] == kGap);
  for (const auto& [labels, rule] : entries) {
    RuleGroups& groups = ranked->by_beam[rule.label != kGeneric];
    if (groups.rules.empty() || !std::equal(labels.begin(), labels.end(), groups.labels.end() - labels.size())) {
      groups.first_rule.push_back(uint32_t(groups.rules.size()));
      groups.labels.insert(groups.labels.end(), labels.begin(), labels.end());
    }
    groups.rules.push_back(rule);
  }
  for (RuleGroups& groups : ranked->by_beam)
    if (!groups.rules.empty()) groups.first_rule.push_back(uint32_t(groups.rules.size()));
  return ranked;
}

const SourceSide& Scorer::side(int32_t source) const {
  if (source < 0 || source >= grammar_.source_count()) throw std::invalid_argument("a source side is out of range");
  const SourceSide*& slot = ranked_.get()[source];
  {
    const std::lock_guard lock(cache_mutex);
    if (slot) return *slot;
  }
  auto ranked = rank(source);
  const std::lock_guard lock(cache_mutex);
  if (!slot) slot = owned_.emplace_back(std::move(ranked)).get();
  return *slot;
}

}  // namespace ncode::hiero

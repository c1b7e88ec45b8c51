// The features that depend on what has been translated before.
#pragma once

#include <cstring>
#include <utility>

#include "decoder/spans.h"

namespace ncode {

struct Recent {
  RecentWords words, stems;
};

// All that a hypothesis's future depends on, as a row of numbers: equal rows recombine.
enum Signature : size_t {
  kLatticeState,
  kLastToken,
  kLastTuple,
  kOpenToken,
  kOpenTuple,
  kOpenExpressions,
  kRecent,
  kTupleHistory = kRecent + sizeof(Recent) / sizeof(uint32_t),
  kClassHistory,
  kTargetHistories,  // one for each target model
};

// A hypothesis on its way to being extended by a tuple. `row` begins as a copy of its signature.
template <class Sink>
struct Extension {
  uint32_t* row;
  Word tuple_word;
  std::span<const Word> target;
  Sink sink;
};

class Scorer {
 public:
  Scorer(const Decoder& decoder, const Source& source)
      : model_(decoder.model),
        source_(source),
        oriented_(decoder.has(feature::kArrivals)),
        whole_units_(decoder.has(feature::kUnit)) {}

  size_t width() const { return kTargetHistories + model_.target_lms.size(); }

  void begin(uint32_t* row) const {
    row[kLatticeState] = row[kOpenExpressions] = 0;
    const Recent none;
    std::memcpy(row + kRecent, &none, sizeof none);
    row[kLastToken] = row[kLastTuple] = row[kOpenToken] = row[kOpenTuple] = kNone;
    row[kTupleHistory] = model_.tuple_lm->begin();
    row[kClassHistory] = model_.class_lm ? model_.class_lm->begin() : 0;
    for (size_t i = 0; i < model_.target_lms.size(); ++i) row[kTargetHistories + i] = model_.target_lms[i].begin();
  }

  // Both leave the n-gram scores to `score_ngrams`.
  template <class Sink>
  Extension<Sink> extension(uint32_t* row, const Span& span, int32_t tuple, Sink sink) const {
    score_placement(row, span, tuple, sink);
    row[kLastToken] = span.last_token;
    if (oriented_) row[kLastTuple] = std::max(tuple, kNone);
    if (whole_units_) score_unit(row, span, tuple, sink);
    const std::span<const Word> target = model_.target(source_, tuple);
    score_expressions(row, target, sink);
    score_neighbours(row, target, span.may_repeat, sink);
    row[kLatticeState] = span.end;
    return {row, model_.lm_word(tuple), target, sink};
  }
  template <class Sink>
  Extension<Sink> ending(uint32_t* row, Sink sink) const {
    score_expressions(row, {&kEnd, 1}, sink);
    score_neighbours(row, {&kEnd, 1}, true, sink);
    return {row, kEnd, {&kEnd, 1}, sink};
  }

  // All models are asked for one word of all extensions together, so that their waits for memory overlap.
  template <class Sink>
  void score_ngrams(std::span<Extension<Sink>> extensions) const {
    for (; extensions.size() > kBatch; extensions = extensions.subspan(kBatch)) score_ngrams(extensions.first(kBatch));
    Extension<Sink>* active[kBatch + 1];
    NgramModel::Query queries[kMostQueries];
    struct {
      uint32_t* history;
      Sink* sink;
      size_t feature;
    } askers[kMostQueries];
    size_t count = 0, asked = 0;
    const auto answer = [&] {
      NgramModel::step_all({queries, asked});
      for (size_t i = 0; i < asked; ++i)
        *askers[i].history = queries[i].state, (*askers[i].sink)(askers[i].feature, queries[i].score);
      asked = 0;
    };
    const auto ask = [&](const NgramModel& model, size_t history, size_t feature, auto word_of) {
      if (asked + count > kMostQueries) answer();
      for (size_t i = 0; i < count; ++i, ++asked) {
        queries[asked] = {&model, active[i]->row[history], word_of(*active[i]), 0};
        askers[asked] = {active[i]->row + history, &active[i]->sink, feature};
      }
    };
    for (Extension<Sink>& each : extensions) active[count++] = &each;
    ask(*model_.tuple_lm, kTupleHistory, feature::kTupleLm, [](auto& each) { return each.tuple_word; });
    for (size_t position = 0; count; ++position) {
      const size_t before = std::exchange(count, 0);
      for (size_t i = 0; i < before; ++i) active[count] = active[i], count += position < active[i]->target.size();
      for (size_t i = 0; i < model_.target_lms.size(); ++i)
        ask(model_.target_lms[i], kTargetHistories + i, feature::kTargetLms + i,
            [&](auto& each) { return each.target[position]; });
      if (model_.class_lm)
        ask(*model_.class_lm, kClassHistory, feature::kClassLm,
            [&](auto& each) { return model_.target_class(each.target[position]); });
      answer();
    }
  }

  // The features of where a span stands, which cost no look-up in an n-gram model.
  template <class Sink>
  void score_placement(const uint32_t* row, const Span& span, int32_t tuple, Sink& sink) const {
    const int32_t last = int32_t(row[kLastToken]), before = int32_t(row[kLastTuple]);
    const int32_t jumped = distortion(source_, last, span.first_token);
    sink(feature::kDistortion, float(jumped)), sink(feature::kJumps, jumped != 0);
    if (!oriented_) return;
    const bool swaps = last != kNone && source_[span.last_token].end == source_[last].start;
    const size_t orientation = jumped ? 2 - swaps : 0;
    if (tuple >= 0) sink(feature::kArrivals + orientation, model_.inventory.scores_of(tuple)[kArrivals + orientation]);
    if (before != kNone)
      sink(feature::kDepartures + orientation, model_.inventory.scores_of(before)[kDepartures + orientation]);
  }

  void prefetch(const uint32_t* row) const {
    model_.tuple_lm->prefetch(row[kTupleHistory]);
    if (model_.class_lm) model_.class_lm->prefetch(row[kClassHistory]);
    for (size_t i = 0; i < model_.target_lms.size(); ++i) model_.target_lms[i].prefetch(row[kTargetHistories + i]);
  }

 private:
  static constexpr size_t kBatch = 64, kMostQueries = 3 * kBatch;

  template <class Sink>
  void score_unit(uint32_t* row, const Span& span, int32_t tuple, Sink& sink) const {
    if (span.closes != kNone && span.closes == int32_t(row[kOpenToken])) {
      sink(feature::kUnit, model_.inventory.unit_gain(int32_t(row[kOpenTuple]), tuple));
      row[kOpenToken] = row[kOpenTuple] = kNone;
    }
    if (span.opens != kNone && span.opens != span.closes) row[kOpenToken] = span.opens, row[kOpenTuple] = tuple;
  }

  template <class Sink>
  void score_expressions(uint32_t* row, std::span<const Word> target, Sink& sink) const {
    if (!model_.expressions) return;
    for (const Word word : target) sink(feature::kUnclosed, model_.expressions->step(row[kOpenExpressions], word));
  }

  template <class Sink>
  void score_neighbours(uint32_t* row, std::span<const Word> target, bool may_repeat, Sink& sink) const {
    if (!model_.adequacy && !model_.agreement) return;
    Recent recent;
    std::memcpy(static_cast<void*>(&recent), row + kRecent, sizeof recent);
    for (const Word word : target) {
      if (model_.agreement) sink(feature::kAgreement, model_.agreement->score(recent.words, word));
      if (model_.adequacy && model_.adequacy->repeats(recent.stems, word) && !may_repeat) sink(feature::kRepeated, -1);
      recent.words.add(word);
    }
    std::memcpy(row + kRecent, &recent, sizeof recent);
  }

  const TupleModel& model_;
  const Source& source_;
  const bool oriented_, whole_units_;
};

}  // namespace ncode

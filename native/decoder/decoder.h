// A tuple model with its weights and limits. It never changes, so threads share it.
#pragma once

#include <atomic>
#include <cstdlib>
#include <memory>
#include <optional>

#include "decoder/features.h"
#include "decoder/search_graph.h"
#include "lm/ngram_model.h"
#include "rules/expander.h"
#include "rules/generator.h"
#include "tuples/adequacy.h"
#include "tuples/context_model.h"
#include "tuples/expressions.h"

namespace ncode {

struct TupleModel {
  WordAttributes attributes;
  Inventory inventory;
  std::span<const int32_t> target_classes;
  std::shared_ptr<const Rulebook> rules;
  std::optional<NgramModel> tuple_lm, class_lm;
  std::vector<NgramModel> target_lms;
  std::optional<ContextModel> context;
  std::optional<Expressions> expressions;
  std::optional<Adequacy> adequacy;
  std::optional<Agreement> agreement;
  std::optional<ReorderingWeights<int8_t>> ordering;

  // In the tuple n-gram model, a tuple's number follows the reserved ones, and a copy or an option is unknown.
  static Word lm_word(int32_t tuple) { return tuple < 0 ? kUnknown : tuple + kEnd + 1; }
  std::span<const Word> target(const Source& source, int32_t tuple) const {
    if (is_option(tuple)) return source.constraints.option(tuple).target;
    return tuple == kNone ? std::span(&kUnknown, 1) : inventory.target(tuple);
  }
  int32_t target_class(Word word) const {
    return size_t(word) < target_classes.size() ? target_classes[word] : kUnknown;
  }
};

struct SearchLimits {
  int32_t beam;       // hypotheses kept in a stack
  int32_t tries;      // extensions of a stack that get a preview: the score of their place and their first word
  int32_t finalists;  // those of them that are scored in full
  float preview;      // the first word's weight in a preview, as a multiple of the target n-gram model's
  float margin;       // how far behind the best an extension's estimate may lie
  float optimism;     // the share of a tuple's isolated n-gram scores in its estimate
  RuleLimits rules;
  ReorderingLimits orders;
};

// A table that all threads fill on first use, since loading must be quick for millions of tuples. Zero means not yet.
class SharedMemo {
 public:
  explicit SharedMemo(size_t size) : cells_(static_cast<Cell*>(std::calloc(size, sizeof(Cell))), std::free) {
    if (!cells_) throw std::bad_alloc();
  }
  uint64_t find(size_t index) const { return cells_[index].load(std::memory_order_relaxed); }
  void store(size_t index, uint64_t value) const { cells_[index].store(value, std::memory_order_relaxed); }

 private:
  using Cell = std::atomic<uint64_t>;
  std::unique_ptr<Cell[], void (*)(void*)> cells_;
};

class Decoder {
 public:
  // `slots` says, for each feature that the system has, which of `ncode::feature` it is.
  Decoder(TupleModel model, std::span<const int32_t> slots, std::span<const float> weights, const SearchLimits& limits);

  // The paths of the rules alone, and everything that the search is to translate.
  ReorderingLattice rule_orders(const Source& source) const;
  ReorderingLattice orders(const Source& source, ReorderingLattice by_rules) const;

  // The graph refers to this decoder.
  std::unique_ptr<SearchGraph> search(Source source, const ReorderingLattice& orders, bool alternatives) const;

  bool has(size_t feature) const { return used_[feature]; }

  // The features of a tuple that depend on nothing around it.
  template <class Sink>
  void score_tuple(const Source& source, int32_t tuple, Sink& sink) const {
    sink(feature::kTuples, 1);
    sink(feature::kWords, float(model.target(source, tuple).size()));
    if (tuple == kNone) return sink(feature::kUnknown, 1);
    if (is_option(tuple)) {
      for (size_t i = 0; i < TranslationOption::kScores; ++i)
        sink(feature::kOptions + i, source.constraints.option(tuple).scores[i]);
      return;
    }
    sink(feature::kEmpty, model.inventory.target(tuple).empty());
    for (size_t column = 0; column < kArrivals; ++column)
      sink(feature::kTupleScores + column, model.inventory.scores_of(tuple)[column]);
    if (!model.adequacy) return;
    sink(feature::kDropped, model.adequacy->score(tuple, Adequacy::kDropped));
    sink(feature::kInvented, model.adequacy->score(tuple, Adequacy::kInvented));
  }

  struct Isolated {
    float score, estimate;  // the estimate includes a guess at the n-gram scores
  };
  Isolated isolated(const Source& source, int32_t tuple) const {
    const uint64_t known = is_option(tuple) ? 0 : isolated_.find(tuple + 1);
    return known ? std::bit_cast<Isolated>(known) : score_isolated(source, tuple);
  }
  // The source sides that begin with a word or a part of it.
  Inventory::Prefix sides_from(Word word, Part part) const;

  const TupleModel model;
  const SearchLimits limits;
  const std::vector<int32_t> slots;
  std::vector<float> weights;  // for all of `ncode::feature`

 private:
  Isolated score_isolated(const Source& source, int32_t tuple) const;

  std::vector<uint8_t> used_;
  SharedMemo isolated_, first_sides_;
};

}  // namespace ncode

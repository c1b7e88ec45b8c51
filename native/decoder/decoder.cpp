#include "decoder/decoder.h"

#include <atomic>
#include <cstdlib>

#include "decoder/beam_search.h"
#include "rules/zones.h"

namespace ncode {

Decoder::Decoder(TupleModel tuple_model, std::span<const int32_t> feature_slots, std::span<const float> feature_weights,
                 const SearchLimits& search_limits)
    : model(std::move(tuple_model)),
      limits(search_limits),
      slots(feature_slots.begin(), feature_slots.end()),
      weights(feature::kTargetLms + model.target_lms.size()),
      used_(weights.size()),
      isolated_(static_cast<uint64_t*>(std::calloc(model.inventory.size() + 1, sizeof(uint64_t))), std::free) {
  if (!isolated_) throw std::bad_alloc();
  require(slots.size() == feature_weights.size(), "every feature needs a weight");
  for (size_t i = 0; i < slots.size(); ++i) weights.at(slots[i]) = feature_weights[i], used_[slots[i]] = true;
}

ReorderingLattice Decoder::rule_orders(const Source& source) const {
  return expand(source, *model.rules, limits.rules);
}

ReorderingLattice Decoder::orders(const Source& source, ReorderingLattice by_rules) const {
  if (!model.ordering) return minimised(constrained(source, std::move(by_rules)), has(feature::kRules));
  // An input lattice's paths compete with the word orders for the states of a level.
  ReorderingLimits order_limits = limits.orders;
  if (!source.is_sentence())
    order_limits.states = int32_t(std::min<int64_t>(INT32_MAX, 2 * int64_t(order_limits.states)));
  return generate(source, *model.ordering, by_rules, order_limits);
}

std::unique_ptr<SearchGraph> Decoder::search(Source source, ReorderingLattice orders, bool alternatives) const {
  return beam_search(*this, std::move(source), std::move(orders), alternatives);
}

Decoder::Isolated Decoder::isolated(const Source& source, int32_t tuple) const {
  if (is_option(tuple)) return score_isolated(source, tuple);
  static_assert(sizeof(std::atomic<uint64_t>) == sizeof(uint64_t));
  auto& memo = reinterpret_cast<std::atomic<uint64_t>&>(isolated_[tuple + 1]);
  if (const uint64_t known = memo.load(std::memory_order_relaxed)) return std::bit_cast<Isolated>(known);
  const Isolated result = score_isolated(source, tuple);
  memo.store(std::bit_cast<uint64_t>(result), std::memory_order_relaxed);
  return result;
}

Decoder::Isolated Decoder::score_isolated(const Source& source, int32_t tuple) const {
  const std::span<const Word> target = model.target(source, tuple);
  feature::DotProduct own{weights.data()}, guess{weights.data()};
  score_tuple(source, tuple, own);
  NgramModel::State state = model.tuple_lm->empty();
  guess(feature::kTupleLm, model.tuple_lm->step(state, model.lm_word(tuple)));
  for (size_t i = 0; i < model.target_lms.size(); ++i) {
    state = model.target_lms[i].empty();
    for (const Word word : target) guess(feature::kTargetLms + i, model.target_lms[i].step(state, word));
  }
  if (model.class_lm) {
    state = model.class_lm->empty();
    for (const Word word : target) guess(feature::kClassLm, model.class_lm->step(state, model.target_class(word)));
  }
  const Isolated result{own.score, own.score + limits.optimism * guess.score};
  require(std::isfinite(result.estimate), "a tuple's score is not finite");
  return result;
}

}  // namespace ncode

#include "decoder/decoder.h"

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
      isolated_(model.inventory.size() + 1),
      first_sides_(3 * model.attributes.classes.size()) {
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

std::unique_ptr<SearchGraph> Decoder::search(Source source, const ReorderingLattice& orders, bool alternatives) const {
  return beam_search(*this, std::move(source), orders, alternatives);
}

Inventory::Prefix Decoder::sides_from(Word word, Part part) const {
  const size_t symbol = 3 * size_t(word) + part;
  uint64_t known = first_sides_.find(symbol);
  if (!known) {
    const Inventory::Prefix found = model.inventory.narrowed(model.inventory.everything(), int64_t(symbol));
    first_sides_.store(symbol, known = ~(uint64_t(found.first) << 32 | uint32_t(found.end)));
  }
  return {int32_t(~known >> 32), int32_t(~known), 1};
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
  if (!is_option(tuple)) isolated_.store(tuple + 1, std::bit_cast<uint64_t>(result));
  return result;
}

}  // namespace ncode

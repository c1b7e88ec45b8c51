#include "decoder/spans.h"

#include <tuple>

namespace ncode {
namespace {

constexpr float kImpossible = -std::numeric_limits<float>::infinity();

int64_t packed(int32_t number, Part part) { return 3 * int64_t(number) + std::min(part, kSecond); }

}  // namespace

Spans::Spans(const Decoder& decoder, const Source& source, const ReorderingLattice& orders)
    : futures(orders.state_count, kImpossible),
      levels(orders.state_count),
      decoder_(decoder),
      source_(source),
      orders_(orders),
      first_arcs_(orders.first_arcs()),
      by_occurrence_(3 * source.size()) {
  const Inventory& inventory = decoder.model.inventory;
  spans.reserve(2 * orders.arcs.size()), arcs_.reserve(3 * orders.arcs.size()), choices.reserve(32 * source.size());
  path_.reserve(Inventory::kMaxSource), read_.reserve(Inventory::kMaxSource), choice_ranges_.reserve(3 * source.size());
  for (const ReorderingArc& arc : orders.arcs)
    levels[arc.end] = std::max(levels[arc.end], levels[arc.start] + steps(arc.part));

  if (const auto& adequacy = decoder.model.adequacy) {
    for (const Token& token : source.tokens) stems_.push_back(adequacy->source_stems[token.word]);
    for (const Word stem : stems_) is_repeated_.push_back(std::ranges::count(stems_, stem) > 1);
  }
  // Neighbouring options for the same tokens share their spans.
  const std::vector<TranslationOption>& options = source.constraints.options;
  std::vector<int32_t> option_runs;
  for (size_t i = 0; i < options.size(); ++i)
    if (!i || options[i].tokens != options[i - 1].tokens) option_runs.push_back(int32_t(i));
  visits_.resize(options.empty() ? 0 : orders.state_count);

  futures.back() = 0;
  for (int32_t arc = int32_t(orders.arcs.size()); arc-- > 0;) {
    const Token& token = source[orders.arcs[arc].token];
    const Part part = std::min(orders.arcs[arc].part, kSecond);
    const auto prefix = part == kWhole || token.splittable ? decoder.sides_from(token.word, part) : Inventory::Prefix{};
    extend(prefix, arc);
    if (orders.arcs[arc].part == kWhole && !inventory.is_side(prefix)) {
      path_.push_back(arc);
      add_span(kNone);
      path_.pop_back();
    }
    for (const int32_t option : option_runs) {
      if (!options[option].tokens.holds(orders.arcs[arc].token)) continue;
      best_path_.clear(), ++visit_;
      follow_option(options[option].tokens, arc, 0);
      if (best_path_.empty()) continue;
      path_.swap(best_path_);
      add_span(option_id(option));
      path_.clear();
    }
  }
}

// An option has its own word order, so it takes the cheapest path that reads its tokens, in whatever order.
void Spans::follow_option(TokenRange tokens, int32_t arc, float cost) {
  const ReorderingArc& taken = orders_.arcs[arc];
  const int32_t size = tokens.end - tokens.first;
  if (!tokens.holds(taken.token) || taken.part > (size == 1 ? kWhole : kSecond)) return;
  cost += taken.reordering_cost;
  if (visits_[taken.end].first == visit_ && visits_[taken.end].second <= cost) return;
  visits_[taken.end] = {visit_, cost};
  path_.push_back(arc);
  if (levels[taken.end] - levels[orders_.arcs[path_[0]].start] < 2 * size)
    for (int32_t next = first_arcs_[taken.end]; next < first_arcs_[taken.end + 1]; ++next)
      follow_option(tokens, next, cost);
  else
    best_path_ = path_;
  path_.pop_back();
}

// `prefix` includes the symbol of `arc`.
void Spans::extend(Inventory::Prefix prefix, int32_t arc) {
  if (prefix.empty()) return;
  const Inventory& inventory = decoder_.model.inventory;
  path_.push_back(arc);
  if (inventory.is_side(prefix)) add_span(prefix.first++);
  const int32_t state = orders_.arcs[arc].end;
  const Constraints& constraints = source_.constraints;
  const int32_t token = orders_.arcs[arc].token;
  for (int32_t next = first_arcs_[state]; !prefix.empty() && next < first_arcs_[state + 1]; ++next) {
    const ReorderingArc& onward = orders_.arcs[next];
    const Inventory::Prefix longer = inventory.narrowed(prefix, packed(source_[onward.token].word, onward.part));
    if (!longer.empty() && !constraints.lexical(token).pinned() && !constraints.lexical(onward.token).pinned() &&
        constraints.may_join(token, onward.token))
      extend(longer, next);
  }
  path_.pop_back();
}

void Spans::add_span(int32_t side) {
  const ReorderingArc &first = orders_.arcs[path_.front()], &last = orders_.arcs[path_.back()];
  if (futures[last.end] == kImpossible) return;
  Span span{first.start,           last.end, first.token, last.token, kNone, kNone, int32_t(arcs_.size()),
            int32_t(path_.size()), 0,        0,           0};
  Occurrence occurrence{side, first.token, first.token};
  read_.clear();
  for (const int32_t index : path_) {
    const ReorderingArc& arc = orders_.arcs[index];
    read_.push_back({arc.token, arc.part});
    span.may_repeat |= !is_repeated_.empty() && is_repeated_[arc.token];
    occurrence.first = std::min(occurrence.first, arc.token), occurrence.last = std::max(occurrence.last, arc.token);
    if (!is_option(side) && (arc.part == kFirst || arc.part == kSecond))
      (arc.part == kFirst ? span.opens : span.closes) = arc.token;
  }
  if (is_option(side)) span.first_token = occurrence.first, span.last_token = occurrence.last;
  std::tie(span.first_choice, span.choice_count) = choices_of(occurrence);
  if (!span.choice_count) return;
  arcs_.insert(arcs_.end(), path_.begin(), path_.end());
  feature::DotProduct path{decoder_.weights.data()};
  for (int32_t before = kNone; const int32_t index : path_)
    score_arc(decoder_, source_, std::exchange(before, orders_.arcs[index].token), orders_.arcs[index], path);
  require(std::isfinite(span.score = path.score), "a path's score is not finite");
  futures[span.start] =
      std::max(futures[span.start], span.score + choices[span.first_choice].estimate + futures[span.end]);
  spans.push_back(span);
}

std::pair<int32_t, int32_t> Spans::choices_of(Occurrence at) {
  int32_t& known = by_occurrence_[hash_of(at.side, at.first, at.last)];
  if (known != IndexMap::kAbsent) return choice_ranges_[known];
  known = int32_t(choice_ranges_.size());

  const TupleModel& model = decoder_.model;
  const int32_t first = at.side < 0 ? kNone : model.inventory.side_starts[at.side];
  const int32_t count = at.side < 0 ? 0 : model.inventory.side_starts[at.side + 1] - first;
  float context[Inventory::kMaxChoices] = {}, best = kImpossible;
  if (model.context && at.side >= 0) model.context->score(source_, at, context);
  const auto choice_of = [&](int32_t tuple, float in_context) {
    const Decoder::Isolated isolated = decoder_.isolated(source_, tuple);
    // The source word that a tuple translates on the side will get its own translation as well.
    const bool doubles = model.adequacy && tuple >= 0 && model.adequacy->causes[tuple] != kUnknown &&
                         source_.is_sentence() && std::ranges::count(stems_, model.adequacy->causes[tuple]);
    const float doubled = doubles ? model.adequacy->score(tuple, Adequacy::kDoubled) : 0;
    const float weighted =
        decoder_.weights[feature::kContext] * in_context + decoder_.weights[feature::kDoubled] * doubled;
    require(std::isfinite(isolated.estimate + weighted), "a tuple's score is not finite");
    return Choice{tuple, in_context, doubled, isolated.score + weighted, isolated.estimate + weighted, kNone, 0};
  };
  const int32_t start = int32_t(choices.size());
  const auto add_admitted = [&](Strictness strictness) {
    for (int32_t i = 0; i < count; ++i) {
      const Choice choice = choice_of(first + i, context[i]);
      if (choice.estimate < best - decoder_.limits.margin ||
          !admits(source_, read_, model.inventory.target(first + i), strictness))
        continue;
      choices.push_back(choice);
      best = std::max(best, choice.estimate);
    }
    return best != kImpossible;
  };
  const Constraints& constraints = source_.constraints;
  if (is_option(at.side)) {
    const TokenRange tokens = constraints.option(at.side).tokens;
    for (size_t i = kFirstOption - at.side; i < constraints.options.size() && constraints.options[i].tokens == tokens;
         ++i)
      choices.push_back(choice_of(option_id(i), 0));
  } else if (!add_admitted(kFaithful) && read_.size() == 1 && read_[0].part == kWhole && !is_term(constraints, read_) &&
             !add_admitted(kSafe)) {
    choices.push_back(choice_of(kNone, 0));  // so that every path of the lattice can be translated
  }
  choices.erase(std::remove_if(choices.begin() + start, choices.end(),
                               [&](const Choice& choice) { return choice.estimate < best - decoder_.limits.margin; }),
                choices.end());
  std::sort(choices.begin() + start, choices.end(), [](const Choice& a, const Choice& b) {
    return a.estimate != b.estimate ? a.estimate > b.estimate : a.tuple < b.tuple;
  });
  for (Choice& choice : std::span(choices).subspan(start)) {
    const std::span<const Word> target = model.target(source_, choice.tuple);
    if (target.empty() || model.target_lms.empty()) continue;
    NgramModel::State state = model.target_lms[0].empty();
    choice.first_word = target[0];
    choice.first_guess = decoder_.limits.optimism * model.target_lms[0].step(state, target[0]);
  }
  return choice_ranges_.emplace_back(start, int32_t(choices.size()) - start);
}

}  // namespace ncode

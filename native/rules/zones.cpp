#include "rules/zones.h"

#include "rules/reordering_features.h"

namespace ncode {
namespace {

// How many tokens of the range have been taken, a split word from its first part on.
int32_t taken(const Coverage& coverage, TokenRange range) {
  const int32_t end = std::min(range.end, coverage.frontier);
  if (end <= range.first) return 0;
  const auto skipped_before = [&](int32_t token) {
    const int32_t shift = coverage.frontier - token;
    return shift < Coverage::kReach ? std::popcount(coverage.skipped >> shift) : 0;
  };
  return end - range.first - (skipped_before(end) - skipped_before(range.first));
}

bool is_done(const Coverage& coverage, TokenRange range) {
  return taken(coverage, range) == range.end - range.first && !range.holds(coverage.open);
}

}  // namespace

bool may_take(const Source& source, const Coverage& coverage, int32_t token) {
  int32_t earliest = coverage.frontier - int32_t(std::bit_width(coverage.skipped));
  if (coverage.open != kNone && coverage.open != token) earliest = std::min(earliest, coverage.open);
  for (const TokenRange zone : source.constraints.zones) {
    if (!zone.holds(token)) {
      if (taken(coverage, zone) && !is_done(coverage, zone)) return false;
    } else if (earliest < zone.first && zone.end - 1 - earliest > kReorderingWindow) {
      return false;  // what waits outside would keep the path from the zone's end
    }
  }
  for (const auto& [earlier, later] : source.constraints.precedences)
    if (later.holds(token) && !is_done(coverage, earlier)) return false;
  return true;
}

ReorderingLattice constrained(const Source& source, ReorderingLattice orders) {
  const bool limited = source.constraints.limits_order();
  const auto is_stray_part = [&](const ReorderingArc& arc) {
    return arc.part != kWhole && source[arc.token].stays_whole;
  };
  if (!limited && std::ranges::none_of(orders.arcs, is_stray_part)) return orders;

  std::vector<std::optional<Coverage>> coverages(orders.state_count);  // of the states that lead to the end
  coverages.back() = Coverage{source.last_node()};
  std::vector<ReorderingArc> kept;
  for (auto arc = orders.arcs.rbegin(); arc != orders.arcs.rend(); ++arc) {
    const auto start = coverages[arc->end] ? coverages[arc->end]->before(source, *arc) : std::nullopt;
    if (!start || is_stray_part(*arc) || (limited && !may_take(source, *start, arc->token))) continue;
    coverages[arc->start] = start;
    kept.push_back(*arc);
  }

  std::vector<int32_t> numbers(orders.state_count, kNone);
  numbers[0] = 0;
  orders.arcs.clear();
  for (auto arc = kept.rbegin(); arc != kept.rend(); ++arc)
    if (numbers[arc->start] != kNone) numbers[arc->end] = 0, orders.arcs.push_back(*arc);
  require(!orders.arcs.empty(), "no word order honours the constraints");
  orders.state_count = 0;
  for (int32_t& number : numbers)
    if (number != kNone) number = orders.state_count++;
  for (ReorderingArc& arc : orders.arcs) arc.start = numbers[arc.start], arc.end = numbers[arc.end];
  return orders;
}

}  // namespace ncode

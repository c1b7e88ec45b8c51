// Which tokens a path has used, in a form that is the same for a sentence and for an input lattice.
#pragma once

#include <bit>
#include <optional>

#include "rules/reordering_lattice.h"

namespace ncode {

struct Coverage {
  static constexpr int32_t kReach = 64;

  int32_t frontier = 0;  // the farthest input node reached
  int32_t open = kNone;  // the split word whose second part is still to come
  uint64_t skipped = 0;  // tokens passed over on the way: bit 0 is the last token that starts before the frontier

  uint64_t hash() const { return hash_of(frontier, open, skipped); }

  // Every arc raises the level.
  int32_t level(const Source& source) const {
    return 2 * (source.depths[frontier] - std::popcount(skipped)) - (open != kNone);
  }
  int32_t bit_of(const Source& source, int32_t token) const { return source.first_token[frontier] - 1 - token; }

  // Moves the frontier over `token`, which starts there, and leaves it unused or not.
  std::optional<Coverage> passing(const Source& source, int32_t token, bool skip) const {
    Coverage next{source[token].end, open, 0};
    const int32_t shift = source.first_token[next.frontier] - source.first_token[frontier];
    if (skipped) {
      if (shift + int32_t(std::bit_width(skipped)) > kReach) return std::nullopt;
      next.skipped = skipped << shift;
    }
    if (skip) {
      if (next.bit_of(source, token) >= kReach) return std::nullopt;
      next.skipped |= uint64_t(1) << next.bit_of(source, token);
    }
    return next;
  }

  // The coverage from which `arc` leads here. There is none for a third part, or for two open splits.
  std::optional<Coverage> before(const Source& source, const ReorderingArc& arc) const {
    Coverage previous = *this;
    if (arc.part != kWhole) {
      if (arc.part > kSecond || open != (arc.part == kFirst ? arc.token : kNone)) return std::nullopt;
      previous.open = arc.part == kFirst ? kNone : arc.token;
      if (arc.part == kSecond) return previous;
    }
    if (source[arc.token].end != frontier) {
      if (uint32_t(bit_of(source, arc.token)) >= kReach) return std::nullopt;
      previous.skipped |= uint64_t(1) << bit_of(source, arc.token);
      return previous;
    }
    for (int32_t token = arc.token; source[token].end == previous.frontier;) {
      const int32_t shift = source.first_token[previous.frontier] - source.first_token[source[token].start];
      previous.frontier = source[token].start;
      previous.skipped = shift < kReach ? previous.skipped >> shift : 0;
      if (!previous.skipped) break;
      token = source.first_token[previous.frontier] - 1 - std::countr_zero(previous.skipped);
    }
    return previous;
  }
};

}  // namespace ncode

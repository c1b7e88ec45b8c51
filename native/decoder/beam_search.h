#pragma once

#include "decoder/decoder.h"

namespace ncode {

// An edge's notes are, for each token that it reads, the part and the rule that moved it.
std::unique_ptr<SearchGraph> beam_search(const Decoder& decoder, Source source, const ReorderingLattice& orders,
                                         bool alternatives);

}  // namespace ncode

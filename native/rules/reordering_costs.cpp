#include "rules/reordering_costs.h"

namespace ncode {

NCODE_VECTORISED float ReorderingCosts::ask(Question question, int32_t a, int32_t b) const {
  return classifier_.log_odds(question, a, b);
}

}  // namespace ncode

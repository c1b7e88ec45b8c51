// The parts of a tuple model, read from mappings of arrays that the caller keeps alive.
#pragma once

#include "bindings.h"
#include "rules/rulebook.h"
#include "tuples/inventory.h"

namespace ncode::bindings {

inline WordAttributes attributes_of(nb::handle arrays) {
  const WordAttributes attributes{view<int32_t>(arrays, "classes"), view<int32_t>(arrays, "usual_tags"),
                                  view<uint8_t>(arrays, "splittable")};
  attributes.validate();
  return attributes;
}

inline Inventory inventory_of(nb::handle arrays) {
  const Inventory inventory{view<int32_t>(arrays, "sides"),         view<int32_t>(arrays, "side_starts"),
                            view<int32_t>(arrays, "target_starts"), view<Word>(arrays, "target_words"),
                            view<float>(arrays, "scores"),          view<int64_t>(arrays, "unit_keys"),
                            view<float>(arrays, "unit_gains")};
  inventory.validate();
  return inventory;
}

inline Rulebook rulebook_of(nb::handle arrays, float max_cost) {
  return {view<int32_t>(arrays, "left"),         view<int32_t>(arrays, "left_starts"), view<int32_t>(arrays, "right"),
          view<int32_t>(arrays, "right_starts"), view<float>(arrays, "costs"),         max_cost};
}

}  // namespace ncode::bindings

#pragma once

#include "bindings/bindings.h"

namespace ncode::hiero {

namespace nb = nanobind;
using bindings::Array;
using bindings::to_numpy;
using bindings::view;

template <class T>
T field(nb::handle object, const char* name) {
  return nb::cast<T>(object.attr(name));
}

void bind_grammar(nb::module_& module);
void bind_training(nb::module_& module);
void bind_decoding(nb::module_& module);

}  // namespace ncode::hiero

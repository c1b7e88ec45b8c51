#include "hiero_compat/bindings/module.h"

NB_MODULE(_native, module) {
  nanobind::module_::import_("ncode._native");  // which defines SearchGraph and NgramModel
  ncode::hiero::bind_grammar(module);
  ncode::hiero::bind_training(module);
  ncode::hiero::bind_decoding(module);
}

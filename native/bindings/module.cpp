#include "bindings.h"

NB_MODULE(_native, module) {
  using namespace ncode::bindings;
  nb::set_leak_warnings(false);  // a model that a thread still holds at exit is no leak
  bind_corpus(module);
  bind_lm(module);
  bind_graph(module);
  bind_learners(module);
  bind_decoder(module);
  bind_guessing(module);
  bind_layers(module);
  bind_tuning(module);
  bind_neural(module);
  bind_pretrained(module);
}

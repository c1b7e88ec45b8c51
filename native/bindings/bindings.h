// What the binding files share: views of Python buffers, and one registration function for each package.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <span>
#include <vector>

namespace ncode::bindings {

namespace nb = nanobind;

// A flat NumPy array or typed memoryview. Views are never copied: take them with `nb::arg().noconvert()` and
// `nb::keep_alive` where the C++ object outlives the call.
template <class T>
using Array = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<const T> view(const Array<T>& array) {
  return {array.data(), array.size()};
}

// The entry `name` of a model part (a mapping of arrays), which the caller keeps alive.
template <class T>
std::span<const T> view(nb::handle arrays, const char* name) {
  return view(nb::cast<Array<T>>(arrays[name], false));
}

template <class T>
nb::ndarray<nb::numpy, T, nb::ndim<1>> to_numpy(std::vector<T>&& values) {
  auto* owned = new std::vector<T>(std::move(values));
  nb::capsule owner(owned, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return {owned->data(), {owned->size()}, owner};
}

void bind_corpus(nb::module_& module);

void bind_lm(nb::module_& module);

void bind_learners(nb::module_& module);

void bind_decoder(nb::module_& module);

void bind_layers(nb::module_& module);

void bind_graph(nb::module_& module);

void bind_guessing(nb::module_& module);

void bind_tuning(nb::module_& module);

void bind_neural(nb::module_& module);

void bind_pretrained(nb::module_& module);

}  // namespace ncode::bindings

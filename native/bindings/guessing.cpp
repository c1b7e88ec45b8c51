#include "bindings.h"
#include "guessing/readings.h"

namespace ncode::bindings {
namespace {

using namespace nb::literals;
using namespace guessing;

Text text_of(nb::handle string) {
  if (!nb::isinstance<nb::str>(string)) throw nb::type_error("a word must be a string");
  Text text(PyUnicode_GET_LENGTH(string.ptr()), 0);
  for (size_t i = 0; i < text.size(); ++i) text[i] = PyUnicode_READ_CHAR(string.ptr(), i);
  return text;
}

nb::object string_of(TextView text) {
  return nb::steal(PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, text.data(), std::ssize(text)));
}

template <class Items, class Convert>
nb::list list_of(const Items& items, Convert convert) {
  nb::list list;
  for (const auto& item : items) list.append(convert(item));
  return list;
}

nb::tuple words_of(const Words& words) { return nb::tuple(list_of(words, string_of)); }

nb::object translation_of(const Translation& each) { return nb::make_tuple(words_of(each.target), each.probability); }

nb::object reading_of(const Reading& each) {
  const nb::tuple sizes(list_of(each.sizes, [](int size) { return size; }));
  return nb::make_tuple(each.probability, words_of(each.target), words_of(each.origin), sizes);
}

// It calls only built-in functions, so no other thread gets the interpreter while it works.
Reader reader_of(nb::handle arrays, nb::object source, nb::dict numbers, nb::object target, nb::object target_set,
                 nb::dict reliability) {
  const auto spellings_of = [](nb::object words) {
    return [words](Word number) {
      const nb::object word = words[nb::int_(number)];
      return Spelling{text_of(word), text_of(word.attr("lower")())};
    };
  };
  const auto number_of = [numbers, capitalize = nb::str("capitalize")](TextView text) {
    const nb::object word = string_of(text);
    PyObject* number = PyDict_GetItem(numbers.ptr(), word.ptr());
    if (!number) number = PyDict_GetItem(numbers.ptr(), word.attr(capitalize)().ptr());
    return number ? nb::cast<Word>(nb::handle(number)) : 0;
  };
  const auto is_target_word = [target_set](TextView text) {
    return nb::cast<bool>(target_set.attr("__contains__")(string_of(text)));
  };
  const auto is_wide = [width = nb::object(nb::module_::import_("unicodedata").attr("east_asian_width"))](
                           char32_t each) { return text_of(width(string_of({&each, 1}))) == U"W"; };
  const auto ints = [&](const char* name) { return view<int32_t>(arrays, name); };
  KnownWords known({ints("starts"), ints("target_starts"), ints("target_words"), ints("by_start"), ints("by_end"),
                    view<float>(arrays, "probabilities")},
                   {spellings_of(source), spellings_of(target), number_of, is_target_word, is_wide});
  Reader::Reliability weights;
  for (const auto [key, value] : reliability) weights[text_of(key)] = nb::cast<double>(value);
  return {std::move(known), std::move(weights)};
}

}  // namespace

void bind_guessing(nb::module_& module) {
  // The caller keeps the arrays alive.
  nb::class_<Reader>(module, "WordReader",
                     "A reading is a probability, target words, known words and the parts' sizes.")
      .def(nb::new_(&reader_of), "arrays"_a, "source_words"_a, "source_numbers"_a, "target_words"_a, "target_set"_a,
           "reliability"_a)
      .def(
          "by_stem", [](Reader& self, nb::str text) { return list_of(self.by_stem(text_of(text), 0), reading_of); },
          "text"_a)
      .def(
          "by_parts",
          [](Reader& self, nb::str text, Word hidden) {
            return list_of(self.by_parts(text_of(text), hidden), reading_of);
          },
          "text"_a, "hidden"_a = 0)
      .def(
          "translations",
          [](Reader& self, Word number) { return list_of(self.known.translations(number), translation_of); },
          "number"_a, "Each with its probability.")
      .def(
          "relatives",
          [](Reader& self, nb::str text) {
            return list_of(self.known.relatives(text_of(text)), [&](const Relative& each) {
              const nb::list translations = list_of(self.known.of_stem(each), translation_of);
              return nb::make_tuple(string_of(each.change), string_of(each.shape), translations);
            });
          },
          "text"_a, "The change of affix that leads to each, its shape, and the translations of its stem.");
}

}  // namespace ncode::bindings

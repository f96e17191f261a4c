// Between the public types and Python's plain data. A struct is a dictionary, an enum its name, a
// vector of numbers a NumPy array, and what is not known None.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>

#include "fields.hpp"

namespace orbitau::python {

namespace nb = nanobind;

/// Each specialization has `out`, to Python, and `in`. This one is for what nanobind converts.
template <class T>
struct Conversion {
  static nb::object out(const T& value) { return nb::cast(value, nb::rv_policy::copy); }
  static T in(nb::handle object) { return nb::cast<T>(object); }
};

template <class T>
nb::object to_python(const T& value) {
  return Conversion<T>::out(value);
}

template <class T>
T from_python(nb::handle object) {
  return Conversion<T>::in(object);
}

/// A message may quote a path that is no UTF-8, and a path or a file's text may come as bytes.
template <>
struct Conversion<std::string> {
  static nb::object out(std::string_view text) {
    PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
    if (decoded == nullptr) throw nb::python_error();
    return nb::steal(decoded);
  }
  static std::string in(nb::handle object) {
    const auto bytes = nb::cast<nb::bytes>(nb::isinstance<nb::str>(object)
                                               ? object.attr("encode")("utf-8", "backslashreplace")
                                               : nb::borrow(object));
    return {bytes.c_str(), bytes.size()};
  }
};

template <class Enum>
requires std::is_enum_v<Enum>
struct Conversion<Enum> {
  static nb::object out(Enum value) { return Conversion<std::string>::out(name_of(value)); }
  static Enum in(nb::handle object) {
    const auto word = from_python<std::string>(object);
    std::string known;
    for (int k = 0; k <= static_cast<int>(last_of(Enum{})); ++k) {
      const std::string_view name = name_of(static_cast<Enum>(k));
      if (name == word) return static_cast<Enum>(k);
      known.append(k > 0 ? ", '" : "'").append(name).append("'");
    }
    throw InputError("'" + word + "' is not one of " + known);
  }
};

template <class T>
struct Conversion<std::optional<T>> {
  static nb::object out(const std::optional<T>& value) {
    return value ? to_python(*value) : nb::none();
  }
  static std::optional<T> in(nb::handle object) {
    return object.is_none() ? std::nullopt : std::optional(from_python<T>(object));
  }
};

template <class A, class B>
struct Conversion<std::pair<A, B>> {
  static nb::object out(const std::pair<A, B>& pair) {
    return nb::make_tuple(to_python(pair.first), to_python(pair.second));
  }
  static std::pair<A, B> in(nb::handle object) {
    return {from_python<A>(nb::object(object[0])), from_python<B>(nb::object(object[1]))};
  }
};

template <class T>
struct Conversion<std::array<T, 2>> {
  static nb::object out(const std::array<T, 2>& both) {
    return to_python(std::pair(both[0], both[1]));
  }
  static std::array<T, 2> in(nb::handle object) {
    const auto both = from_python<std::pair<T, T>>(object);
    return {both.first, both.second};
  }
};

template <class T>
struct Conversion<std::vector<T>> {
  static constexpr bool of_numbers =
      std::is_same_v<T, double> || std::is_same_v<T, std::complex<double>>;

  static nb::object out(const std::vector<T>& items) {
    if constexpr (of_numbers) {
      nb::object array = nb::module_::import_("numpy").attr("empty")(
          items.size(), std::is_same_v<T, double> ? "float64" : "complex128");
      std::ranges::copy(items, nb::cast<nb::ndarray<T, nb::ndim<1>>>(array, false).data());
      return array;
    } else {
      nb::list list;
      for (const T& item : items) list.append(to_python(item));
      return list;
    }
  }
  static std::vector<T> in(nb::handle object) {
    if constexpr (of_numbers) {
      nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu> array;
      if (nb::try_cast(object, array)) return {array.data(), array.data() + array.size()};
    }
    std::vector<T> items;
    for (const nb::handle item : object) items.push_back(from_python<T>(item));
    return items;
  }
};

/// It may be copied and called without the GIL. The caller keeps the Python function alive.
template <class Value, class... Arguments>
struct Conversion<std::function<Value(Arguments...)>> {
  static std::function<Value(Arguments...)> in(nb::handle function) {
    return [function](Arguments... arguments) {
      const nb::gil_scoped_acquire held;
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      return from_python<Value>(function(to_python(arguments)...));
    };
  }
};

template <class Struct>
requires requires { Fields<Struct>::names; }
struct Conversion<Struct> {
  static nb::object out(const Struct& value) {
    nb::dict fields;
    auto key = keys().begin();
    std::apply([&](const auto&... field) { ((fields[*key++] = to_python(field)), ...); },
               Fields<Struct>::of(const_cast<Struct&>(value)));
    return fields;
  }

  /// A field that is missing or None keeps its default.
  static Struct in(nb::handle object) {
    const auto fields = nb::cast<nb::dict>(object);
    Struct value = blank(fields);
    auto key = keys().begin();
    const auto read = [&]<class Field>(Field& field) {
      const nb::object given = fields.get(*key++, nb::none());
      if (!given.is_none()) field = from_python<Field>(given);
    };
    std::apply([&](auto&... field) { (read(field), ...); }, Fields<Struct>::of(value));
    return value;
  }

 private:
  /// They are never freed, as they outlive the interpreter.
  static const std::vector<nb::handle>& keys() {
    static const std::vector<nb::handle> all = [] {
      std::vector<nb::handle> made;
      for (const std::string& name : field_names<Struct>())
        made.push_back(to_python(name).release());
      return made;
    }();
    return all;
  }

  /// There is no empty Orbit, so a struct that holds one begins with it.
  static Struct blank([[maybe_unused]] nb::handle fields) {
    if constexpr (std::is_same_v<Struct, Solution>) {
      return {.orbit = from_python<Orbit>(nb::object(fields["orbit"]))};
    } else if constexpr (std::is_same_v<Struct, BranchPoint>) {
      return {.solution = Conversion<Solution>::blank(nb::object(fields["solution"]))};
    } else if constexpr (std::is_same_v<Struct, Event>) {
      return {.point = Conversion<BranchPoint>::blank(nb::object(fields["point"]))};
    } else {
      return {};
    }
  }

  template <class>
  friend struct Conversion;
};

}  // namespace orbitau::python

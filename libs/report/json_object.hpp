// The parts of which the JSON documents are made. They are written as text at once, since a tree of
// a whole branch would take several times the memory and the time. What is not finite becomes null.
#pragma once

#include "report/rows.hpp"

namespace orbitau::report {

void write_json(std::string& text, double number);
void write_json(std::string& text, int number);
void write_json(std::string& text, bool truth);
void write_json(std::string& text, std::string_view words);
inline void write_json(std::string& text, const char* words) {
  write_json(text, std::string_view(words));
}

class Object;
void write_json(std::string& text, const Object& object);

template <class Value>
void write_json(std::string& text, const std::optional<Value>& value) {
  if (value) return write_json(text, *value);
  text += "null";
}

template <class Value>
void write_json(std::string& text, const std::vector<Value>& list) {
  text += '[';
  for (const Value& value : list) {
    if (&value != list.data()) text += ',';
    write_json(text, value);
  }
  text += ']';
}

class Object {
 public:
  template <class Value>
  Object&& with(std::string_view key, const Value& value) && {
    add(key, value);
    return std::move(*this);
  }
  template <class Value>
  void add(std::string_view key, const Value& value) {
    begin_entry(key);
    write_json(opening_, value);
  }
  void add_unless_empty(std::string_view key, const std::string& words) {
    if (!words.empty()) add(key, words);
  }
  /// Adds the list of what `describe` makes of each item.
  template <class Items, class Describe>
  void add_each(std::string_view key, const Items& items, Describe describe) {
    begin_entry(key);
    opening_ += '[';
    for (const auto& item : items) {
      if (!opening_.ends_with('[')) opening_ += ',';
      write_json(opening_, describe(item));
    }
    opening_ += ']';
  }

  /// Without its closing brace.
  [[nodiscard]] const std::string& opening() const { return opening_; }
  /// As a whole document.
  [[nodiscard]] std::string text() && { return std::move(opening_) + "}\n"; }

 private:
  void begin_entry(std::string_view key);

  std::string opening_ = "{";
};

Object named(const NamedValues& values);
Object named(const std::vector<std::string>& names, const std::vector<double>& values);

/// All its keys but the parameters.
void add_equilibrium(Object& object, const Equilibrium& equilibrium);
void add_points_and_events(Object& object, const std::vector<BranchPoint>& points,
                           const std::vector<Event>& events);

}  // namespace orbitau::report

// The parts of which the JSON documents are made. What is not finite becomes null.
#pragma once

#include <nlohmann/json.hpp>

#include "report/rows.hpp"

namespace orbitau::report {

using Json = nlohmann::ordered_json;

/// Keys are known to be new, so they are appended without a search.
class Object {
 public:
  explicit Object(std::size_t room = 8) { entries().reserve(room); }

  template <class Value>
  Object&& with(std::string key, Value&& value) && {
    add(std::move(key), std::forward<Value>(value));
    return std::move(*this);
  }
  void add(std::string key, Json value) {
    entries().emplace_back(std::move(key), std::move(value));
  }
  void add(std::string key, Object&& value) { add(std::move(key), std::move(value).done()); }
  void add_unless_empty(std::string key, const std::string& text) {
    if (!text.empty()) add(std::move(key), text);
  }
  Json done() && { return std::move(json_); }
  [[nodiscard]] std::string line() const {
    return json_.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  [[nodiscard]] std::string text() const { return line() + "\n"; }
  /// Without its closing brace, so that more can follow.
  [[nodiscard]] std::string opening() const {
    std::string text = line();
    text.pop_back();
    return text;
  }

 private:
  Json::object_t& entries() { return json_.get_ref<Json::object_t&>(); }

  Json json_ = Json::object();
};

inline double or_null(std::optional<double> value) { return value.value_or(not_a_number); }

Object named(const NamedValues& values);
Object named(const std::vector<std::string>& names, const std::vector<double>& values);

/// All its keys but the parameters.
void add_equilibrium(Object& object, const Equilibrium& equilibrium);

/// Appends an entry to the text of a list that is still open.
inline void append_entry(std::string& list, const std::string& entry) {
  if (!list.ends_with('[')) list += ',';
  list += entry;
}

/// Appends ,"points":[...],"events":[...] point by point, because the tree of a whole branch takes
/// several times the memory of its text.
void append_points_and_events(std::string& text, const std::vector<BranchPoint>& points,
                              const std::vector<Event>& events);

}  // namespace orbitau::report

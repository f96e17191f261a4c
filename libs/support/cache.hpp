#pragma once

#include <map>

namespace orbitau::core {

/// The value make(key), computed once a thread for each call site. The reference stays valid.
template <class Key, class Make>
const auto& cached(const Key& key, Make make) {
  thread_local std::map<Key, decltype(make(key))> values;
  auto found = values.find(key);
  if (found == values.end()) found = values.emplace(key, make(key)).first;
  return found->second;
}

}  // namespace orbitau::core

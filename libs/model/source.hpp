#pragma once

#include <string>
#include <vector>

#include "support/format.hpp"

namespace orbitau::core {

/// Decoded text with its name, for messages that point into it by byte offset.
class Source {
 public:
  Source(std::string name, std::string text);

  /// Adds a line that came from elsewhere, and has its name for a place. Returns its offset.
  int append(std::string name, std::string_view line);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  /// Without the lines that were added; and the added line of this name, or "".
  [[nodiscard]] std::string own_text() const;
  [[nodiscard]] std::string appended(std::string_view name) const;
  /// "file:line:column"
  [[nodiscard]] std::string place(int offset) const;
  /// The place and the message, then the line with a mark under the offset.
  [[nodiscard]] std::string describe(int offset, std::string_view message) const;

  template <class... Args>
  [[noreturn]] void fail(int offset, fmt::format_string<Args...> text, Args&&... args) const {
    fail_with(offset, formatted(text, std::forward<Args>(args)...));
  }

 private:
  [[noreturn]] void fail_with(int offset, std::string_view message) const;
  [[nodiscard]] int line_of(int offset) const;

  std::string name_;
  std::string text_;
  std::vector<int> line_starts_;
  /// Of the last lines.
  std::vector<std::string> appended_names_;
};

}  // namespace orbitau::core

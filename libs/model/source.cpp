#include "model/source.hpp"

#include "algebra/vectors.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace orbitau::core {

Source::Source(std::string name, std::string text)
    : name_(std::move(name)), text_(std::move(text)), line_starts_{0} {
  for (int offset = 0; offset < count(text_); ++offset) {
    if (text_[offset] == '\n') line_starts_.push_back(offset + 1);
  }
}

int Source::append(std::string name, std::string_view line) {
  text_ += '\n';
  line_starts_.push_back(count(text_));
  text_ += line;
  appended_names_.push_back(std::move(name));
  return line_starts_.back();
}

std::string Source::own_text() const {
  if (appended_names_.empty()) return text_;
  return text_.substr(0, line_starts_[line_starts_.size() - appended_names_.size()] - 1);
}

std::string Source::appended(std::string_view name) const {
  const auto found = std::ranges::find(appended_names_, name);
  if (found == appended_names_.end()) return "";
  const int start = *(line_starts_.end() - (appended_names_.end() - found));
  return text_.substr(start, text_.find('\n', start) - start);
}

int Source::line_of(int offset) const {
  return static_cast<int>(std::ranges::upper_bound(line_starts_, offset) - line_starts_.begin()) -
         1;
}

std::string Source::place(int offset) const {
  const int line = line_of(offset);
  if (const int own = count(line_starts_) - count(appended_names_); line >= own)
    return appended_names_[line - own];
  const int start = line_starts_[line];
  const int column = character_count(std::string_view(text_).substr(start, offset - start));
  return formatted("{}:{}:{}", name_, line + 1, column + 1);
}

std::string Source::describe(int offset, std::string_view message) const {
  constexpr int reach = 70;  // of a long line, only this much shows on either side
  std::string shown;
  int mark = 0;
  for (int at = line_starts_[line_of(offset)]; at < count(text_) && text_[at] != '\n';) {
    const int here = at;
    const char32_t character = next_character(text_, at);
    if (here < offset - reach) continue;
    if (here > offset + reach) break;
    append_character(shown, character < ' ' || character == 0x7F ? U' ' : character);
    mark += here < offset ? 1 : 0;
  }
  return formatted("{}: {}\n    {}\n    {}^", place(offset), message, shown,
                   std::string(mark, ' '));
}

void Source::fail_with(int offset, std::string_view message) const {
  throw BadInput(describe(offset, message));
}

}  // namespace orbitau::core

// XPPAUT's arrays are a matter of text. A line that holds [1..n] is read once for each j in that
// range, with the digits of j in the place of the range and of [j], [j+1], [j-1] or [j*2].
#include <charconv>

#include "language/lexer.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

std::optional<int> small_number(std::string_view text) {
  constexpr int largest = 1'000'000;
  int value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (stop != end || error != std::errc{} || value < -largest || value > largest)
    return std::nullopt;
  return value;
}

}  // namespace

long Lexer::scan_index() {
  const std::string& text = source_.text();
  const int offset = position_;
  const int start = look(offset).second;
  const std::size_t close = text.find_first_of("]\n", start);
  if (close == std::string::npos || text[close] != ']')
    source_.fail(offset, "this '[' is never closed");
  position_ = static_cast<int>(close) + 1;
  std::string inside = text.substr(start, close - start);
  std::erase(inside, ' ');
  const auto number = [&](std::size_t from, std::size_t length = std::string::npos) {
    const std::optional<int> value = small_number(inside.substr(from, length));
    if (!value) {
      source_.fail(offset,
                   "XPPAUT's index is a range such as [1..10], [j], [j+1], [j-1], [j*2] or a "
                   "number, each with plain numbers up to the limit of a million");
    }
    return *value;
  };
  if (const std::size_t dots = inside.find(".."); dots != std::string::npos) {
    const Array written{number(0, dots), number(dots + 2), number(0, dots), offset};
    if (!array_) array_ = written;
    if (array_->first != written.first || array_->last != written.last)
      source_.fail(offset, "a line or a block has one range; write [j] for its index");
    return array_->index;
  }
  if (!inside.starts_with('j')) return number(0);
  if (!array_) source_.fail(offset, "[j] needs a range before it, as in x[1..10]'=-x[j]");
  if (inside.size() == 1) return array_->index;
  if (inside[1] == '*') return long{array_->index} * number(2);
  return array_->index + (inside[1] == '+' ? number(2) : inside[1] == '-' ? number(1) : number(0));
}

void Lexer::repeat(int bytes, const std::function<void()>& read) {
  array_.reset();
  read();
  if (!array_) return;
  const int members = std::abs(array_->last - array_->first) + 1;
  if (members > limits::states) {
    source_.fail(array_->offset, "this array has {} members, past the limit of {}", members,
                 limits::states);
  }
  repeated_bytes_ += static_cast<double>(members) * bytes;
  if (repeated_bytes_ > limits::model_bytes)
    source_.fail(array_->offset, "the arrays expand past the limit of {} bytes",
                 limits::model_bytes);
  while (array_->index != array_->last) {
    array_->index += array_->last > array_->first ? 1 : -1;
    read();
  }
  array_.reset();
}

}  // namespace orbitau::core

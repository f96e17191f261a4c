// Bytes from a file into UTF-8: the one place that knows how people save text.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace orbitau::core {

/// Throws BadInput if the file cannot be read or is longer than the limit.
std::string read_file(const std::string& path, int most_bytes);

/// Valid UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark
/// (UTF-32 needs one), or else from Windows-1252.
std::string decode_text(std::string_view bytes, const std::string& name);

/// The character at `offset` of valid UTF-8. The offset moves past it.
char32_t next_character(std::string_view text, int& offset);
void append_character(std::string& text, char32_t character);
int character_count(std::string_view text);

/// ASCII letters only.
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

/// "; did you mean 'x'?" if the name looks like a slip for exactly one of the names, or "".
std::string suggestion(std::string_view name, std::span<const std::string_view> names);

}  // namespace orbitau::core

// The characters that come with a paste from a PDF or a word processor, and what they stand for.
#pragma once

#include <string>
#include <string_view>

namespace orbitau::core {

constexpr char32_t invisible = 0;
constexpr char32_t dot_above = 0x0307;

/// The ASCII sign or the plain letter that a character stands for, `invisible`, or itself.
char32_t plain_form(char32_t character);

/// Of plain forms.
bool is_letter(char32_t character);
constexpr bool is_digit(char32_t character) { return character >= '0' && character <= '9'; }

/// The letter under the dot of a character such as U+1E8B, or 0.
char32_t undotted(char32_t character);
/// The digit or the minus sign that is raised in a character, or 0.
char lowered(char32_t character);

/// A name as the readers store it.
std::string canonical_name(std::string_view name, bool ignore_case);

}  // namespace orbitau::core

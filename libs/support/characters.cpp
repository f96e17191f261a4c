#include "support/characters.hpp"

#include <array>
#include <utility>

#include "support/text.hpp"

namespace orbitau::core {
namespace {

constexpr auto lookalikes = std::to_array<std::pair<std::u32string_view, char32_t>>({
    {U"\t\v\f\u00A0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F"
     U"\u3000",
     U' '},
    {U"\u0085\u2028\u2029", U'\n'},
    {U"\u00AD\u200B\u200C\u200D\u200E\u200F\u2060\u2061\uFEFF", invisible},
    {U"\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uFE63", U'-'},
    {U"`\u00B4\u02B9\u02BC\u2018\u2019\u2032", U'\''},
    {U"\u00B7\u00D7\u2022\u2062\u2217\u2219\u22C5\u2715\u2A2F", U'*'},
    {U"\u00F7\u2044\u2215", U'/'},
    {U"\u02C6", U'^'},
    {U"\u2254", U'='},
    {U"\u02D9", dot_above},
    {U"\u210E", U'h'},
    {U"\u00B5", U'\u03BC'},  // the micro sign, then the variant forms of Greek letters
    {U"\u03F5\U0001D716", U'\u03B5'},
    {U"\u03D1\U0001D717", U'\u03B8'},
    {U"\u03D5\U0001D719", U'\u03C6'},
    {U"\u03F1\U0001D71A", U'\u03C1'},
    {U"\u2126", U'\u03A9'},
    {U"\u2206", U'\u0394'},
});

/// Runs of characters that map to runs of plain ones.
struct Block {
  char32_t first;
  char32_t last;
  char32_t plain;
};
constexpr auto blocks = std::to_array<Block>({
    {0x2080, 0x2089, U'0'},    // subscripts
    {0xFF01, 0xFF5E, U'!'},    // full-width forms
    {0x1D434, 0x1D44D, U'A'},  // mathematical italics, Latin and Greek
    {0x1D44E, 0x1D467, U'a'},
    {0x1D6E2, 0x1D6FA, 0x0391},
    {0x1D6FC, 0x1D714, 0x03B1},
});

}  // namespace

char32_t plain_form(char32_t character) {
  if (character >= ' ' && character < 0x7F && character != '`') return character;
  for (const auto& [forms, plain] : lookalikes) {
    if (forms.find(character) != std::u32string_view::npos) return plain;
  }
  for (const auto& [first, last, plain] : blocks) {
    if (character >= first && character <= last) return plain + (character - first);
  }
  return character;
}

bool is_letter(char32_t character) {
  const auto within = [character](char32_t first, char32_t last) {
    return character >= first && character <= last;
  };
  const bool latin = within('a', 'z') || within('A', 'Z') || within(0x00C0, 0x024F);
  const bool greek_or_cyrillic = within(0x0386, 0x04FF);
  return latin || greek_or_cyrillic || character == '_' || character == U'\u2113';
}

char32_t undotted(char32_t character) {
  constexpr std::u32string_view dotted = U"ȦȧḂḃĊċḊḋĖėḞḟĠġḢḣİṀṁṄṅȮȯṖṗṘṙṠṡṪẆẇẊẋẎẏŻż";
  constexpr std::u32string_view letters = U"AaBbCcDdEeFfGgHhIMmNnOoPpRrSsTWwXxYyZz";
  const std::size_t found = character < 0x80 ? std::u32string_view::npos : dotted.find(character);
  return found == std::u32string_view::npos ? 0 : letters[found];
}

char lowered(char32_t character) {
  constexpr std::u32string_view raised = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
  const std::size_t found = raised.find(character);
  return found == std::u32string_view::npos ? '\0' : "0123456789-"[found];
}

std::string canonical_name(std::string_view name, bool ignore_case) {
  std::string plain;
  for (int offset = 0; offset < std::ssize(name);) {
    const char32_t character = plain_form(next_character(name, offset));
    if (character != invisible) append_character(plain, character);
  }
  return ignore_case ? lower_case(plain) : plain;
}

}  // namespace orbitau::core

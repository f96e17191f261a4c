#include "support/text.hpp"
#include "io/output_file.hpp"
#include "support.hpp"
#include "support/characters.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("text");

namespace {

/// The bytes of UTF-16 or UTF-32 text.
template <class Unit>
std::string wide_bytes(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t k = 0; k < sizeof(Unit); ++k)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - k : k));
  }
  return bytes;
}

}  // namespace

TEST_CASE("every encoding gives the same UTF-8") {
  using namespace std::string_view_literals;
  const std::string text = "x' = -x # é τ \U0001D70F\n";
  CHECK(decode_text(text, "file") == text);
  CHECK(decode_text("\xEF\xBB\xBF" + text, "file") == text);
  for (const bool big_endian : {false, true}) {
    CAPTURE(big_endian);
    const auto utf16 = u"\uFEFFx' = -x # é τ \U0001D70F\r\n"sv;
    CHECK(decode_text(wide_bytes(utf16, big_endian), "file") == text);
    CHECK(decode_text(wide_bytes(utf16.substr(1), big_endian), "file") == text);
    CHECK(decode_text(wide_bytes(U"\uFEFFx' = -x # é τ \U0001D70F\n"sv, big_endian), "file") ==
          text);
  }
  CHECK(decode_text("\xE9 \x80 \x96", "file") == "é € –");
  CHECK(decode_text("", "file").empty());
}

TEST_CASE("every kind of line end becomes one newline") {
  CHECK(decode_text("a\r\nb\rc\nd\r\r\ne\r\rf\r\x1A", "file") == "a\nb\nc\nd\ne\n\nf\n");
}

TEST_CASE("bytes that are no text are refused with the file's name") {
  using namespace std::string_literals;
  for (const std::string& bytes : {"some text with a \0 in it"s, "\x81\x8D"s, "\xFF\xFEx"s})
    CHECK_MENTIONS(message_of<BadInput>([&] { decode_text(bytes, "a.dde"); }), "a.dde is not text");
}

TEST_CASE("characters of every length are written and read back") {
  const std::u32string characters = U"A\u007F\u0080\u07FF\u0800\uFFFD\U00010000\U0010FFFF";
  std::string text;
  for (const char32_t character : characters) append_character(text, character);
  CHECK(text == "A\u007F\u0080\u07FF\u0800\uFFFD\U00010000\U0010FFFF");
  CHECK(character_count(text) == count(characters));
  std::u32string read;
  for (int offset = 0; offset < count(text);) read += next_character(text, offset);
  CHECK((read == characters));
}

TEST_CASE("a file is read byte for byte, up to its limit") {
  const Scratch scratch;
  std::string bytes(40'000, '\0');
  for (int k = 0; k < count(bytes); ++k) bytes[k] = static_cast<char>(k % 251);
  const std::string path = scratch.path("data");
  write_file(path, bytes);
  CHECK((read_file(path, count(bytes)) == bytes));
  const auto refusal_of = [&](const std::string& name) {
    return message_of<BadInput>([&] { read_file(name, count(bytes) - 1); });
  };
  CHECK_MENTIONS(refusal_of(path), "is 40000, past the limit of 39999");
  CHECK_MENTIONS(refusal_of("/dev/zero"), "past the limit");
  CHECK_MENTIONS(refusal_of(scratch.path("missing")), "No such file");
  CHECK_MENTIONS(refusal_of(scratch.path()), "Is a directory");
}

TEST_CASE("trimming and lower case leave all else alone") {
  CHECK(trimmed(" \t a b\n") == "a b");
  CHECK(trimmed(" \n").empty());
  CHECK(trimmed("").empty());
  CHECK(lower_case("@AZ[az_Ω1") == "@az[az_Ω1");
}

TEST_CASE("a pasted character stands for its plain form") {
  CHECK(canonical_name("−×÷’\u00A0x₁", false) == "-*/' x1");
  CHECK(canonical_name("\U0001D465\u200B\U0001D70F\u00B5ϕ", false) == "xτ\u03BCφ");
  CHECK(canonical_name("Tau", true) == "tau");
  CHECK(canonical_name("Tau", false) == "Tau");
  CHECK(undotted(U'ẏ') == U'y');
  CHECK(undotted(U'Ż') == U'Z');
  CHECK(undotted(U'y') == 0);
  CHECK(lowered(U'³') == '3');
  CHECK(lowered(U'⁻') == '-');
  CHECK(lowered(U'3') == '\0');
  for (const char32_t letter : {U'a', U'Z', U'_', U'é', U'τ', U'ж'}) CHECK(is_letter(letter));
  for (const char32_t other : {U'1', U'+', U'[', U'∞'}) CHECK_FALSE(is_letter(other));
}

TEST_CASE("a slip gets a suggestion, and a name of its own gets none") {
  const std::vector<std::string_view> names{"tau",  "k1",   "vmax",        "delta", "beta",
                                            "gain", "grin", "--intervals", "Rate"};
  CHECK(suggestion("tua", names) == "; did you mean 'tau'?");
  CHECK(suggestion("dellta", names) == "; did you mean 'delta'?");
  CHECK(suggestion("--interval", names) == "; did you mean '--intervals'?");
  CHECK(suggestion("-intervals", names) == "; did you mean '--intervals'?");
  CHECK_MENTIONS(suggestion("rate", names), "case-sensitive: did you mean 'Rate'?");
  // The last of these is as near to one name as to another.
  for (const std::string_view name : {"k2", "kmax", "zeta", "tan", "tau", "", "--", "grain"}) {
    CAPTURE(name);
    CHECK(suggestion(name, names).empty());
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test

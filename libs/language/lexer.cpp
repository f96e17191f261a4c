#include "language/lexer.hpp"

#include <charconv>
#include <utility>

#include "support/characters.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

constexpr char32_t end_of_text = 0x110000;

}  // namespace

std::string Token::described() const {
  if (kind == Kind::end_of_text) return "the end of the text";
  return kind == Kind::end_of_line ? "the end of the statement" : formatted("'{}'", text);
}

Lexer::Lexer(const Source& source, Dialect dialect) : source_(source), dialect_(dialect) {}

void Lexer::restart(int offset) {
  position_ = offset;
  open_parentheses_ = 0;
  pending_.reset();
  token_ = Token{};
  token_ = scan();
}

// XPPAUT's reader looks at each line as text first, so no token is scanned past a line's end.
Token Lexer::take() {
  if (dialect_ == Dialect::xppaut && token_.ends_statement()) return token_;
  Token next = pending_ ? *std::exchange(pending_, std::nullopt) : scan();
  return std::exchange(token_, std::move(next));
}

bool Lexer::accept(std::string_view sign) {
  if (!token_.is(sign)) return false;
  take();
  return true;
}

std::pair<char32_t, int> Lexer::look(int offset) const {
  while (offset < count(source_.text())) {
    const char32_t character = plain_form(next_character(source_.text(), offset));
    if (character != invisible) return {character, offset};
  }
  return {end_of_text, offset};
}

bool Lexer::line_goes_on() const {
  if (dialect_ == Dialect::xppaut) return false;
  const bool after_operator =
      token_.kind == Token::Kind::sign &&
      std::string_view("+-*/^,=:").find(token_.text[0]) != std::string::npos;
  return open_parentheses_ > 0 || after_operator;
}

void Lexer::skip_blanks() {
  const std::string& text = source_.text();
  for (;;) {
    const auto [character, after] = look(position_);
    const auto line_end = [&, from = after] {
      return static_cast<int>(std::min(text.find('\n', from), text.size()));
    };
    if (character == ' ' || (character == '\n' && line_goes_on())) {
      position_ = after;
    } else if (character == '#') {
      position_ = line_end();
    } else if (character == '\\' &&
               trimmed(std::string_view(text).substr(after, line_end() - after)).empty()) {
      position_ = std::min(line_end() + 1, count(text));
    } else {
      return;
    }
  }
}

void Lexer::scan_number(Token& token) {
  const auto take_while = [&](auto wanted) {
    for (auto next = look(position_); wanted(next.first); next = look(position_)) {
      token.text += static_cast<char>(next.first);
      position_ = next.second;
    }
  };
  take_while([this](char32_t character) {
    const bool starts_range =
        dialect_ == Dialect::orbitau && look(look(position_).second).first == '.';
    return is_digit(character) || (character == '.' && !starts_range);
  });
  if (const auto [letter, after] = look(position_); letter == 'e' || letter == 'E') {
    const auto [sign, after_sign] = look(after);
    const bool has_sign = sign == '+' || sign == '-';
    if (is_digit(has_sign ? look(after_sign).first : sign)) {
      token.text += sign == '-' ? "e-" : "e";
      position_ = has_sign ? after_sign : after;
      take_while(is_digit);
    }
  }
  token.kind = Token::Kind::number;
  const char* end = token.text.data() + token.text.size();
  const auto [stop, error] = std::from_chars(token.text.data(), end, token.value);
  if (error == std::errc::result_out_of_range) {
    source_.fail(token.offset, "this number is outside the range of double precision");
  }
  if (stop != end) source_.fail(token.offset, "this is not a number: it has too many points");
}

bool Lexer::at_index() const { return dialect_ == Dialect::xppaut && look(position_).first == '['; }

void Lexer::scan_name(Token& token) {
  token.kind = Token::Kind::name;
  bool dotted = false;
  for (;;) {
    const auto [character, after] = look(position_);
    const char32_t letter = token.text.empty() ? undotted(character) : 0;
    if (letter != 0 || character == dot_above) {
      dotted = true;
      if (letter != 0) append_character(token.text, letter);
    } else if (is_letter(character) || is_digit(character)) {
      append_character(token.text, character);
    } else if (at_index()) {
      const long index = scan_index();
      if (index < 0)
        source_.fail(token.offset, "the index {} is out of range: it is negative", index);
      token.text += std::to_string(index);
      continue;
    } else {
      break;
    }
    position_ = after;
  }
  if (token.text.empty()) source_.fail(token.offset, "this dot stands over no name");
  if (dialect_ == Dialect::xppaut) token.text = lower_case(token.text);
  if (dotted) pending_ = Token{Token::Kind::sign, "'", 0, token.offset, true};
}

void Lexer::scan_raised(Token& token) {
  Token exponent{Token::Kind::number, "", 0, token.offset, false};
  for (auto next = look(position_); lowered(next.first) != 0; next = look(position_)) {
    exponent.text += lowered(next.first);
    position_ = next.second;
  }
  const char* end = exponent.text.data() + exponent.text.size();
  const auto [stop, error] = std::from_chars(exponent.text.data(), end, exponent.value);
  if (stop != end || error != std::errc{}) source_.fail(token.offset, "this exponent is no number");
  token.text = "^";
  pending_ = exponent;
}

void Lexer::scan_sign(Token& token) {
  const auto [character, after] = look(position_);
  position_ = after;
  if (character == U'\u221E') {
    token.kind = Token::Kind::name;
    token.text = "\u221E";
    return;
  }
  if (character == U'\u2033') {  // a double prime
    token.text = "'";
    pending_ = token;
    return;
  }
  if (character == '.' && look(after).first == '.') {
    token.text = "..";
    position_ = look(after).second;
    return;
  }
  const std::u32string_view known =
      dialect_ == Dialect::xppaut ? U"+-*/^(),='!<>&|[]{}" : U"+-*/^(),=':[]{}";
  append_character(token.text, character);
  if (known.find(character) == std::u32string_view::npos) {
    const std::string_view hint = character == '%'
                                      ? "; a comment starts with #, and a remainder is mod(a, b)"
                                  : character == '>' ? "; for a >= b write heaviside(a - b)"
                                  : character == '<' ? "; for a <= b write heaviside(b - a)"
                                                     : "";
    source_.fail(token.offset, "the character '{}' (U+{:04X}) has no meaning here{}",
                 character < ' ' ? "?" : token.text, static_cast<unsigned>(character), hint);
  }
  const auto [second, after_second] = look(position_);
  const bool compares = dialect_ == Dialect::xppaut && second == '=' &&
                        std::u32string_view(U"<>=!").find(character) != std::u32string_view::npos;
  if (compares || (character == '*' && second == '*')) {
    token.text = compares ? token.text + "=" : "^";
    position_ = after_second;
  }
  if (character == '(' || character == '[' || character == '{') ++open_parentheses_;
  if (character == ')' || character == ']' || character == '}') --open_parentheses_;
}

Token Lexer::scan() {
  const int previous_end = position_;
  skip_blanks();
  Token token{Token::Kind::sign, "", 0, position_, position_ == previous_end};
  const auto [character, after] = look(position_);
  if (character == end_of_text) {
    token.kind = Token::Kind::end_of_text;
  } else if (character == '\n' || character == ';') {
    token.kind = Token::Kind::end_of_line;
    token.text = character == ';' ? ";" : "\n";
    position_ = after;
  } else if (is_digit(character) || (character == '.' && is_digit(look(after).first))) {
    scan_number(token);
  } else if (is_letter(character) || undotted(character) != 0 || character == dot_above) {
    scan_name(token);
  } else if (at_index()) {
    const long index = scan_index();
    Token number{Token::Kind::number, std::to_string(std::abs(index)),
                 std::abs(static_cast<double>(index)), token.offset, token.touches};
    if (index >= 0) return number;
    token.text = "-";
    pending_ = std::move(number);
  } else if (lowered(character) != 0) {
    scan_raised(token);
  } else {
    scan_sign(token);
  }
  return token;
}

}  // namespace orbitau::core

#pragma once

#include <functional>
#include <optional>

#include "language/parse.hpp"
#include "model/source.hpp"

namespace orbitau::core {

struct Token {
  enum class Kind { number, name, sign, end_of_line, end_of_text };

  Kind kind = Kind::end_of_text;
  /// In plain form. A dot over a name follows it as a prime.
  std::string text;
  double value = 0;
  int offset = 0;
  /// Whether nothing stands between this token and the one before it.
  bool touches = false;

  [[nodiscard]] bool is(std::string_view sign) const { return kind == Kind::sign && text == sign; }
  [[nodiscard]] bool is_name() const { return kind == Kind::name; }
  [[nodiscard]] bool is_name(std::string_view name) const { return is_name() && text == name; }
  [[nodiscard]] bool ends_statement() const { return kind >= Kind::end_of_line; }
  /// As a message calls it.
  [[nodiscard]] std::string described() const;
};

/// Tokens on demand, so that a reader can skip text that is not in the language.
class Lexer {
 public:
  Lexer(const Source& source, Dialect dialect);

  [[nodiscard]] const Token& peek() const { return token_; }
  Token take();
  /// Takes this sign if it is next.
  bool accept(std::string_view sign);
  /// Goes on at this offset, outside all parentheses.
  void restart(int offset);
  /// Calls read(), which restarts and reads so many bytes of XPPAUT's text. If that holds a range,
  /// it calls it again for each further index.
  void repeat(int bytes, const std::function<void()>& read);
  [[nodiscard]] bool is_in_array() const { return array_.has_value(); }

 private:
  struct Array {
    int first = 0;
    int last = 0;
    int index = 0;
    int offset = 0;
  };

  /// The plain form of the next visible character, and the offset after it.
  [[nodiscard]] std::pair<char32_t, int> look(int offset) const;
  [[nodiscard]] bool line_goes_on() const;
  void skip_blanks();
  Token scan();
  void scan_number(Token& token);
  void scan_name(Token& token);
  void scan_raised(Token& token);
  void scan_sign(Token& token);
  [[nodiscard]] bool at_index() const;
  /// The number that XPPAUT's brackets stand for. In lexer_arrays.cpp.
  long scan_index();

  const Source& source_;
  Dialect dialect_;
  int position_ = 0;
  int open_parentheses_ = 0;
  Token token_;
  /// The second token of a character that stands for two.
  std::optional<Token> pending_;
  std::optional<Array> array_;
  double repeated_bytes_ = 0;
};

}  // namespace orbitau::core

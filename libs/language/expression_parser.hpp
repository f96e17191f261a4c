#pragma once

#include "language/lexer.hpp"
#include "language/syntax.hpp"

namespace orbitau::core {

/// The expression grammar of both dialects, and the messages for the usual slips.
class ExpressionParser {
 public:
  ExpressionParser(const Source& source, Dialect dialect)
      : source_(source), dialect_(dialect), lexer_(source, dialect) {}

  Lexer& lexer() { return lexer_; }

  Expression expression() { return chain(0); }
  /// Expressions with commas between them.
  std::vector<Expression> list();
  Token expect_name(std::string_view purpose);
  /// The name with the primes that come next.
  std::string with_primes(std::string name);
  /// The start of a definition of this name, with the indices and perhaps the primes that follow.
  Definition subject(const Token& name, bool may_have_primes);
  void expect(std::string_view sign);
  /// The names in "(u, v)", after the opening parenthesis.
  std::vector<std::string> argument_names();
  /// Fails unless the statement ends here.
  void expect_end();
  /// Fails if a comma is next that stands between two digits.
  void refuse_decimal_comma() const;

 private:
  [[nodiscard]] int level_of(const Token& token) const;
  Expression chain(int level);
  Expression signed_operand(int level);
  Expression operand();
  Expression conditional(const Token& keyword);
  Expression xppaut_sum(Expression limits);
  std::vector<Expression> indices();
  Expression group();
  void close(const Token& opening);
  [[noreturn]] void fail_unexpected(std::string_view expected);
  [[nodiscard]] bool at_tight_comma() const;

  const Source& source_;
  Dialect dialect_;
  Lexer lexer_;
  int depth_ = 0;
  /// The last token of the last operand, for the mend of a missing sign.
  Token last_operand_;
};

}  // namespace orbitau::core

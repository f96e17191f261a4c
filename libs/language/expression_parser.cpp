#include "language/expression_parser.hpp"

#include "language/mends.hpp"
#include "support/characters.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

constexpr int sums = 0;
constexpr int products = 1;
constexpr int powers = 2;

Expression make(Expression::Kind kind, int offset) {
  Expression expression;
  expression.kind = kind;
  expression.offset = offset;
  return expression;
}

bool opens(const Token& token) { return token.is("(") || token.is("[") || token.is("{"); }

/// Counts a level of nesting while it lives.
class Nested {
 public:
  Nested(int& depth, const Source& source, int offset) : depth_(depth) {
    if (++depth_ > limits::nesting) {
      source.fail(offset, "the nesting is past the limit of {} levels", limits::nesting);
    }
  }
  Nested(const Nested&) = delete;
  Nested& operator=(const Nested&) = delete;
  ~Nested() { --depth_; }

 private:
  int& depth_;
};

}  // namespace

// XPPAUT ranks | with +, & with *, and the comparisons with ^. The other dialect has none of them.
int ExpressionParser::level_of(const Token& token) const {
  if (token.kind != Token::Kind::sign) return -1;
  if (token.is("+") || token.is("-") || token.is("|")) return sums;
  if (token.is("*") || token.is("/") || token.is("&")) return products;
  const bool compares =
      dialect_ == Dialect::xppaut &&
      (token.is("<") || token.is(">") || (token.text.size() == 2 && token.text[1] == '='));
  return token.is("^") || compares ? powers : -1;
}

Expression ExpressionParser::chain(int level) {
  const auto next = [&] {
    if (level == sums) return chain(products);
    return level == products ? signed_operand(powers) : operand();
  };
  Expression first = next();
  if (level_of(lexer_.peek()) != level) return first;
  Expression result = make(Expression::Kind::chain, first.offset);
  result.operands.push_back(std::move(first));
  while (level_of(lexer_.peek()) == level) {
    const Token sign = lexer_.take();
    if (level == powers) {
      // Binding to the right takes the rest of the chain as the exponent.
      const Nested nested(depth_, source_, sign.offset);
      const bool rightwards = dialect_ == Dialect::orbitau || level_of(lexer_.peek()) == sums;
      result.operands.push_back(rightwards ? signed_operand(powers) : operand());
    } else {
      result.operands.push_back(next());
    }
    result.operands.back().sign = sign.text;
  }
  return result;
}

Expression ExpressionParser::signed_operand(int level) {
  if (!lexer_.peek().is("-") && !lexer_.peek().is("+")) return chain(level);
  const Token sign = lexer_.take();
  const Nested nested(depth_, source_, sign.offset);
  if (sign.is("+")) return signed_operand(level);
  Expression negation = make(Expression::Kind::negation, sign.offset);
  negation.operands.push_back(signed_operand(level));
  return negation;
}

void ExpressionParser::close(const Token& opening) {
  const std::string_view closing = opening.is("(") ? ")" : opening.is("[") ? "]" : "}";
  const Token& found = lexer_.peek();
  if (found.is(closing)) {
    last_operand_ = lexer_.take();
    return;
  }
  const std::string_view between =
      std::string_view(source_.text())
          .substr(last_operand_.offset, found.offset - last_operand_.offset);
  if (found.ends_statement() || between.find('\n') != std::string_view::npos) {
    source_.fail(opening.offset, "this '{}' is never closed", opening.text);
  }
  fail_unexpected(formatted("'{}'", closing));
}

Expression ExpressionParser::group() {
  if (!opens(lexer_.peek())) fail_unexpected("'('");
  const Token opening = lexer_.take();
  const Nested nested(depth_, source_, opening.offset);
  Expression inside = expression();
  close(opening);
  return inside;
}

Expression ExpressionParser::conditional(const Token& keyword) {
  Expression call = make(Expression::Kind::call, keyword.offset);
  call.name = keyword.text;
  call.operands.push_back(group());
  for (const std::string_view word : {"then", "else"}) {
    if (!lexer_.peek().is_name(word)) {
      source_.fail(lexer_.peek().offset, "expected '{}', as in if(c)then(a)else(b)", word);
    }
    lexer_.take();
    call.operands.push_back(group());
  }
  return call;
}

// sum(a,b)of(f) is sum(f, i', a, b).
Expression ExpressionParser::xppaut_sum(Expression limits) {
  if (limits.operands.size() != 2 || !lexer_.peek().is_name("of"))
    source_.fail(limits.offset, "XPPAUT's sum reads as in sum(0,9)of(shift(x0,i'))");
  lexer_.take();
  const Expression index{.kind = Expression::Kind::name, .offset = limits.offset, .name = "i'"};
  limits.operands.insert(limits.operands.begin(), index);
  limits.operands.insert(limits.operands.begin(), group());
  return limits;
}

// A bracket after a space is left alone, as the start of a factor.
std::vector<Expression> ExpressionParser::indices() {
  std::vector<Expression> all;
  while (lexer_.peek().is("[") && lexer_.peek().touches) {
    const Token opening = lexer_.take();
    const Nested nested(depth_, source_, opening.offset);
    for (Expression& index : list()) all.push_back(std::move(index));
    if (lexer_.peek().is(".."))
      source_.fail(lexer_.peek().offset,
                   "a range stands in a loop, as in 'for i in 1..n: u[i]' = ...'");
    close(opening);
  }
  return all;
}

Definition ExpressionParser::subject(const Token& name, bool may_have_primes) {
  Definition definition{name.text, name.offset, {}, {}};
  definition.indices = indices();
  if (may_have_primes) definition.name = with_primes(name.text);
  return definition;
}

Expression ExpressionParser::operand() {
  if (opens(lexer_.peek())) return group();
  if (lexer_.peek().kind != Token::Kind::number && !lexer_.peek().is_name()) {
    source_.fail(lexer_.peek().offset, "expected a number, a name or '(', but found {}",
                 lexer_.peek().described());
  }
  const Token token = last_operand_ = lexer_.take();
  Expression result =
      make(token.is_name() ? Expression::Kind::name : Expression::Kind::number, token.offset);
  result.value = token.value;
  if (!token.is_name()) return result;
  result.name = token.text;
  if (dialect_ == Dialect::xppaut && token.is_name("if")) return conditional(token);
  if (dialect_ == Dialect::xppaut && lexer_.peek().is("'") && !token.is_name("i"))
    source_.fail(token.offset, "only a .dde file can have derivatives on a right-hand side");
  result.indices = indices();
  result.name = last_operand_.text = with_primes(token.text);
  if (!lexer_.peek().is("(")) return result;
  const Token opening = lexer_.take();
  const Nested nested(depth_, source_, opening.offset);
  result.kind = Expression::Kind::call;
  result.operands = list();
  close(opening);
  if (dialect_ == Dialect::xppaut && token.is_name("sum")) return xppaut_sum(std::move(result));
  return result;
}

std::string ExpressionParser::with_primes(std::string name) {
  while (lexer_.accept("'")) name += '\'';
  return name;
}

std::vector<Expression> ExpressionParser::list() {
  std::vector<Expression> items;
  items.push_back(expression());
  while (lexer_.peek().is(",")) {
    const bool tight = at_tight_comma();
    lexer_.take();
    items.push_back(expression());
    items.back().after_tight_comma = tight;
  }
  return items;
}

bool ExpressionParser::at_tight_comma() const {
  const Token& comma = lexer_.peek();
  const std::string& text = source_.text();
  return comma.is(",") && comma.offset > 0 && is_digit(text[comma.offset - 1]) &&
         last_operand_.kind == Token::Kind::number && is_digit(text[comma.offset + 1]);
}

void ExpressionParser::refuse_decimal_comma() const {
  if (!at_tight_comma()) return;
  const std::string_view rest =
      std::string_view(source_.text()).substr(lexer_.peek().offset + 1, 20);
  const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
  const std::string& whole = last_operand_.text;
  const bool may_group = digits.size() == 3 && whole.size() <= 3 && whole[0] != '0';
  source_.fail(lexer_.peek().offset, "a decimal comma is not understood; write {}.{}{}", whole,
               digits,
               may_group ? formatted(", or {}{} if it marks thousands", whole, digits) : "");
}

void ExpressionParser::fail_unexpected(std::string_view expected) {
  refuse_decimal_comma();
  const Token& found = lexer_.peek();
  if (found.is("..") && last_operand_.kind == Token::Kind::number)
    source_.fail(last_operand_.offset, "this is not a number: it has too many points");
  if (found.is_name() || found.kind == Token::Kind::number || opens(found)) {
    source_.fail(found.offset, "expected an operator or {}, but found {}{}", expected,
                 found.described(), mend_missing_operator(source_, dialect_, found.offset));
  }
  source_.fail(found.offset, "expected {}, but found {}", expected, found.described());
}

Token ExpressionParser::expect_name(std::string_view purpose) {
  if (!lexer_.peek().is_name()) {
    source_.fail(lexer_.peek().offset, "expected {}, but found {}", purpose,
                 lexer_.peek().described());
  }
  return lexer_.take();
}

void ExpressionParser::expect(std::string_view sign) {
  if (lexer_.accept(sign)) return;
  source_.fail(lexer_.peek().offset, "expected '{}', but found {}", sign,
               lexer_.peek().described());
}

std::vector<std::string> ExpressionParser::argument_names() {
  constexpr int most_arguments = 100;
  std::vector<std::string> names;
  do {
    const Token name = expect_name("the name of an argument");
    if (std::ranges::count(names, name.text) > 0) {
      source_.fail(name.offset, "two arguments are called '{}'", name.text);
    }
    if (count(names) == most_arguments) {
      source_.fail(name.offset, "the arguments are past the limit of {}", most_arguments);
    }
    names.push_back(name.text);
  } while (lexer_.accept(","));
  expect(")");
  return names;
}

void ExpressionParser::expect_end() {
  if (!lexer_.peek().ends_statement()) fail_unexpected("the end of the statement");
}

}  // namespace orbitau::core

#include "language/expression_parser.hpp"
#include "language/left_sides.hpp"
#include "language/readers.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

constexpr std::array<std::string_view, 8> keywords{"param",  "let",    "history", "equilibrium",
                                                   "period", "breaks", "angle",   "conserved"};

/// Whether the word stands anywhere but at the start of a statement, or starts its own equation.
bool is_used_as_name(const Source& source, std::string_view word) {
  Lexer lexer(source, Dialect::orbitau);
  lexer.restart(0);
  for (bool at_start = true; lexer.peek().kind != Token::Kind::end_of_text;) {
    const Token token = lexer.take();
    if (token.is_name(word) &&
        (!at_start || lexer.peek().is("'") || lexer.peek().is("=") ||
         (lexer.accept("(") && lexer.take().is_name("t") && lexer.peek().is(")"))))
      return true;
    at_start = token.ends_statement() || token.is(":");
  }
  return false;
}

class DdeReader {
 public:
  explicit DdeReader(const Source& source)
      : source_(source), parser_(source, Dialect::orbitau), lexer_(parser_.lexer()) {}

  Syntax read() {
    for (lexer_.restart(0); lexer_.peek().kind != Token::Kind::end_of_text; lexer_.take()) {
      if (lexer_.peek().ends_statement()) continue;
      statement();
      parser_.expect_end();
    }
    syntax_.equations = first_order_equations(std::move(equations_), source_);
    return std::move(syntax_);
  }

 private:
  void statement() {
    const int start = lexer_.peek().offset;
    const std::string& text = source_.text();
    const bool equates = !lexer_.peek().is_name() &&
                         text[std::min(text.find_first_of("=#;\n", start), text.size())] == '=';
    if (equates) return equation(start);
    if (lexer_.peek().is("+") || lexer_.peek().is("-")) {
      source_.fail(lexer_.peek().offset,
                   "a statement cannot start with '{}'; to continue a line, end it with the sign",
                   lexer_.peek().text);
    }
    const Token first = parser_.expect_name("an equation or a keyword such as param");
    const bool lists = lexer_.peek().is_name();
    if (lists && first.is_name("param")) return definitions(syntax_.parameters);
    if (lists && first.is_name("let")) return definitions(syntax_.lets);
    if (lists && first.is_name("history")) return definitions(syntax_.histories);
    if (lists && first.is_name("equilibrium")) return definitions(syntax_.equilibria);
    if (lists && first.is_name("angle")) return angles();
    if (first.is_name("conserved") && starts_quantity()) return conservation();
    if (first.is_name("period") || first.is_name("breaks")) {
      lexer_.accept("=");
      if (first.is_name("period")) return syntax_.periods.push_back(parser_.expression());
      for (Expression& time : parser_.list()) syntax_.breaks.push_back(std::move(time));
      return;
    }
    if (lists) {
      source_.fail(first.offset, "'{}' is no keyword{}", first.text, keyword_hint(first.text));
    }
    equation(start);
  }

  static std::string keyword_hint(const std::string& word) {
    std::string near = suggestion(word, keywords);
    if (!near.empty()) return near;
    return "; the keywords are param, let, history, equilibrium, period, breaks, angle and "
           "conserved (an XPPAUT file has to end in .ode)";
  }

  /// An optional "(t)" after a state's name.
  void skip_time_argument(const std::string& name) {
    if (!lexer_.accept("(")) return;
    if (!lexer_.peek().is_name("t")) {
      source_.fail(lexer_.peek().offset,
                   "expected {0}(t); the past is given by 'history {0} = ...', and a function by "
                   "'let {0}(u) = ...'",
                   name);
    }
    lexer_.take();
    parser_.expect(")");
  }

  void definitions(std::vector<Definition>& list) {
    do {
      const Token name = parser_.expect_name("a name");
      Definition definition{name.text, name.offset, {}, {}};
      if (&list == &syntax_.histories || &list == &syntax_.equilibria)
        definition.name = parser_.with_primes(name.text);
      if (&list == &syntax_.histories) skip_time_argument(definition.name);
      if (&list == &syntax_.lets && lexer_.accept("(")) {
        definition.arguments = parser_.argument_names();
      }
      parser_.expect("=");
      definition.value = parser_.expression();
      parser_.refuse_decimal_comma();
      list.push_back(std::move(definition));
    } while (lexer_.accept(","));
  }

  void angles() {
    do {
      const Token name = parser_.expect_name("the name of a state");
      syntax_.angles.push_back({parser_.with_primes(name.text), name.offset, {}, {}});
    } while (lexer_.accept(","));
  }

  /// After a model's own name "conserved", a sign or a bracket goes on with an equation.
  bool starts_quantity() {
    const Token& next = lexer_.peek();
    if (next.is_name() || next.kind == Token::Kind::number) return true;
    if (!next.is("(") && !next.is("[") && !next.is("{") && !next.is("-") && !next.is("+"))
      return false;
    if (!names_conserved_) names_conserved_ = is_used_as_name(source_, "conserved");
    return !*names_conserved_;
  }

  void conservation() {
    Expression quantity = parser_.expression();
    if (lexer_.peek().ends_statement())
      source_.fail(lexer_.peek().offset, "expected '=' and a level, as in 'conserved x + y = 1'");
    parser_.expect("=");
    syntax_.conserved.push_back({std::move(quantity), parser_.expression()});
  }

  void equation(int start) {
    lexer_.restart(start);
    Expression left = parser_.expression();
    parser_.expect("=");
    equations_.push_back({std::move(left), parser_.expression()});
  }

  const Source& source_;
  ExpressionParser parser_;
  Lexer& lexer_;
  Syntax syntax_;
  std::vector<WrittenEquation> equations_;
  std::optional<bool> names_conserved_;
};

}  // namespace

Syntax read_dde(const Source& source) { return DdeReader(source).read(); }

Expression read_expression(const Source& source) {
  ExpressionParser parser(source, Dialect::orbitau);
  parser.lexer().restart(0);
  Expression expression = parser.expression();
  if (parser.lexer().peek().text == ";") parser.lexer().take();
  parser.expect_end();
  if (parser.lexer().peek().kind != Token::Kind::end_of_text) {
    source.fail(parser.lexer().peek().offset, "expected one value");
  }
  return expression;
}

}  // namespace orbitau::core

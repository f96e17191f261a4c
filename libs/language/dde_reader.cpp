#include <utility>

#include "language/expression_parser.hpp"
#include "language/left_sides.hpp"
#include "language/overrides.hpp"
#include "language/readers.hpp"
#include "language/repetition.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

constexpr auto keywords =
    std::to_array<std::string_view>({"param", "let", "history", "equilibrium", "period", "breaks",
                                     "angle", "conserved", "size", "for"});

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

  std::vector<Statement> read() {
    std::vector<Statement> statements;
    for (lexer_.restart(0); lexer_.peek().kind != Token::Kind::end_of_text; lexer_.take()) {
      if (lexer_.peek().ends_statement()) continue;
      statement();
      parser_.expect_end();
      statements.push_back({std::exchange(loops_, {}), std::exchange(syntax_, {})});
    }
    return statements;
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
    if (lists && first.is_name("for")) {
      read_loops(parser_, source_, loops_);
      return statement();
    }
    if (lists && first.is_name("size")) return sizes();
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
    return "; the keywords are param, let, history, equilibrium, period, breaks, angle, "
           "conserved, size and for (an XPPAUT file has to end in .ode)";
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
      Definition definition =
          parser_.subject(parser_.expect_name("a name"),
                          &list == &syntax_.histories || &list == &syntax_.equilibria);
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

  void sizes() {
    definitions(syntax_.parameters);
    for (Definition& size : syntax_.parameters) {
      if (!loops_.empty() || !size.indices.empty())
        source_.fail(size.offset, "a size has no index, and stands outside all loops");
      size.is_size = true;
    }
  }

  void angles() {
    do {
      syntax_.angles.push_back(parser_.subject(parser_.expect_name("the name of a state"), true));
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
    syntax_.written.push_back({std::move(left), parser_.expression()});
  }

  const Source& source_;
  ExpressionParser parser_;
  Lexer& lexer_;
  /// The statement in hand.
  std::vector<Loop> loops_;
  Syntax syntax_;
  std::optional<bool> names_conserved_;
};

/// The parameters and lets that are there whatever the sizes are.
Syntax constants_of(const std::vector<Statement>& statements) {
  Syntax constants;
  for (const auto& [loops, body] : statements) {
    for (const auto list : {&Syntax::parameters, &Syntax::lets}) {
      for (const Definition& definition : body.*list) {
        if (loops.empty() && definition.indices.empty()) (constants.*list).push_back(definition);
      }
    }
  }
  return constants;
}

}  // namespace

Syntax read_dde(const Source& source, const Sizes& sizes) {
  std::vector<Statement> statements = DdeReader(source).read();
  for (Statement& statement : statements)
    put_sizes(sizes, Dialect::orbitau, statement.body.parameters);
  Repeater repeater(constants_of(statements), source);
  for (const Statement& statement : statements) repeater.measure(statement);
  Syntax syntax;
  for (const Statement& statement : statements) repeater.write_out(statement, syntax);
  syntax.equations = first_order_equations(std::exchange(syntax.written, {}), source);
  for (const auto list : {&Syntax::histories, &Syntax::equilibria, &Syntax::angles})
    spread_over_arrays(syntax.*list, syntax.equations, source);
  return syntax;
}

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

#include "language/overrides.hpp"

#include "language/expression_parser.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

/// One override, as a further part of the source.
class OverrideReader {
 public:
  OverrideReader(Source& source, Dialect dialect, const std::string& name, const std::string& text)
      : source_(source), parser_(source, dialect) {
    limits::require(count(text), limits::model_bytes, name + ": the size in bytes");
    std::string line = decode_text(text, name);
    std::ranges::replace(line, '\n', ' ');
    parser_.lexer().restart(source.append(name, line));
  }

  Expression value() {
    Expression expression = parser_.expression();
    finish();
    return expression;
  }

  std::vector<Definition> definitions() {
    Lexer& lexer = parser_.lexer();
    std::vector<Definition> list;
    do {
      const Token name = parser_.expect_name("the name of a state");
      Definition definition{name.text, name.offset, {}, {}};
      while (lexer.accept("'")) definition.name += '\'';
      parser_.expect("=");
      definition.value = parser_.expression();
      parser_.refuse_decimal_comma();
      list.push_back(std::move(definition));
    } while (lexer.accept(","));
    finish();
    return list;
  }

 private:
  void finish() {
    parser_.expect_end();
    const Token& next = parser_.lexer().peek();
    if (next.kind != Token::Kind::end_of_text) source_.fail(next.offset, "expected nothing more");
  }

  const Source& source_;
  ExpressionParser parser_;
};

void drop_those_of(const Definition& given, std::vector<Definition>& list) {
  std::erase_if(list, [&given](const Definition& other) { return other.name == given.name; });
}

}  // namespace

void apply_overrides(const Overrides& overrides, Source& source, Syntax& syntax) {
  const auto read = [&](const std::string& name, const std::string& text) {
    return text.empty() ? std::vector<Definition>{}
                        : OverrideReader(source, syntax.dialect, name, text).definitions();
  };
  for (Definition& history : read("--history", overrides.history)) {
    drop_those_of(history, syntax.initial_values);
    drop_those_of(history, syntax.histories);
    syntax.histories.push_back(std::move(history));
  }
  for (Definition& guess : read("--equilibrium", overrides.equilibrium)) {
    drop_those_of(guess, syntax.equilibria);
    syntax.equilibria.push_back(std::move(guess));
  }
  if (!overrides.period.empty())
    syntax.periods = {OverrideReader(source, syntax.dialect, "--period", overrides.period).value()};
}

}  // namespace orbitau::core

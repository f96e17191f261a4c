#include "language/overrides.hpp"

#include <set>

#include "language/repetition.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

/// One override, as a further part of the source.
class OverrideReader {
 public:
  OverrideReader(Source& source, const Syntax& syntax, const std::string& name,
                 const std::string& text)
      : source_(source), syntax_(syntax), parser_(source, syntax.dialect) {
    limits::require(count(text), limits::model_bytes, name + ": the size in bytes");
    std::string line = decode_text(text, name);
    std::ranges::replace(line, '\n', ' ');
    start_ = source.append(name, line);
  }

  Expression value() {
    parser_.lexer().restart(start_);
    Expression expression = parser_.expression();
    finish();
    return expression;
  }

  /// Of several for one state, the last holds.
  std::vector<Definition> definitions() {
    std::vector<Statement> statements;
    parser_.lexer().repeat(count(source_.text()) - start_, [&] { read_list(statements); });
    Repeater repeater(
        {.dialect = syntax_.dialect, .parameters = syntax_.parameters, .lets = syntax_.lets},
        source_);
    Syntax all;
    for (const Statement& statement : statements) repeater.measure(statement);
    for (const Statement& statement : statements) repeater.write_out(statement, all);
    std::vector<Definition> list;
    std::set<std::string> names;
    std::ranges::reverse(all.histories);
    for (Definition& given : all.histories) {
      if (names.insert(given.name).second) list.push_back(std::move(given));
    }
    std::ranges::reverse(list);
    spread_over_arrays(list, syntax_.equations, source_);
    return list;
  }

 private:
  /// A loop holds up to the next one.
  void read_list(std::vector<Statement>& statements) {
    Lexer& lexer = parser_.lexer();
    lexer.restart(start_);
    statements.emplace_back();
    do {
      Token name = parser_.expect_name("the name of a state");
      for (bool first = true; name.is_name("for") && lexer.peek().is_name(); first = false) {
        if (first) statements.emplace_back();
        read_loops(parser_, source_, statements.back().loops);
        name = parser_.expect_name("the name of a state");
      }
      Definition definition = parser_.subject(name, true);
      parser_.expect("=");
      definition.value = parser_.expression();
      parser_.refuse_decimal_comma();
      statements.back().body.histories.push_back(std::move(definition));
    } while (lexer.accept(","));
    finish();
  }

  void finish() {
    parser_.expect_end();
    const Token& next = parser_.lexer().peek();
    if (next.kind != Token::Kind::end_of_text) source_.fail(next.offset, "expected nothing more");
  }

  const Source& source_;
  const Syntax& syntax_;
  ExpressionParser parser_;
  int start_ = 0;
};

void drop_those_of(const std::vector<Definition>& given, std::vector<Definition>& list) {
  std::set<std::string_view> names;
  for (const Definition& definition : given) names.insert(definition.name);
  std::erase_if(list, [&names](const Definition& other) { return names.contains(other.name); });
}

}  // namespace

void apply_overrides(const Overrides& overrides, Source& source, Syntax& syntax) {
  const auto replace = [&](const std::string& name, const std::string& text,
                           std::vector<Definition>& list) {
    if (text.empty()) return std::vector<Definition>{};
    std::vector<Definition> given = OverrideReader(source, syntax, name, text).definitions();
    drop_those_of(given, list);
    list.insert(list.end(), given.begin(), given.end());
    return given;
  };
  drop_those_of(replace("--history", overrides.history, syntax.histories), syntax.initial_values);
  replace("--equilibrium", overrides.equilibrium, syntax.equilibria);
  if (!overrides.period.empty())
    syntax.periods = {OverrideReader(source, syntax, "--period", overrides.period).value()};
}

Overrides overrides_in(const Source& source) {
  return {source.appended("--history"), source.appended("--equilibrium"),
          source.appended("--period")};
}

void put_sizes(const Sizes& sizes, Dialect dialect, std::vector<Definition>& parameters) {
  for (Definition& parameter : parameters) {
    const auto given = sizes.find(parameter.name);
    if (given != sizes.end() && (parameter.is_size || dialect == Dialect::xppaut))
      parameter.value = {.offset = parameter.value.offset, .value = given->second};
  }
}

}  // namespace orbitau::core

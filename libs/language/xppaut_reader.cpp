// XPPAUT's .ode files. As in XPPAUT, a line that starts with a word and a space but no "=" is a
// command, which is known by its first letter or two.
#include <utility>

#include "language/expression_parser.hpp"
#include "language/overrides.hpp"
#include "language/readers.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

struct Command {
  enum class Action { refuse, skip, parameters, numbers, initial_values, stop };
  std::string_view prefix;
  Action action;
  std::string_view name;
};

/// The first match holds.
constexpr auto commands = std::to_array<Command>({
    {"p", Command::Action::parameters, "par"},
    {"n", Command::Action::numbers, "number"},
    {"i", Command::Action::initial_values, "init"},
    {"d", Command::Action::stop, "done"},
    {"a", Command::Action::skip, "aux"},
    {"b", Command::Action::skip, "bdry"},
    {"se", Command::Action::skip, "set"},
    {"o", Command::Action::skip, "only"},
    {"t", Command::Action::refuse, "table"},
    {"m", Command::Action::refuse, "markov"},
    {"w", Command::Action::refuse, "wiener"},
    {"gr", Command::Action::refuse, "group"},
    {"g", Command::Action::refuse, "global"},
    {"so", Command::Action::refuse, "solv"},
    {"sp", Command::Action::refuse, "special"},
    {"ve", Command::Action::refuse, "vector"},
    {"v", Command::Action::refuse, "volterra"},
    {"ex", Command::Action::refuse, "export"},
});

class XppautReader {
 public:
  explicit XppautReader(const Source& source)
      : source_(source), parser_(source, Dialect::xppaut), lexer_(parser_.lexer()) {
    syntax_.dialect = Dialect::xppaut;
  }

  Syntax read() {
    while (has_line() && !done_) {
      const std::string_view text = next_line();
      if (text.starts_with('%')) {
        block(text);
      } else {
        lexer_.repeat(count(text), [&] { line(text); });
      }
    }
    syntax_.initial_values.insert(syntax_.initial_values.end(), array_starts_.begin(),
                                  array_starts_.end());
    return std::move(syntax_);
  }

 private:
  [[nodiscard]] bool has_line() const { return next_ < source_.text().size(); }

  std::string_view next_line() {
    const std::size_t start = std::exchange(next_, line_end(next_) + 1);
    return trimmed(std::string_view(source_.text()).substr(start, next_ - 1 - start));
  }

  /// The lines between %[1..n] and % are all read for one index, and then all for the next.
  void block(std::string_view head) {
    const int offset = offset_of(head);
    std::vector<std::string_view> lines;
    do {
      if (!has_line()) source_.fail(offset, "this block is never closed by a line with %");
      lines.push_back(next_line());
    } while (!lines.back().starts_with('%'));
    const int bytes = offset_of(lines.back()) - offset;
    lines.pop_back();
    in_block_ = true;
    lexer_.repeat(bytes, [&] {
      lexer_.restart(offset + 1);
      if (!lexer_.is_in_array())
        source_.fail(offset, "a block starts with a range, as in %[1..10]");
      for (const std::string_view text : lines) line(text);
    });
    in_block_ = false;
  }

  /// A backslash at the end of a line joins the next one.
  [[nodiscard]] std::size_t line_end(std::size_t start) const {
    const std::string_view text = source_.text();
    for (;;) {
      const std::size_t end = std::min(text.find('\n', start), text.size());
      if (end == text.size() || !trimmed(text.substr(start, end - start)).ends_with('\\'))
        return end;
      start = end + 1;
    }
  }

  [[nodiscard]] int offset_of(std::string_view part) const {
    return static_cast<int>(part.data() - source_.text().data());
  }

  [[noreturn]] void unsupported(int offset, std::string_view feature) const {
    source_.fail(offset, "XPPAUT's {} not supported", feature);
  }

  void line(std::string_view text) {
    const int offset = offset_of(text);
    if (text.starts_with("#include")) unsupported(offset, "'#include' is");
    if (text.empty() || text[0] == '#' || text[0] == '"') return;
    if (text[0] == '@') return options(text);
    if (text[0] == '0') unsupported(offset, "algebraic equations (0 = ...) are");
    const std::size_t word_end = std::min(text.find_first_of(" \t=/'(["), text.size());
    const std::string_view rest = trimmed(text.substr(word_end));
    const bool spaced = word_end == text.size() || text[word_end] == ' ' || text[word_end] == '\t';
    const bool defines = rest.starts_with('=') || rest.starts_with('\'') || rest.starts_with('(');
    if (spaced && !defines && text[0] != '!') {
      return command(lower_case(text.substr(0, word_end)), offset, rest);
    }
    refuse_features(text);
    lexer_.restart(offset);
    definition();
    parser_.expect_end();
    refuse_second_statement();
  }

  void refuse_second_statement() {
    if (lexer_.peek().text != ";") return;
    lexer_.restart(lexer_.peek().offset + 1);
    if (lexer_.peek().ends_statement()) return;
    source_.fail(lexer_.peek().offset, "an .ode file has one statement a line");
  }

  /// Of the options, only the method can change what the equations mean.
  void options(std::string_view text) const {
    std::string packed = lower_case(text);
    std::erase(packed, ' ');
    for (const std::string_view discrete : {"meth=d", "method=d"}) {
      if (packed.find(discrete) != std::string::npos) {
        unsupported(offset_of(text), "maps (meth=discrete) are");
      }
    }
  }

  void refuse_features(std::string_view text) const {
    const std::string code = lower_case(text);
    const std::size_t comment = code.find('#');
    const int offset = offset_of(text);
    for (const std::string_view integral : {"int{", "]{"}) {
      const std::size_t found = code.find(integral);
      if (found < comment)
        unsupported(offset + static_cast<int>(found), "Volterra integrals from 0 are");
    }
    if (code.find("(t+1)=") < std::min(comment, code.find('='))) unsupported(offset, "maps are");
  }

  void command(const std::string& word, int offset, std::string_view rest) {
    const auto* found = std::ranges::find_if(
        commands, [&word](const Command& known) { return word.starts_with(known.prefix); });
    if (found == commands.end()) source_.fail(offset, "'{}' is no keyword of XPPAUT", word);
    if (found->action == Command::Action::refuse) {
      unsupported(offset, formatted("'{}' is", found->name));
    }
    done_ = found->action == Command::Action::stop;
    if (done_ || found->action == Command::Action::skip || rest.empty()) return;
    refuse_features(rest);
    lexer_.restart(offset_of(rest));
    values(found->action == Command::Action::parameters ? syntax_.parameters
           : found->action == Command::Action::numbers  ? syntax_.lets
                                                        : syntax_.initial_values);
    refuse_second_statement();
  }

  /// name=number, with commas or spaces between. A name without a value is zero.
  void values(std::vector<Definition>& list) {
    while (!lexer_.peek().ends_statement()) {
      const Token name = parser_.expect_name("a name");
      Definition definition{name.text, name.offset, {}, {}};
      definition.value.offset = name.offset;
      if (lexer_.accept("=")) definition.value = parser_.expression();
      parser_.refuse_decimal_comma();
      const Expression& value = definition.value;
      const Expression& bare = value.kind == Expression::Kind::negation ? value.operands[0] : value;
      if (bare.kind != Expression::Kind::number) {
        source_.fail(value.offset,
                     "XPPAUT takes a plain number here and would cut this formula short; write "
                     "the number, or a line !{}=...",
                     name.text);
      }
      list.push_back(std::move(definition));
      while (lexer_.accept(",")) continue;
    }
  }

  void definition() {
    lexer_.accept("!");
    const Token name = parser_.expect_name("a name");
    Definition definition{name.text, name.offset, {}, {}};
    std::vector<Definition>* list = &syntax_.lets;
    if (lexer_.accept("'")) {
      list = &syntax_.equations;
    } else if (name.text.size() > 1 && name.text[0] == 'd' && lexer_.accept("/")) {
      parser_.expect_name("'dt'");
      definition.name.erase(0, 1);
      list = &syntax_.equations;
    } else if (lexer_.accept("(")) {
      if (lexer_.peek().kind == Token::Kind::number && lexer_.peek().value == 0) {
        lexer_.take();
        parser_.expect(")");
        list = &syntax_.histories;
      } else {
        definition.arguments = parser_.argument_names();
      }
    }
    parser_.expect("=");
    definition.value = parser_.expression();
    // x[1..n](0) is no history. XPPAUT takes it for the values at 0, after all others.
    if (list == &syntax_.histories && lexer_.is_in_array() && !in_block_) list = &array_starts_;
    // A later x(0) overrides an earlier init.
    if (list == &syntax_.histories && definition.value.kind == Expression::Kind::number) {
      syntax_.initial_values.push_back(definition);
    }
    list->push_back(std::move(definition));
  }

  const Source& source_;
  ExpressionParser parser_;
  Lexer& lexer_;
  Syntax syntax_;
  std::vector<Definition> array_starts_;
  std::size_t next_ = 0;
  bool in_block_ = false;
  bool done_ = false;
};

}  // namespace

Syntax read_xppaut(const Source& source, const Sizes& sizes) {
  Syntax syntax = XppautReader(source).read();
  put_sizes(sizes, Dialect::xppaut, syntax.parameters);
  return syntax;
}

}  // namespace orbitau::core

#include "language/mends.hpp"

#include <array>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

/// Functions as other languages spell them, and what they are here.
constexpr auto foreign_functions = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"sgn", "sign(u)"},
    {"signum", "sign(u)"},
    {"fabs", "abs(u)"},
    {"flr", "floor(u)"},
    {"heav", "heaviside(u)"},
    {"heavyside", "heaviside(u)"},
    {"unitstep", "heaviside(u)"},
    {"arcsin", "asin(u)"},
    {"arccos", "acos(u)"},
    {"arctan", "atan(u)"},
    {"tg", "tan(u)"},
    {"sec", "(1/cos(u))"},
    {"csc", "(1/sin(u))"},
    {"cot", "(1/tan(u))"},
    {"sech", "(1/cosh(u))"},
    {"csch", "(1/sinh(u))"},
    {"coth", "(1/tanh(u))"},
    {"asinh", "log(u + sqrt(u^2 + 1))"},
    {"acosh", "log(u + sqrt(u^2 - 1))"},
    {"atanh", "(log((1 + u)/(1 - u))/2)"},
    {"erfc", "(1 - erf(u))"},
    {"ceil", "(-floor(-u))"},
    {"expm1", "(exp(u) - 1)"},
    {"log1p", "log(1 + u)"},
    {"log2", "(log(u)/log(2))"},
    {"relu", "max(u, 0)"},
});

bool is_opening(const Token& token) { return token.is("(") || token.is("[") || token.is("{"); }
bool is_closing(const Token& token) { return token.is(")") || token.is("]") || token.is("}"); }
bool is_word(const Token& token) { return token.is_name() || token.kind == Token::Kind::number; }

/// The tokens around a slip: those of the whole text as far as it can be read, or of XPPAUT's line.
class Surroundings {
 public:
  Surroundings(const Source& source, Dialect dialect, int offset) : text_(source.text()) {
    Lexer lexer(source, dialect);
    const bool by_line = dialect == Dialect::xppaut;
    try {
      lexer.restart(by_line ? static_cast<int>(text_.rfind('\n', offset) + 1) : 0);
      for (;
           by_line ? !lexer.peek().ends_statement() : lexer.peek().kind != Token::Kind::end_of_text;
           lexer.take()) {
        if (lexer.peek().offset == offset && here_ < 0) here_ = count(tokens_);
        tokens_.push_back(lexer.peek());
      }
    } catch (const BadInput&) {
      // A later fault has its turn when this one is mended, but what follows it is not known.
      cut_short_ = true;
    }
  }

  std::string missing_operator() {
    if (here_ < 1) return "";
    const Token& found = at(here_);
    const Token& before = at(here_ - 1);
    if (std::string mend = missing_separator(); !mend.empty()) return mend;
    if (is_function(before)) {
      const Token& next = at(here_ + 1);
      const bool alone = is_word(found) && (ends_term(next) || next.is("+") || next.is("-"));
      return formatted("; write {}({})", before.text, alone ? found.text : "...");
    }
    if (at(here_ - 2).is("^") && is_function(at(here_ - 3)))
      return before.value > 0 ? formatted("; write {}(...)^{}", at(here_ - 3).text, before.text)
                              : "";
    return product(factor_start(here_ - 1));
  }

  std::string cut_name(std::size_t cut) {
    if (here_ < 0) return "";
    const std::string name = at(here_).text;
    tokens_[here_].text.resize(std::min(cut, name.size()));
    if (cut < name.size())
      tokens_.insert(tokens_.begin() + here_ + 1, {Token::Kind::name, name.substr(cut)});
    cut_after_ = here_;
    return product(here_);
  }

 private:
  [[nodiscard]] const Token& at(int k) const {
    static const Token nothing;
    return k >= 0 && k < count(tokens_) ? tokens_[k] : nothing;
  }

  static bool ends_term(const Token& token) {
    return token.ends_statement() || token.is(",") || is_closing(token);
  }

  /// The token after the parenthesis that opens at k.
  [[nodiscard]] int after_group(int k) const {
    int depth = 0;
    do depth += is_opening(at(k)) ? 1 : is_closing(at(k)) ? -1 : 0;
    while (++k < count(tokens_) && depth > 0);
    return k;
  }

  [[nodiscard]] int statement_start(int k) const {
    while (!at(k - 1).ends_statement()) --k;
    return k;
  }

  [[nodiscard]] bool starts_definition(int k) const {
    if (!at(k).is_name()) return false;
    if (at(k + 1).is("/") && at(k + 2).is_name("dt")) k += 2;
    for (++k; at(k).is("'");) ++k;
    return at(at(k).is("(") ? after_group(k) : k).is("=");
  }

  [[nodiscard]] bool is_function(const Token& token) const {
    if (!token.is_name()) return false;
    for (int k = 0; k < count(tokens_); ++k) {
      if (at(k).is_name(token.text) && starts_definition(k))
        return at(k + 1).is("(") && at(statement_start(k)).is_name("let");
    }
    return function_named(token.text).has_value();
  }

  /// A word that stands nowhere else is a unit or a remark, as in "2 days", or the rest of a
  /// number.
  [[nodiscard]] bool is_known(const Token& name) const {
    if (name.text == "t" || name.text == "pi" || name.text == "π") return true;
    const bool twice = std::ranges::any_of(tokens_, [&name](const Token& other) {
      return &other != &name && (other.is_name(name.text) || other.is_name("d" + name.text));
    });
    return twice || cut_after_ >= 0 || lower_case(text_).find(name.text + "=") != std::string::npos;
  }

  [[nodiscard]] std::string missing_separator() const {
    const auto starts_list = [this](int k) {
      return at(k + 1).is_name() && (at(k).is_name("param") || at(k).is_name("let") ||
                                     at(k).is_name("history") || at(k).is_name("equilibrium"));
    };
    const int first = statement_start(here_);
    if (!starts_list(here_) && !starts_definition(here_)) return "";
    if (starts_list(first) && !starts_list(here_) && !at(here_ + 1).is("'") &&
        !at(here_ + 1).is("/"))
      return "; between two definitions write a comma";
    return "; a statement starts on a new line";
  }

  /// Of the operand that ends at k.
  [[nodiscard]] int factor_start(int k) const {
    if (is_closing(at(k))) {
      for (int depth = 1; depth > 0 && k > 0;) {
        --k;
        depth += is_closing(at(k)) ? 1 : is_opening(at(k)) ? -1 : 0;
      }
      if (!at(k - 1).is_name() && !at(k - 1).is("'")) return k;
      --k;
    }
    while (at(k).is("'")) --k;
    return k;
  }

  /// Appends the operand at k, and gives the token after it; or -1 if it is doubtful.
  int append_factor(int k, std::string& text) const {
    const int first = k;
    if (is_word(at(k))) ++k;
    while (at(k).is("'")) ++k;
    const bool named = at(first).is_name();
    if (first == k ? is_opening(at(k)) : named && at(k).is("(") && first != cut_after_) {
      k = after_group(k);
    } else if (first == k || is_function(at(first)) || (named && !is_known(at(first))) ||
               (named && is_opening(at(k)) && !at(k).is("("))) {
      return -1;
    }
    for (int j = first; j < k; ++j)
      text.append(j > first && !at(j).touches ? " " : "").append(at(j).text);
    return k;
  }

  /// The operands from `first` on that stand side by side, with their signs put in. After "/" or
  /// "^" a plain * would take all but the first out of the divisor or the exponent.
  [[nodiscard]] std::string product(int first) const {
    constexpr std::size_t longest = 60;
    int before = first - 1;
    while ((at(before).is("-") || at(before).is("+")) && at(before - 1).kind == Token::Kind::sign &&
           !is_closing(at(before - 1)))
      --before;
    if (at(before).is("^"))
      return "; write * for a product, and parentheses around the whole exponent";
    std::string text;
    int k = append_factor(first, text);
    for (bool raised = false; k >= 0 && (at(k).is("^") || is_word(at(k)) || is_opening(at(k)));) {
      if (at(k).is("^")) {
        raised = true;
        text += at(k++).text;
        if (at(k).is("-")) text += at(k++).text;
      } else if (raised || at(k).kind == Token::Kind::number) {
        return "";  // x^2y, 1 000, or an exponent that a paste has lowered
      } else {
        text += '*';
      }
      k = append_factor(k, text);
    }
    if (k < 0 || text.size() > longest || (cut_short_ && k >= count(tokens_))) return "";
    return at(before).is("/")
               ? formatted("; to divide by the product, put it in parentheses: ({})", text)
               : formatted("; for a product write {}", text);
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  int here_ = -1;
  /// A name that is a factor, and not a function of the parenthesis after it.
  int cut_after_ = -1;
  bool cut_short_ = false;
};

}  // namespace

std::string mend_missing_operator(const Source& source, Dialect dialect, int offset) {
  return Surroundings(source, dialect, offset).missing_operator();
}

std::string mend_product(const Source& source, Dialect dialect, int offset, std::size_t cut) {
  return Surroundings(source, dialect, offset).cut_name(cut);
}

std::string mend_unknown_function(std::string_view name,
                                  std::span<const std::string_view> callable) {
  const std::string lower = lower_case(name);
  if (lower == "pow" || lower == "power") return formatted("; for {}(u, v) write (u)^(v)", name);
  for (const auto& [foreign, ours] : foreign_functions) {
    if (foreign == lower) return formatted("; for {}(u) write {}", name, ours);
  }
  std::vector<std::string_view> names = function_names();
  names.insert(names.end(), {"integral", "root", "delay", "sum"});
  names.insert(names.end(), callable.begin(), callable.end());
  return suggestion(name, names);
}

}  // namespace orbitau::core

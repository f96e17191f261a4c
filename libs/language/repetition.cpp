#include "language/repetition.hpp"

#include <set>

#include "support/cancellation.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

constexpr std::array definition_lists{&Syntax::parameters, &Syntax::lets, &Syntax::histories,
                                      &Syntax::equilibria, &Syntax::angles};

/// Calls visit(expression, the arguments that it may name) for all that a statement holds.
template <class Body, class Visit>
void for_each_expression(Body& body, Visit visit) {
  const std::vector<std::string> none;
  for (const auto list : definition_lists) {
    for (auto& definition : body.*list) {
      for (auto& index : definition.indices) visit(index, none);
      visit(definition.value, definition.arguments);
    }
  }
  for (auto& equation : body.written) {
    visit(equation.left, none);
    visit(equation.right, none);
  }
  for (auto& law : body.conserved) {
    visit(law.quantity, none);
    visit(law.level, none);
  }
  for (auto& period : body.periods) visit(period, none);
  for (auto& time : body.breaks) visit(time, none);
}

/// Whether it is a sum, an integral or a root, whose second operand names a variable of the first.
bool binds_variable(const Expression& call) {
  const int operands = call.name == "root"                             ? 3
                       : call.name == "sum" || call.name == "integral" ? 4
                                                                       : -1;
  return count(call.operands) == operands && call.indices.empty() &&
         call.operands[1].kind == Expression::Kind::name;
}

bool is_sum(const Expression& call) { return call.name == "sum" && binds_variable(call); }

bool holds_sum(const Expression& expression) {
  return is_sum(expression) || std::ranges::any_of(expression.operands, holds_sum) ||
         std::ranges::any_of(expression.indices, holds_sum);
}

double size_of(const Expression& expression) {
  double terms = 1;
  for (const Expression& operand : expression.operands) terms += size_of(operand);
  for (const Expression& index : expression.indices) terms += size_of(index);
  return terms;
}

template <class Item>
void move_to_end(std::vector<Item>& from, std::vector<Item>& to) {
  to.insert(to.end(), std::move_iterator(from.begin()), std::move_iterator(from.end()));
}

}  // namespace

void read_loops(ExpressionParser& parser, const Source& source, std::vector<Loop>& loops) {
  constexpr int most_nested = 8;
  Lexer& lexer = parser.lexer();
  do {
    const Token index = parser.expect_name("the name of an index");
    const auto require = [&](bool found) {
      if (!found) {
        source.fail(lexer.peek().offset, "found {}, but a loop reads 'for {} in 1..n: STATEMENT'",
                    lexer.peek().described(), index.text);
      }
      lexer.take();
    };
    if (index.text == "t" || std::ranges::count(loops, index.text, &Loop::index) > 0)
      source.fail(index.offset, "{} is in use here; choose another name", index.text);
    if (count(loops) == most_nested)
      source.fail(index.offset, "loops nest past the limit of {}", most_nested);
    require(lexer.peek().is_name("in"));
    Expression first = parser.expression();
    require(lexer.peek().is(".."));
    loops.push_back({index.text, std::move(first), parser.expression()});
    if (!lexer.peek().is(",")) return require(lexer.peek().is(":"));
  } while (lexer.accept(","));
}

Repeater::Repeater(Syntax constants, const Source& source)
    : source_(source),
      constants_(std::move(constants)),
      resolver_(constants_, source, scratch_),
      has_own_sum_(std::ranges::count(constants_.lets, "sum", &Definition::name) > 0) {}

std::pair<int, int> Repeater::range_of(const Expression& first, const Expression& last) {
  const int low = resolver_.whole_number(first, indices_);
  return {low, resolver_.whole_number(last, indices_)};
}

void Repeater::run(const std::vector<Loop>& loops, int depth, int end, const Visit& visit) {
  if (depth == end) return visit();
  poll();
  const Loop& loop = loops[depth];
  const auto [first, last] = range_of(loop.first, loop.last);
  for (int index = first; index <= last; ++index) {
    indices_.emplace_back(loop.index, index);
    run(loops, depth + 1, end, visit);
    indices_.pop_back();
  }
}

void Repeater::add_terms(double terms, int offset) {
  terms_ += terms;
  if (terms_ <= limits::repetitions) return;
  source_.fail(offset,
               "the loops and sums expand past the limit of {} terms here; a sum that is the same "
               "for each index can stand once, as a state: m = sum(...)",
               limits::repetitions);
}

// The limits of an inner sum may hold the outer one's index. Otherwise all its terms are alike.
void Repeater::measure(const Expression& expression, double times) {
  add_terms(times, expression.offset);
  const std::vector<Expression>& operands = expression.operands;
  if (!is_sum(expression) || has_own_sum_) {
    for (const Expression& operand : operands) measure(operand, times);
    for (const Expression& index : expression.indices) measure(index, times);
    return;
  }
  const auto [first, last] = range_of(operands[2], operands[3]);
  if (!holds_sum(operands[0])) return measure(operands[0], times * std::max(0, last - first + 1));
  for (int index = first; index <= last; ++index) {
    indices_.emplace_back(operands[1].name, index);
    measure(operands[0], times);
    indices_.pop_back();
  }
}

// Each pass of a loop counts as a term, so that the counting is bounded too. A sum in a function
// may end at an argument, and is left to the resolver's own limit.
void Repeater::measure(const Statement& statement) {
  const std::vector<Loop>& loops = statement.loops;
  for (int depth = 0; depth < count(loops); ++depth) {
    const Loop& loop = loops[depth];
    run(loops, 0, depth, [&] {
      const auto [first, last] = range_of(loop.first, loop.last);
      const double passes = std::max(0, last - first + 1);
      if (depth + 1 == count(loops)) states_ += passes * count(statement.body.written);
      if (states_ > limits::states) {
        source_.fail(loop.last.offset, "this makes {} states or more, past the limit of {}",
                     states_, limits::states);
      }
      add_terms(passes, loop.last.offset);
    });
  }
  run(loops, 0, count(loops), [&] {
    for_each_expression(statement.body, [&](const Expression& expression, const auto& arguments) {
      if (arguments.empty() && holds_sum(expression)) return measure(expression, 1);
      if (!loops.empty()) add_terms(size_of(expression), expression.offset);
    });
  });
}

void Repeater::put_indices(Expression& expression, std::vector<std::string_view>& hidden) const {
  if (expression.kind == Expression::Kind::name && expression.indices.empty()) {
    const auto bound = std::ranges::find_if(
        indices_, [&](const auto& index) { return index.first == expression.name; });
    if (bound == indices_.end() || std::ranges::count(hidden, expression.name) > 0) return;
    expression.kind = Expression::Kind::number;
    expression.value = bound->second;
    expression.name.clear();
    return;
  }
  for (Expression& index : expression.indices) put_indices(index, hidden);
  const bool binds = binds_variable(expression);
  for (int k = 0; k < count(expression.operands); ++k) {
    if (binds && k == 1) continue;
    if (binds && k == 0) hidden.emplace_back(expression.operands[1].name);
    put_indices(expression.operands[k], hidden);
    if (binds && k == 0) hidden.pop_back();
  }
}

void Repeater::finish_name(std::string& name, std::vector<Expression>& indices) {
  if (indices.empty()) return;
  std::vector<int> values;
  values.reserve(indices.size());
  for (const Expression& index : indices) values.push_back(resolver_.whole_number(index, {}));
  name = indexed_name(name, values);
  indices.clear();
}

void Repeater::finish_names(Expression& left) {
  if (binds_variable(left)) return;
  finish_name(left.name, left.indices);
  for (Expression& operand : left.operands) finish_names(operand);
}

void Repeater::write_out(const Statement& statement, Syntax& syntax) {
  run(statement.loops, 0, count(statement.loops), [&] {
    Syntax body = statement.body;
    for_each_expression(body, [this](Expression& expression, const auto& arguments) {
      std::vector<std::string_view> hidden(arguments.begin(), arguments.end());
      put_indices(expression, hidden);
    });
    for (const auto list : definition_lists) {
      for (Definition& definition : body.*list) finish_name(definition.name, definition.indices);
      move_to_end(body.*list, syntax.*list);
    }
    for (WrittenEquation& equation : body.written) finish_names(equation.left);
    move_to_end(body.written, syntax.written);
    move_to_end(body.conserved, syntax.conserved);
    move_to_end(body.periods, syntax.periods);
    move_to_end(body.breaks, syntax.breaks);
  });
}

void spread_over_arrays(std::vector<Definition>& list, const std::vector<Definition>& equations,
                        const Source& source) {
  std::set<std::string_view> states;
  std::map<std::string, std::vector<std::string_view>> arrays;
  for (const Definition& equation : equations) {
    const std::string& name = equation.name;
    states.insert(name);
    if (const std::size_t open = name.find('['); open != std::string::npos)
      arrays[name.substr(0, open) + name.substr(name.find(']') + 1)].emplace_back(name);
  }
  if (arrays.empty()) return;
  std::set<std::string> named;
  for (const Definition& definition : list) named.insert(definition.name);
  std::vector<Definition> spread;
  double terms = 0;
  for (const Definition& definition : list) {
    const auto array = arrays.find(definition.name);
    if (array == arrays.end() || states.contains(definition.name)) {
      spread.push_back(definition);
      continue;
    }
    if (array->second.empty()) source.fail(definition.offset, "{} is given twice", definition.name);
    terms += count(array->second) * size_of(definition.value);
    if (terms > limits::repetitions)
      source.fail(definition.offset, "this expands past the limit of {} terms",
                  limits::repetitions);
    for (const std::string_view member : array->second) {
      if (!named.contains(std::string(member))) spread.emplace_back(definition).name = member;
    }
    array->second.clear();
  }
  list = std::move(spread);
}

}  // namespace orbitau::core

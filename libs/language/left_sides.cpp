#include "language/left_sides.hpp"

#include <functional>
#include <map>
#include <set>

#include "support/limits.hpp"

namespace orbitau::core {
namespace {

using Kind = Expression::Kind;

/// Whether this is x or x(t).
bool names_the_present(const Expression& expression) {
  if (expression.kind != Kind::call) return expression.kind == Kind::name;
  return expression.operands.size() == 1 && expression.operands[0].kind == Kind::name &&
         expression.operands[0].name == "t";
}

/// Turns dx/dt into x'.
void replace_quotients(Expression& expression) {
  std::vector<Expression> kept;
  for (Expression& operand : expression.operands) {
    replace_quotients(operand);
    const bool is_quotient = operand.kind == Kind::name && operand.name == "dt" &&
                             operand.sign == "/" && kept.back().kind == Kind::name &&
                             kept.back().sign != "/" && kept.back().name.size() > 1 &&
                             kept.back().name[0] == 'd';
    if (is_quotient) {
      kept.back().name = kept.back().name.substr(1) + "'";
    } else {
      kept.push_back(std::move(operand));
    }
  }
  if (expression.kind == Kind::chain && kept.size() == 1) {
    kept[0].sign = expression.sign;
    expression = std::move(kept[0]);
  } else {
    expression.operands = std::move(kept);
  }
}

struct Derivative {
  std::string state;
  int order = 0;
};

void collect_derivatives(const Expression& expression, std::vector<Derivative>& found) {
  if (names_the_present(expression) && expression.indices.empty() &&
      expression.name.ends_with('\'')) {
    const std::size_t length = expression.name.find('\'');
    found.push_back(
        {expression.name.substr(0, length), static_cast<int>(expression.name.size() - length)});
  }
  for (const Expression& operand : expression.operands) collect_derivatives(operand, found);
}

/// For each equation the derivative that it is solved for, or order 0 if it has none. That is a
/// state's highest one in any left side. Equations with fewer of those choose first.
std::vector<Derivative> subjects_of(const std::vector<WrittenEquation>& written) {
  std::vector<std::vector<Derivative>> candidates(written.size());
  std::map<std::string, int> orders;
  for (int k = 0; k < count(written); ++k) {
    collect_derivatives(written[k].left, candidates[k]);
    for (const auto& [state, order] : candidates[k]) orders[state] = std::max(orders[state], order);
  }
  std::multimap<int, int> by_choices;
  for (int k = 0; k < count(written); ++k) {
    const auto is_highest = [&orders](const Derivative& d) { return d.order == orders[d.state]; };
    if (std::ranges::any_of(candidates[k], is_highest))
      std::erase_if(candidates[k], std::not_fn(is_highest));
    if (!candidates[k].empty()) by_choices.emplace(count(candidates[k]), k);
  }
  std::vector<Derivative> subjects(written.size());
  std::set<std::string> taken;
  for (const auto& [choices, k] : by_choices) {
    const auto free = std::ranges::find_if(
        candidates[k], [&taken](const Derivative& d) { return !taken.contains(d.state); });
    subjects[k] = free != candidates[k].end() ? *free : candidates[k].front();
    taken.insert(subjects[k].state);
  }
  return subjects;
}

[[noreturn]] void refuse_left_side(const Expression& left, const Source& source) {
  if (left.kind == Kind::call) {
    source.fail(left.operands[0].offset,
                "expected {0}(t); the past is given by 'history {0} = ...', and a function by "
                "'let {0}(u) = ...'",
                left.name);
  }
  source.fail(
      left.offset,
      "a left side is a state, as in x = ..., or holds a derivative, as in m*x'' + x = ...");
}

}  // namespace

std::vector<Definition> first_order_equations(std::vector<WrittenEquation> written,
                                              const Source& source) {
  for (WrittenEquation& equation : written) replace_quotients(equation.left);
  const std::vector<Derivative> subjects = subjects_of(written);
  std::vector<Definition> equations;
  for (int k = 0; k < count(written); ++k) {
    auto& [left, right] = written[k];
    const bool is_plain = names_the_present(left);
    if (subjects[k].order == 0 && !is_plain) refuse_left_side(left, source);
    if (subjects[k].order > limits::derivative_order) {
      source.fail(left.offset, "the order of this derivative is past the limit of {}",
                  limits::derivative_order);
    }
    Definition equation{
        subjects[k].order == 0 ? left.name : subjects[k].state, left.offset, {}, {}};
    for (int order = 1; order < subjects[k].order; ++order, equation.name += '\'') {
      Expression& value = equations.emplace_back(equation).value;
      value.kind = Kind::name;
      value.offset = left.offset;
      value.name = equation.name + '\'';
    }
    if (subjects[k].order == 0) equation.kind = StateKind::renewal;
    equation.value = std::move(right);
    if (!is_plain) equation.left = std::move(left);
    equations.push_back(std::move(equation));
  }
  return equations;
}

}  // namespace orbitau::core

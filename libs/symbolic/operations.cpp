#include "symbolic/operations.hpp"

#include <array>
#include <utility>

namespace orbitau::core {
namespace {

constexpr auto functions = std::to_array<std::pair<std::string_view, Op>>(
    {{"sin", Op::sin},     {"cos", Op::cos},    {"tan", Op::tan},
     {"asin", Op::asin},   {"acos", Op::acos},  {"atan", Op::atan},
     {"sinh", Op::sinh},   {"cosh", Op::cosh},  {"tanh", Op::tanh},
     {"exp", Op::exp},     {"log", Op::log},    {"ln", Op::log},
     {"log10", Op::log10}, {"sqrt", Op::sqrt},  {"erf", Op::erf},
     {"abs", Op::abs},     {"sign", Op::sign},  {"heaviside", Op::heaviside},
     {"floor", Op::floor}, {"min", Op::min},    {"max", Op::max},
     {"mod", Op::mod},     {"atan2", Op::atan2}});

}  // namespace

double apply(Op op, double a, double b) {
  double result = 0;
  with_operation(op, [&](auto function) { result = function(a, b); });
  return result;
}

std::optional<Op> function_named(std::string_view name) {
  for (const auto& [known, op] : functions) {
    if (known == name) return op;
  }
  return std::nullopt;
}

std::string_view name_of(Op op) {
  for (const auto& [name, known] : functions) {
    if (known == op) return name;
  }
  switch (op) {
    case Op::add: return "+";
    case Op::subtract:
    case Op::negate: return "-";
    case Op::divide: return "/";
    case Op::power: return "^";
    default: return "*";
  }
}

std::vector<std::string_view> function_names() {
  std::vector<std::string_view> names;
  names.reserve(functions.size());
  for (const auto& function : functions) names.push_back(function.first);
  return names;
}

}  // namespace orbitau::core

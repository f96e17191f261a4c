// A model as it is written, with names not yet resolved. Both readers produce this.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "language/parse.hpp"

namespace orbitau::core {

struct Expression {
  /// A chain is operands joined from the left by signs. A long sum is thus one level deep.
  enum class Kind { number, name, call, negation, chain };

  Kind kind = Kind::number;
  int offset = 0;
  double value = 0;
  /// A derivative's ends in its primes.
  std::string name{};
  /// Of a member of an array. They stand between the name and its primes.
  std::vector<Expression> indices{};
  std::vector<Expression> operands{};
  /// In a chain, the sign before this operand.
  std::string sign{};
  /// Whether a digit, a comma and a digit meet at its start, as in "0,5".
  bool after_tight_comma = false;
};

struct Definition {
  std::string name;
  int offset = 0;
  Expression value;
  /// Of a function.
  std::vector<std::string> arguments;
  /// Of an equation.
  StateKind kind = StateKind::differential;
  /// Of an equation whose left side is more than the derivative of its state.
  std::optional<Expression> left{};
  /// Until the statement is written out, and they are part of the name.
  std::vector<Expression> indices{};
  /// Of a parameter.
  bool is_size = false;
};

struct WrittenEquation {
  Expression left;
  Expression right;
};

struct Conservation {
  Expression quantity;
  Expression level;
};

struct Syntax {
  Dialect dialect = Dialect::orbitau;
  std::vector<Definition> parameters{};
  std::vector<Definition> lets{};
  /// Until they are turned into equations of the first order.
  std::vector<WrittenEquation> written{};
  std::vector<Definition> equations{};
  std::vector<Definition> histories{};
  std::vector<Definition> initial_values{};
  std::vector<Definition> equilibria{};
  std::vector<Expression> periods{};
  std::vector<Expression> breaks{};
  /// They have no values.
  std::vector<Definition> angles{};
  std::vector<Conservation> conserved{};
};

}  // namespace orbitau::core

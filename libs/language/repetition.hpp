// `for i in 1..n: STATEMENT` stands for one statement for each index. Writing it out puts numbers
// for the indices, and gives the names that it defines their final form, such as "u[3]". Indexed
// names elsewhere, and sums, are left to the resolver.
#pragma once

#include "language/expression_parser.hpp"
#include "language/resolver.hpp"

namespace orbitau::core {

struct Loop {
  std::string index;
  Expression first;
  Expression last;
};

/// One statement as it is written, and the loops around it, the outermost first.
struct Statement {
  std::vector<Loop> loops;
  Syntax body;
};

/// Reads "i in 1..n, j in 1..i:", which follows a `for`.
void read_loops(ExpressionParser& parser, const Source& source, std::vector<Loop>& loops);

class Repeater {
 public:
  /// `constants` has the parameters and lets that limits and indices may name.
  Repeater(Syntax constants, const Source& source);

  /// Adds a statement's states and terms to those so far, and fails if either is past its limit.
  void measure(const Statement& statement);
  /// Appends its instances.
  void write_out(const Statement& statement, Syntax& syntax);

 private:
  using Visit = std::function<void()>;

  /// Visits all values of the loops from `depth` up to `end`, with the indices bound.
  void run(const std::vector<Loop>& loops, int depth, int end, const Visit& visit);
  std::pair<int, int> range_of(const Expression& first, const Expression& last);
  void add_terms(double terms, int offset);
  void measure(const Expression& expression, double times);
  void put_indices(Expression& expression, std::vector<std::string_view>& hidden) const;
  void finish_name(std::string& name, std::vector<Expression>& indices);
  void finish_names(Expression& left);

  const Source& source_;
  Syntax constants_;
  Model scratch_;
  Resolver resolver_;
  /// Whether the model defines a function of that name.
  bool has_own_sum_;
  Resolver::Indices indices_;
  double states_ = 0;
  double terms_ = 0;
};

/// In a list of what states have, the name of an array stands for each member that is not named.
void spread_over_arrays(std::vector<Definition>& list, const std::vector<Definition>& equations,
                        const Source& source);

}  // namespace orbitau::core

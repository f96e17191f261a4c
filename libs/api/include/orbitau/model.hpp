// Models: reading them, setting their parameters, and what was understood of them.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "orbitau/basics.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

namespace detail {
struct ModelData;
}  // namespace detail

/// Names with their values, in the model's order.
using NamedValues = std::vector<std::pair<std::string, double>>;

/// What has to be known while a model is read.
struct ModelOptions {
  /// The text is in XPPAUT's language. A file that ends in .ode always is.
  bool xppaut = false;
  /// In place of these statements, for the states that they name: "x = 0.1, y = cos(t)".
  std::string history{};
  std::string equilibrium{};
  /// In place of that statement: "2*pi/omega".
  std::string period{};
  /// What messages call a text, in place of "model".
  std::string name{};
  /// In place of the values of these sizes. Names that are no sizes are passed over.
  NamedValues sizes{};
};

/// Equations with values for their parameters. Copies are cheap, and nothing changes one.
class Model {
 public:
  /// In the language of .dde files.
  static Model from_text(std::string_view text, const ModelOptions& options = {});
  /// A .dde file, or XPPAUT's .ode.
  static Model from_file(const std::string& path, const ModelOptions& options = {});
  /// One of bundled_models().
  static Model bundled(std::string_view name, const ModelOptions& options = {});

  /// The same equations with another value for one parameter. For a size the model is read again,
  /// and the parameters that it still has keep the values that they were given.
  [[nodiscard]] Model with(std::string_view parameter, double value) const;
  /// In the order of the equations.
  [[nodiscard]] std::vector<std::string> states() const;
  [[nodiscard]] std::map<std::string, double> parameters() const;
  [[nodiscard]] NamedValues parameters_in_order() const;
  /// The parameters that shape the model. They can be set, but not varied.
  [[nodiscard]] std::vector<std::string> sizes() const;
  /// A parameter's name as results spell it. Throws InputError if there is no such parameter.
  [[nodiscard]] std::string parameter_name(std::string_view written) const;

 private:
  friend detail::Access;
  explicit Model(std::shared_ptr<const detail::ModelData> data) : data_(std::move(data)) {}
  std::shared_ptr<const detail::ModelData> data_;
};

struct BundledModel {
  std::string name{};
  std::string description{};
  std::string text{};
  /// Of a copy on disk. The library knows of none, and leaves it empty.
  std::string path{};
};

/// The examples that the library holds, by name.
std::vector<BundledModel> bundled_models();

/// What was understood of a model, in words and formulas.
struct Description {
  struct Equation {
    std::string state{};
    /// Whether it gives the state itself, as opposed to its derivative.
    bool renewal = false;
    std::string right_side{};
    std::string linearization{};
    std::string history{};
  };
  struct DistributedDelay {
    std::string state{};
    double min_lag = 0;
    double max_lag = 0;
    /// Whether the kernel is a product of functions of the time and of the past time.
    bool separated = false;
    /// Whether it is instead a function of the lag times one of the past time.
    bool tabulated = false;

    bool operator==(const DistributedDelay&) const = default;
  };

  /// "ode", "dde", "renewal" or "coupled".
  std::string equation_class{};
  bool neutral = false;
  bool linear = false;
  /// Of the forcing.
  std::optional<double> period{};
  std::vector<double> breaks{};
  NamedValues parameters{};
  std::vector<Equation> equations{};
  std::vector<double> delays{};
  std::vector<DistributedDelay> distributed{};
  /// The delays, and limits of integrals, that depend on time or on the states.
  std::vector<std::string> varying_delays{};
  /// If there are infinite delays, the least rate at which their kernels decay: infinity for a
  /// Gaussian. Their `max_lag` is where they are cut.
  std::optional<double> decay_rate{};
  std::vector<std::string> angles{};
  /// The number of independent rotations of the angles that change no equation.
  int free_advances = 0;
  /// "S + I + R = N"
  std::vector<std::string> conserved{};
  /// A line to add for each linear conservation law that the model has not declared.
  std::vector<std::string> hints{};
};

Description describe(const Model& model);

}  // namespace orbitau

#pragma GCC visibility pop

// orbitau._core: the public C++ calls, on plain data. The package around it checks the arguments,
// and gives the results their classes. _core.pyi has the types.
#include <mutex>
#include <thread>
#include <variant>

#include "conversion.hpp"

namespace orbitau::python {
namespace {

/// A result stays in C++ until its fields are asked for, so a call does not pay for its size.
struct Result {
  std::variant<Spectrum, Solution, Equilibrium, Equilibria, Branch, Diagram, Comparison, Chart,
               TimeSeries, Description>
      value;
};

template <class T>
nb::object returned(T value) {
  if constexpr (std::is_constructible_v<decltype(Result::value), T>) {
    return nb::cast(Result{std::move(value)});
  } else {
    return to_python(value);
  }
}

template <class>
using Handle = nb::handle;

/// A function for Python, which converts its arguments and then runs without the GIL.
template <class Value, class... Arguments>
auto released(Value (*function)(Arguments...)) {
  return [function](Handle<Arguments>... given) -> nb::object {
    std::tuple<std::decay_t<Arguments>...> arguments{
        from_python<std::decay_t<Arguments>>(given)...};
    const auto run = [&] {
      const nb::gil_scoped_release others_may_run;
      return std::apply(function, arguments);
    };
    if constexpr (std::is_void_v<Value>) {
      run();
      return nb::none();
    } else {
      return returned(run());
    }
  };
}

/// A short one keeps the GIL, since getting it back from a busy thread takes 5 ms.
template <class Value, class... Arguments>
auto held(Value (*function)(Arguments...)) {
  return [function](Handle<Arguments>... given) {
    return returned(function(from_python<std::decay_t<Arguments>>(given)...));
  };
}

template <class Class, class Value>
auto getter(Value (Class::*method)() const) {
  return [method](const Class& self) { return returned((self.*method)()); };
}

/// Holds the library's messages until Python fetches them. A handler that took the GIL instead
/// could wait for a thread that waits for the library's log.
class Mailbox {
 public:
  using Message = std::pair<int, std::string>;

  void post(LogLevel level, std::string_view text) {
    const std::scoped_lock lock(mutex_);
    letters_.push_back({is_caller ? std::this_thread::get_id() : std::thread::id(),
                        {static_cast<int>(level), std::string(text)}});
  }

  /// This thread's own messages, and those of the library's helper threads.
  std::vector<Message> fetch() {
    is_caller = true;
    const std::scoped_lock lock(mutex_);
    std::vector<Message> fetched;
    for (Letter& letter : std::exchange(letters_, {})) {
      if (letter.reader == std::this_thread::get_id() || letter.reader == std::thread::id()) {
        fetched.push_back(std::move(letter.message));
      } else {
        letters_.push_back(std::move(letter));
      }
    }
    return fetched;
  }

 private:
  struct Letter {
    std::thread::id reader;
    Message message;
  };

  static inline thread_local bool is_caller = false;
  std::mutex mutex_;
  std::vector<Letter> letters_;
};

void bind_log(nb::module_& module) {
  static Mailbox mailbox;
  module.def("set_log_level", [](int least) {
    set_log(static_cast<LogLevel>(least),
            [](LogLevel level, std::string_view text) { mailbox.post(level, text); });
  });
  module.def("fetch_log", [] { return to_python(mailbox.fetch()); });
}

void translate_errors(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* type, const std::exception& error) {
    const nb::module_ errors = nb::module_::import_("orbitau._errors");
    const nb::object message = errors.attr("with_keywords")(to_python(std::string(error.what())));
    PyErr_SetObject(errors.attr(type).ptr(), message.ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const InterruptError& error) {
    raise("InterruptError", error);
  } catch (const NumericalError& error) {
    raise("NumericalError", error);
  }
}

void bind_model(nb::module_& module) {
  nb::class_<Model>(module, "Model")
      .def_static("from_text", released(+[](const std::string& text, const ModelOptions& options) {
                    return Model::from_text(text, options);
                  }))
      .def("with_parameters", held(+[](Model model, const NamedValues& values) {
             for (const auto& [name, value] : values) model = model.with(name, value);
             return model;
           }))
      .def("parameter_name", held(+[](const Model& model, const std::string& written) {
             return model.parameter_name(written);
           }))
      .def("states", getter(&Model::states))
      .def("sizes", getter(&Model::sizes))
      .def("parameters", getter(&Model::parameters_in_order));
}

void bind_orbit(nb::module_& module) {
  nb::class_<Orbit>(module, "Orbit")
      .def_static("from_file", released(&Orbit::from_file))
      .def_static("from_samples", released(&Orbit::from_samples))
      .def_static("unpack", held(&Orbit::unpack))
      .def("save", released(+[](const Orbit& orbit, const std::string& path) { orbit.save(path); }))
      .def("at", held(+[](const Orbit& orbit, const std::vector<double>& times) {
             return orbit.at(times).values;
           }))
      .def("pack", getter(&Orbit::pack))
      .def("to_json", getter(&Orbit::to_json))
      .def("model", getter(&Orbit::model))
      .def("period", getter(&Orbit::period))
      .def("advance", getter(&Orbit::advance))
      .def("minima", getter(&Orbit::minima))
      .def("maxima", getter(&Orbit::maxima))
      .def("intervals", getter(&Orbit::intervals))
      .def("degree", getter(&Orbit::degree))
      .def("rho", getter(&Orbit::rho))
      .def("profile", getter(&Orbit::profile))
      .def("mesh", getter(&Orbit::mesh));
}

/// From the name of its struct, and its fields.
Result result_of(nb::handle kind, nb::handle fields) {
  const auto name = from_python<std::string>(kind);
  if (name == "Spectrum") return {from_python<Spectrum>(fields)};
  if (name == "Solution") return {from_python<Solution>(fields)};
  if (name == "Equilibrium") return {from_python<Equilibrium>(fields)};
  if (name == "Equilibria") return {from_python<Equilibria>(fields)};
  if (name == "Branch") return {from_python<Branch>(fields)};
  if (name == "Diagram") return {from_python<Diagram>(fields)};
  if (name == "Comparison") return {from_python<Comparison>(fields)};
  if (name == "Chart") return {from_python<Chart>(fields)};
  if (name == "TimeSeries") return {from_python<TimeSeries>(fields)};
  if (name == "Description") return {from_python<Description>(fields)};
  throw InputError(name + " is no kind of result");
}

/// A method, which gives None for a kind of result that `use` does not take.
template <class... Arguments, class Use>
auto visitor(Use use) {
  return [use](const Result& result, Handle<Arguments>... given) {
    return std::visit(
        [&](const auto& value) -> nb::object {
          if constexpr (std::is_invocable_v<Use, decltype(value), Arguments...>)
            return to_python(use(value, from_python<Arguments>(given)...));
          return nb::none();
        },
        result.value);
  };
}

void bind_result(nb::module_& module) {
  nb::class_<Result>(module, "Result")
      .def("__init__", [](Result* self, nb::handle kind,
                          nb::handle fields) { new (self) Result(result_of(kind, fields)); })
      .def("fields", visitor([](const auto& value) -> const auto& { return value; }))
      .def("text", visitor([](const auto& value) { return to_text(value); }))
      .def("json", visitor([](const auto& value) { return to_json(value); }))
      .def("csv",
           visitor([](const auto& value) -> decltype(to_csv(value)) { return to_csv(value); }))
      .def("scene",
           visitor<std::string>([](const auto& value, const std::string& state)
                                    -> decltype(orbitau::detail::scene_json(&value, state)) {
             return orbitau::detail::scene_json(&value, state);
           }))
      .def("shortfall",
           visitor([](const auto& value) -> decltype(value.shortfall) { return value.shortfall; }))
      .def("save_orbits", [](const Result& self, nb::handle given) {
        const auto folder = from_python<std::string>(given);
        const nb::gil_scoped_release others_may_run;
        if (const auto* branch = std::get_if<Branch>(&self.value))
          return save_orbits(*branch, folder);
        save_orbits(std::get<Diagram>(self.value), folder);
      });
}

void bind_calls(nb::module_& module) {
  module.def("solve", released(&solve))
      .def("equilibrium", released(&equilibrium))
      .def("all_equilibria", released(&all_equilibria))
      .def("discretize", released(&discretize))
      .def("multipliers", released(&multipliers))
      .def("compare", released(&compare))
      .def("continue_branch", released(&continue_branch))
      .def("diagram", released(&diagram))
      .def("chart", released(&chart))
      .def("chart_starts", released(&chart_starts))
      .def("simulate", released(&simulate))
      .def("describe", released(&describe))
      .def("bundled_models", held(&bundled_models))
      .def("dominant", held(&dominant))
      .def("write_file", released(+[](const std::string& path, const std::string& content) {
             write_file(path, content);
           }))
      .def("suggestion", held(+[](const std::string& word, const std::vector<std::string>& names) {
             return suggestion(word, names);
           }));
  module.attr("version") = to_python(version());
  module.attr("all_multipliers") = all_multipliers;
  module.attr("most_chart_cells") = size_limits().chart_cells;
}

}  // namespace
}  // namespace orbitau::python

NB_MODULE(_core, module) {
  using namespace orbitau::python;
  // Whatever a notebook still holds at its exit would count as a leak.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_errors);
  bind_log(module);
  bind_model(module);
  bind_orbit(module);
  bind_result(module);
  bind_calls(module);
}

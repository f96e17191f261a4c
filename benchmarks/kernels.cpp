// The kernels on Plant's orbit at degree 5, by the number of intervals.
#include <benchmark/benchmark.h>

#include <chrono>

#include "algebra/pack.hpp"
#include "algebra/random.hpp"
#include "eigenvalues/hessenberg.hpp"
#include "families/orbits/start.hpp"
#include "language/parse.hpp"

namespace {

using namespace orbitau::core;

constexpr int degree = 5;

struct Plant {
  explicit Plant(const benchmark::State& state)
      : system(load_model(ORBITAU_SOURCE "/models/plant.dde")),
        analyzer(system, {.intervals = static_cast<int>(state.range(0)), .degree = degree}),
        solution(solve(system, analyzer, {})),
        scales(system, solution.orbit) {}

  System system;
  Analyzer analyzer;
  Solution solution;
  Scales scales;
};

/// The best of several timings, in seconds.
template <class Work>
double least_time(Work work) {
  constexpr int tries = 30;
  double least = infinity;
  for (int k = 0; k < tries; ++k) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(
        least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

/// With independent multiply-adds in registers, and nothing else.
double seconds_for_flops(double flops) {
  constexpr int chains = 12;
  constexpr int rounds = 20'000;
  const double seconds = least_time([] {
    double factor = 0.999;
    benchmark::DoNotOptimize(factor);
    double result = vectorized([factor] {
      Pack sums[chains];
      repeat<chains>(chains, [&](Index k) { sums[k] = Pack{} + static_cast<double>(k); });
      for (int round = 0; round < rounds; ++round)
        repeat<chains>(chains, [&](Index k) { sums[k] = sums[k] * factor + 1.0; });
      Pack all{};
      repeat<chains>(chains, [&](Index k) { all += sums[k]; });
      return all[0] + all[1] + all[2] + all[3];
    });
    benchmark::DoNotOptimize(result);
  });
  return seconds * flops / (2.0 * lanes * chains * rounds);
}

/// For reading that much memory once, from whichever cache holds it.
double seconds_for_bytes(double bytes) {
  constexpr int passes = 20;
  const Vector half(static_cast<std::size_t>(bytes / sizeof(double) / 2), 1.0);
  const Vector other = half;
  return least_time([&] {
           for (int k = 0; k < passes; ++k) benchmark::DoNotOptimize(dot(half, other));
         }) /
         passes;
}

void apply_monodromy(benchmark::State& state) {
  Plant plant(state);
  MonodromyOperator monodromy;
  monodromy.assemble(plant.system.linearize(plant.solution.orbit), plant.solution.discretization,
                     plant.scales.states());
  Vector history(monodromy.size());
  Vector image(monodromy.size());
  Noise(1).fill(history);
  for ([[maybe_unused]] auto iteration : state) {
    monodromy.apply(history, image);
    benchmark::ClobberMemory();
  }
  const auto [flops, bytes] = monodromy.condensed().cost();
  state.counters["flops"] = flops;
  state.counters["bytes"] = bytes;
  state.counters["flop_limit_us"] = 1e6 * seconds_for_flops(flops);
  state.counters["byte_limit_us"] = 1e6 * seconds_for_bytes(bytes);
}

void assemble_monodromy(benchmark::State& state) {
  Plant plant(state);
  MonodromyOperator monodromy;
  for ([[maybe_unused]] auto iteration : state) {
    monodromy.assemble(plant.system.linearize(plant.solution.orbit), plant.solution.discretization,
                       plant.scales.states());
  }
}

void evaluate_model(benchmark::State& state) {
  Plant plant(state);
  Vector times = plant.solution.orbit.profile.mesh()
                     .refined_to(degree * static_cast<int>(state.range(0)))
                     .points();
  scale(times, plant.solution.orbit.period);
  Vector rows(2 * times.size());
  for ([[maybe_unused]] auto iteration : state) {
    plant.system.right_sides(plant.solution.orbit, times, rows);
    benchmark::ClobberMemory();
  }
}

/// From a period that is off by 1e-4.
void newton(benchmark::State& state, Path path) {
  Plant plant(state);
  Collocation collocation(plant.system, path);
  for ([[maybe_unused]] auto iteration : state) {
    PeriodicOrbit orbit{plant.solution.orbit.profile, 1.0001 * plant.solution.orbit.period};
    if (!collocation.correct(orbit, {.accuracy = 1e-10}))
      state.SkipWithError("Newton's method failed");
  }
}

void six_multipliers(benchmark::State& state, Path path) {
  Plant plant(state);
  SpectrumSolver solver;
  solver.assemble(plant.system.linearize(plant.solution.orbit), plant.solution.discretization,
                  plant.scales.states());
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(solver.solve({.tolerance = 1e-12, .path = path}));
}

/// The values and six vectors of Arnoldi's matrix, by our solver or by Eigen's full decomposition.
void hessenberg_pairs(benchmark::State& state, bool by_eigen) {
  const int size = static_cast<int>(state.range(0));
  Vector matrix(Index{size} * size, 0.0);
  Noise noise(1);
  Vector columns(Hessenberg::packed_size(size));
  noise.fill(columns);
  for (Index j = 0; j < size; ++j)
    std::copy_n(&columns[Hessenberg::packed_size(j)], std::min<Index>(j + 2, size),
                &matrix[j * size]);
  Hessenberg hessenberg;
  std::vector<Complex> values;
  std::vector<Complex> vector(size);
  for ([[maybe_unused]] auto iteration : state) {
    if (by_eigen) {
      benchmark::DoNotOptimize(dense_eigenpairs(matrix, size, {}));
      continue;
    }
    hessenberg.assign(columns, size);
    hessenberg.eigenvalues(values);
    for (int k = 0; k < Wanted{}.count; ++k) hessenberg.eigenvector(values[k], vector);
  }
}

/// A second right-hand side for 2 - T, with the first one's search space or without.
void second_solve(benchmark::State& state, bool keeps_space) {
  Plant plant(state);
  MonodromyOperator monodromy;
  monodromy.assemble(plant.system.linearize(plant.solution.orbit), plant.solution.discretization,
                     plant.scales.states());
  const LinearMap apply = [&monodromy](View x, Span y) {
    monodromy.apply(x, y);
    add_scaled(y, -2, x);
  };
  Vector random(monodromy.size());
  Vector right(random.size());
  Vector solution(random.size());
  for ([[maybe_unused]] auto iteration : state) {
    Gmres gmres;
    Noise noise(1);
    for (int turn = 0; turn < 2; ++turn) {
      noise.fill(random);
      monodromy.apply(random, right);
      if (!keeps_space) gmres.forget();
      state.counters["steps"] =
          gmres.solve(apply, right, solution, 1e-10 * norm(right), monodromy.size());
    }
  }
}

void sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(30)->Arg(240)->Unit(benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(hessenberg_pairs, own, false)->Arg(30)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(hessenberg_pairs, eigen, true)->Arg(30)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(second_solve, kept, true)->Apply(sizes);
BENCHMARK_CAPTURE(second_solve, anew, false)->Apply(sizes);
BENCHMARK(apply_monodromy)->Apply(sizes)->Arg(2400);
BENCHMARK(assemble_monodromy)->Apply(sizes)->Arg(2400);
BENCHMARK(evaluate_model)->Apply(sizes)->Arg(2400);
BENCHMARK_CAPTURE(newton, fast, Path::fast)->Apply(sizes)->Arg(2400);
BENCHMARK_CAPTURE(newton, general, Path::general)->Apply(sizes);
BENCHMARK_CAPTURE(six_multipliers, fast, Path::fast)->Apply(sizes)->Arg(2400);
BENCHMARK_CAPTURE(six_multipliers, general, Path::general)->Apply(sizes);

}  // namespace

BENCHMARK_MAIN();

#include "floquet/spectrum.hpp"

#include "algebra/random.hpp"
#include "eigenvalues/crowd.hpp"
#include "floquet/essential.hpp"
#include "floquet/periodic_schur.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

/// Up to this size a dense solve is as fast as Arnoldi's.
constexpr int small_size = 14;
/// Beyond this modulus, rounding errors of the largest multiplier reach the unit circle's digits.
constexpr double huge_multiplier = 1e5;
/// How far outside the essential radius a discretization's eigenvalues may stray, in a period or
/// in a longer delay.
constexpr double essential_margin = 1.1;
/// An eigenvalue that the cut of an infinite delay changes by this share may be the cut's own.
constexpr double made_by_the_cut = 1e-3;

/// From this delay on, or this Krylov space, a power of the operator is the quicker way.
constexpr double crowding_delay = 12;
constexpr int crowding_dimension = 70;

/// A solution that falls by 1e-11 over the history is lost in the rounding of its oldest part.
double noise_radius(double delay_in_periods) {
  return std::pow(1e-11, 1 / std::max(1.0, delay_in_periods));
}

std::uint32_t seed_for(const SpectrumOptions& options) { return options.disturbed ? 7 : 1; }

/// Adds noise of the size of a sweep's rounding errors. Each time takes another stretch of one
/// table, as drawing numbers costs a fifth of a sweep.
class Disturbance {
 public:
  Disturbance(std::uint32_t seed, int pieces) : noise_(seed), pieces_(pieces) {}

  void add_to(Span image) {
    constexpr int stretches = 256;
    const auto size = static_cast<double>(image.size());
    if (table_.empty()) {
      table_.resize(image.size() + stretches);
      noise_.fill(table_);
    }
    const auto start = static_cast<Index>(std::abs(noise_()) * stretches);
    add_scaled(image, 2 * epsilon * norm(image) * std::sqrt(pieces_ / size),
               View(table_).subspan(start, image.size()));
  }

 private:
  Noise noise_;
  int pieces_;
  Vector table_;
};

bool needs_periodic_qr(const std::vector<EigenPair>& pairs, bool relative) {
  const double largest = std::abs(pairs.front().value);
  if (relative) return std::abs(pairs.back().value) < 1e-4 * std::max(1.0, largest);
  return largest > huge_multiplier;
}

struct Match {
  int index = 0;
  double distance = infinity;
};

/// The angle decides among values near 1, and the value among nearly parallel eigenfunctions.
Match find_trivial(const std::vector<EigenPair>& pairs, View motion) {
  const bool moves = norm(motion) > 0;
  Match best;
  for (int k = 0; k < count(pairs); ++k) {
    const double cosine = moves ? std::min(1.0, pairs[k].alignment(motion)) : 1.0;
    const double distance =
        std::sqrt(1 - cosine * cosine) + std::sqrt(std::norm(pairs[k].value - 1.0));
    if (distance < best.distance) best = {k, distance};
  }
  return best;
}

// At a fold the double multiplier 1 is defective, and an error d splits it by sqrt(d). The trace of
// the pair's invariant subspace still has an error of order d, and so has (1 - mu_a)(1 - mu_b).
void deflate(Spectrum& spectrum, int trivial) {
  constexpr double reach = 0.05;
  Multiplier& own = spectrum.multipliers[trivial];
  for (int k = 0; k < count(spectrum.multipliers); ++k) {
    Multiplier& other = spectrum.multipliers[k];
    if (k == trivial || other.value.imag() != -own.value.imag() ||
        std::abs(other.value - own.value) > reach)
      continue;
    const EigenPair& vector = spectrum.eigenvectors[trivial];
    if (own.value.imag() == 0 && vector.alignment(spectrum.eigenvectors[k].real) < 0.9) continue;
    const double defect = ((1.0 - own.value) * (1.0 - other.value)).real();
    other.value = (own.value + other.value).real() - 1;
    own.value = 1 + defect;
    break;
  }
  for (int k = 1; k < count(spectrum.multipliers); ++k) {
    for (int j = k; j > 0 && std::norm(spectrum.multipliers[j].value) >
                                 std::norm(spectrum.multipliers[j - 1].value);
         --j) {
      std::swap(spectrum.multipliers[j], spectrum.multipliers[j - 1]);
      std::swap(spectrum.eigenvectors[j], spectrum.eigenvectors[j - 1]);
    }
  }
}

}  // namespace

const Multiplier* Spectrum::dominant() const {
  const auto found = std::ranges::find_if(multipliers, [](const Multiplier& m) {
    return !m.trivial && (!m.essential || m.bound >= 0);
  });
  return found == multipliers.end() ? nullptr : &*found;
}

void SpectrumSolver::assemble(LinearEquation& equation, const Discretization& discretization,
                              View scales) {
  monodromy_.assemble(equation, discretization, scales);
  deflated_.take_out(equation.invariants());
  period_ = equation.shape().period;
  neutral_radius_ = essential_radius(equation);
  const double rate = equation.shape().tail_rate;
  essential_radius_ = std::max(neutral_radius_, rate > 0 ? std::exp(-rate * period_) : 0.0);
  delay_in_periods_ = equation.shape().longest_delay() / equation.shape().period;
  // Multipliers stay multiple only where states can be swapped, which takes two alike or three.
  const Sweep& sweep = monodromy_.sweep();
  may_be_symmetric_ =
      sweep.states() > 2 || (sweep.states() == 2 && sweep.memory(0) > 0 && sweep.memory(1) > 0);
}

double SpectrumSolver::cut_effect(Complex value) const {
  if (monodromy_.tails().empty()) return 0;
  return monodromy_.tails().cut_effect(std::log(std::abs(value)) / period_);
}

EigenPairs SpectrumSolver::by_powers(const Wanted& wanted, const SpectrumOptions& options,
                                     bool may_repeat) {
  /// A sweep's operations take about this many times as long as those of a long dot product.
  constexpr double sweep_slowness = 3;
  Disturbance disturbance(seed_for(options), monodromy_.discretization().mesh.pieces());
  const auto advance = [&](Span history, int periods) {
    const int exponent = deflated_.advance(history, periods);
    if (options.disturbed) disturbance.add_to(history);
    return exponent;
  };
  EigenPairs found = crowded_eigenpairs({advance, deflated_.size(), delay_in_periods_,
                                         sweep_slowness * monodromy_.sweep().cost().first},
                                        wanted,
                                        {.tolerance = options.tolerance,
                                         .seed = seed_for(options),
                                         .noise_radius = noise_radius(delay_in_periods_),
                                         .patience = options.patience},
                                        may_repeat, power_);
  if (power_ == 1 || !found.converged) power_ = 0;
  return found;
}

EigenPairs SpectrumSolver::eigenpairs(const Wanted& wanted, const SpectrumOptions& options,
                                      bool may_repeat) {
  const int size = deflated_.size();
  const std::uint32_t seed = seed_for(options);
  // Orthogonal iteration would never tell a crowd's members apart.
  if (options.periodic_qr && size > 0 && power_ == 0) {
    EigenPairs graded =
        periodic_schur_eigenpairs(deflated_, wanted, {options.relative ? 0.0 : 1.0, seed});
    if (graded.converged) return graded;
  }
  Disturbance disturbance(seed, monodromy_.discretization().mesh.pieces());
  const LinearMap apply = [&](View history, Span image) {
    deflated_.apply(history, image);
    if (options.disturbed) disturbance.add_to(image);
  };
  if (size <= std::max(small_size, wanted.count + 4) || options.path == Path::general)
    return dense_eigenpairs(apply, size, wanted);
  // A neutral equation's ring of eigenvalues converges only in the whole space. Arnoldi's method is
  // then a reduction to Hessenberg form, and saves the vectors that are not wanted.
  if (neutral_radius_ > 0 && size <= limits::dense_size / 2) {
    int dimension = size;
    return arnoldi_eigenpairs(apply, size, wanted, {options.tolerance, seed, size, 0}, dimension);
  }
  const int plain_dimension = crowding_dimension + 2 * wanted.count;
  const bool small = size <= 2 * plain_dimension;
  EigenPairs found{{}, false};
  if (small || (power_ == 0 && delay_in_periods_ < crowding_delay)) {
    const ArnoldiOptions arnoldi{options.tolerance, seed, small ? size : plain_dimension,
                                 noise_radius(delay_in_periods_)};
    found = arnoldi_eigenpairs(apply, size, wanted, arnoldi, krylov_dimension_);
    if (found.pairs.empty()) return found;
    if (may_repeat) add_repeated_values(found, apply, size, wanted, arnoldi, krylov_dimension_);
  }
  if (!found.converged) {
    EigenPairs powered = by_powers(wanted, options, may_repeat);
    if (powered.converged || found.pairs.empty()) found = std::move(powered);
  }
  return found.converged || size > limits::dense_size ? found
                                                      : dense_eigenpairs(apply, size, wanted);
}

Spectrum SpectrumSolver::solve(const SpectrumOptions& options) {
  constexpr int most_extensions = 3;
  const Vector motion =
      options.motion != nullptr ? deflated_.history_of(*options.motion) : Vector{};
  const bool at_hopf_point = options.motion != nullptr && norm(motion) == 0;
  // What counts is decay over a delay, not over a period.
  Wanted wanted{.count = options.count};
  if (delay_in_periods_ > 1) wanted.radius = std::pow(wanted.radius, 1 / delay_in_periods_);
  EigenPairs found;
  Match trivial;
  for (int extension = 0; extension <= most_extensions; ++extension) {
    found = eigenpairs(wanted, options, may_be_symmetric_ || at_hopf_point);
    if (found.pairs.empty() && !found.converged)
      give_up("the multipliers are beyond the range of double precision");
    if (options.motion == nullptr) break;
    // A poor discretization may have moved the trivial multiplier far down the list.
    trivial = find_trivial(found.pairs, motion);
    if (trivial.distance < 0.5 || count(found.pairs) < wanted.count ||
        std::abs(found.pairs.back().value) < 0.1)
      break;
    wanted.count = 2 * count(found.pairs);
  }
  const bool all = options.count == Wanted::all;
  if (!options.periodic_qr && power_ == 0 && !all && !found.pairs.empty() &&
      needs_periodic_qr(found.pairs, options.relative)) {
    SpectrumOptions graded = options;
    graded.periodic_qr = true;
    return solve(graded);
  }

  Spectrum spectrum;
  spectrum.essential_radius = essential_radius_;
  spectrum.converged = found.converged;
  spectrum.by_periodic_qr = options.periodic_qr;
  spectrum.is_cut_short = found.bound > 0;
  spectrum.delay_in_periods = delay_in_periods_;
  spectrum.eigenvectors = std::move(found.pairs);
  double margin = std::pow(essential_margin, 1 / std::max(1.0, delay_in_periods_));
  // It ends halfway to the unit circle, or it would hide the multipliers that decide the verdict.
  if (neutral_radius_ > 0 && neutral_radius_ < 1)
    margin = std::min(margin, 1 / std::sqrt(neutral_radius_));
  for (const EigenPair& pair : spectrum.eigenvectors) {
    const double modulus = std::abs(pair.value);
    const bool essential = (essential_radius_ > 0 &&
                            modulus <= std::max(essential_radius_, margin * neutral_radius_)) ||
                           cut_effect(pair.value) > made_by_the_cut;
    const bool bounded = !essential && found.bound > 0 && modulus <= found.bound;
    spectrum.multipliers.push_back({.value = pair.value,
                                    .essential = essential || bounded,
                                    .bound = bounded ? found.bound : not_a_number});
  }
  if (trivial.distance < infinity) {
    Multiplier& own = spectrum.multipliers[trivial.index];
    own.trivial = true;
    spectrum.trivial_error = std::abs(own.value - 1.0);
    if (options.deflate && !at_hopf_point) deflate(spectrum, trivial.index);
  }
  add_known_multipliers(spectrum);
  return spectrum;
}

void SpectrumSolver::add_known_multipliers(Spectrum& spectrum) {
  const std::vector<EigenPair> known = deflated_.known_pairs();
  if (known.empty()) return;
  for (int k = 0; k < count(spectrum.multipliers); ++k)
    deflated_.restore(spectrum.eigenvectors[k], spectrum.multipliers[k].trivial);
  const auto place = std::ranges::count_if(
      spectrum.multipliers, [](const Multiplier& m) { return std::abs(m.value) > 1; });
  spectrum.multipliers.insert(spectrum.multipliers.begin() + place, known.size(),
                              {.value = 1, .trivial = true, .known = true});
  spectrum.eigenvectors.insert(spectrum.eigenvectors.begin() + place, known.begin(), known.end());
}

}  // namespace orbitau::core

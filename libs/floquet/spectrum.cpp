#include "floquet/spectrum.hpp"

#include "floquet/essential.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// Whether the moduli span so many digits that one matrix cannot hold the smaller ones.
bool is_graded(const std::vector<EigenPair>& pairs, bool relative) {
  /// Beyond this modulus, rounding errors of the largest multiplier reach the unit circle's digits.
  constexpr double huge_multiplier = 1e5;
  /// Below this share of the largest, a multiplier has lost a quarter of its own digits.
  constexpr double tiny_share = 1e-4;
  if (pairs.empty()) return false;
  const double largest = std::abs(pairs.front().value);
  if (relative) return std::abs(pairs.back().value) < tiny_share * std::max(1.0, largest);
  return largest > huge_multiplier;
}

/// The pair that is most like the trivial one, and how far it is from the value 1 and the motion.
struct Match {
  int index = 0;
  double distance = infinity;
};

/// The sine of the angle between a vector and the eigenspace of a value. That of a multiple value,
/// as at a branch point, comes in an arbitrary basis.
double sine_to_eigenspace(const std::vector<EigenPair>& pairs, Complex value, View vector) {
  constexpr double same_value = 1e-4;
  constexpr double independent = 1e-3;
  std::vector<Vector> basis;
  Vector rest(vector.begin(), vector.end());
  for (const EigenPair& pair : pairs) {
    if (std::abs(pair.value - value) > same_value) continue;
    for (Vector part : {pair.real, pair.imaginary}) {
      if (part.empty()) continue;
      for (const Vector& unit : basis) add_scaled(part, -dot(part, unit), unit);
      if (norm(part) < independent) continue;
      scale(part, 1 / norm(part));
      add_scaled(rest, -dot(rest, part), part);
      basis.push_back(std::move(part));
    }
  }
  return norm(rest) / norm(vector);
}

/// The angle decides among values near 1, and the value among nearly parallel eigenfunctions.
Match find_trivial(const std::vector<EigenPair>& pairs, View motion) {
  // Within one eigenspace, this share of each vector's own angle breaks the tie.
  constexpr double own_share = 0.01;
  constexpr double near_one = 1e-3;
  const bool moves = norm(motion) > 0;
  Match best;
  for (int k = 0; k < count(pairs); ++k) {
    const double cosine = moves ? std::min(1.0, pairs[k].alignment(motion)) : 1.0;
    const double gap = std::sqrt(std::norm(pairs[k].value - 1.0));
    double sine = std::sqrt(1 - cosine * cosine);
    if (gap < near_one && sine > own_share)
      sine = std::min(sine, sine_to_eigenspace(pairs, pairs[k].value, motion) + own_share * sine);
    if (sine + gap < best.distance) best = {k, sine + gap};
  }
  return best;
}

struct LeadingPairs {
  EigenPairs found;
  Match trivial;
};

/// The wanted pairs. If there is a motion, the list is made longer until it holds the trivial one,
/// which a poor discretization may have moved far down.
LeadingPairs leading_pairs(EigenProblem problem, const Vector* motion) {
  /// Each doubles the list. A trivial multiplier that lies deeper still is of no use as a check.
  constexpr int most_extensions = 3;
  /// Halfway to the distance of a vector at right angles to the motion, or of the value 0.
  constexpr double recognized = 0.5;
  /// A value that has lost nine tenths could no longer be told from the others.
  constexpr double least_trivial_modulus = 0.1;
  const EigenStrategy strategy = choose_strategy(problem);
  for (int extension = 0;; ++extension) {
    EigenPairs found = strategy(problem);
    const std::vector<EigenPair>& pairs = found.pairs;
    if (pairs.empty() && !found.converged)
      give_up("the multipliers are beyond the range of double precision");
    const Match trivial = motion != nullptr ? find_trivial(pairs, *motion) : Match{};
    if (motion == nullptr || trivial.distance < recognized || extension == most_extensions ||
        count(pairs) < problem.wanted.count || std::abs(pairs.back().value) < least_trivial_modulus)
      return {std::move(found), trivial};
    problem.wanted.count = 2 * count(pairs);
  }
}

// At a fold the double multiplier 1 is defective, and an error d splits it by sqrt(d). The trace of
// the pair's invariant subspace still has an error of order d, and so has (1 - mu_a)(1 - mu_b).
void deflate(Spectrum& spectrum, int trivial) {
  /// The split that an error of about 1e-3 causes. A wider pair is two multipliers of their own.
  constexpr double reach = 0.05;
  /// The cosine above which two eigenvectors are those of one split Jordan block.
  constexpr double parallel = 0.9;
  Multiplier& own = spectrum.multipliers[trivial];
  for (int k = 0; k < count(spectrum.multipliers); ++k) {
    Multiplier& other = spectrum.multipliers[k];
    if (k == trivial || other.value.imag() != -own.value.imag() ||
        std::abs(other.value - own.value) > reach)
      continue;
    const EigenPair& vector = spectrum.eigenvectors[trivial];
    if (own.value.imag() == 0 && vector.alignment(spectrum.eigenvectors[k].real) < parallel)
      continue;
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

Multiplier SpectrumSolver::classified(Complex value, double bound) const {
  /// How far outside the essential radius a discretization's eigenvalues may stray, in a period or
  /// in a longer delay.
  constexpr double essential_margin = 1.1;
  /// An eigenvalue that the cut of an infinite delay changes by this share may be the cut's own.
  constexpr double made_by_the_cut = 1e-3;
  double margin = std::pow(essential_margin, 1 / std::max(1.0, delay_in_periods_));
  // It ends halfway to the unit circle, or it would hide the multipliers that decide the verdict.
  if (neutral_radius_ > 0 && neutral_radius_ < 1)
    margin = std::min(margin, 1 / std::sqrt(neutral_radius_));
  const double modulus = std::abs(value);
  const double radius = std::max(essential_radius_, margin * neutral_radius_);
  if ((radius > 0 && modulus <= radius) || cut_effect(value) > made_by_the_cut)
    return {.value = value, .essential = true};
  if (bound > 0 && modulus <= bound) return {.value = value, .essential = true, .bound = bound};
  return {.value = value};
}

Spectrum SpectrumSolver::solve(const SpectrumOptions& options) {
  const bool autonomous = options.motion != nullptr;
  const Vector motion = autonomous ? deflated_.history_of(*options.motion) : Vector{};
  const bool at_hopf_point = autonomous && norm(motion) == 0;
  // What counts is decay over a delay, not over a period.
  Wanted wanted{.count = options.count};
  if (delay_in_periods_ > 1) wanted.radius = std::pow(wanted.radius, 1 / delay_in_periods_);
  EigenProblem problem{.monodromy = deflated_,
                       .warm_start = warm_start_,
                       .wanted = wanted,
                       .tolerance = options.tolerance,
                       .patience = options.patience,
                       .delay_in_periods = delay_in_periods_,
                       .is_neutral = neutral_radius_ > 0,
                       .may_repeat = (may_be_symmetric_ && options.may_repeat) || at_hopf_point,
                       .disturbed = options.disturbed,
                       .dense = options.path == Path::general,
                       .is_graded = options.periodic_qr,
                       .relative = options.relative};
  LeadingPairs leading = leading_pairs(problem, autonomous ? &motion : nullptr);
  // Only the multipliers themselves show that they are graded. The periodic QR iteration then gives
  // them their digits, unless they crowd or all are wanted.
  if (!problem.is_graded && warm_start_.power == 0 && options.count != Wanted::all &&
      is_graded(leading.found.pairs, options.relative)) {
    problem.is_graded = true;
    leading = leading_pairs(problem, autonomous ? &motion : nullptr);
  }

  auto& [found, trivial] = leading;
  Spectrum spectrum;
  spectrum.essential_radius = essential_radius_;
  spectrum.converged = found.converged;
  spectrum.by_periodic_qr = problem.is_graded;
  spectrum.is_cut_short = found.bound > 0;
  spectrum.delay_in_periods = delay_in_periods_;
  spectrum.eigenvectors = std::move(found.pairs);
  for (const EigenPair& pair : spectrum.eigenvectors)
    spectrum.multipliers.push_back(classified(pair.value, found.bound));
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

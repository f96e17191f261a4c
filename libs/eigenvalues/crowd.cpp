#include "eigenvalues/crowd.hpp"

#include <numbers>
#include <optional>

#include "eigenvalues/arnoldi.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

/// A stage takes values down to this share of its largest, which costs them three digits.
constexpr double usable_range = 1e-3;
constexpr double power_factor = 4;
/// Operations: about a minute.
constexpr double most_work = 2e11;

/// Under a prime power, no two multipliers on a regular polygon fall together.
int prime_from(double least) {
  for (int number = static_cast<int>(std::clamp(least, 1.0, 1e8));; ++number) {
    int divisor = 2;
    while (divisor * divisor <= number && number % divisor != 0) ++divisor;
    if (divisor * divisor > number) return number;
  }
}

/// With many states and a short history, one period costs as much as orthogonalizing against
/// hundreds of vectors. A power would only waste what the periods between show.
bool has_dear_steps(const PowerMap& map) {
  constexpr double dear = 2000;
  return map.memory <= 1 && map.cost > dear * map.size;
}

class CrowdSearch {
 public:
  CrowdSearch(const PowerMap& map, const Wanted& wanted, const ArnoldiOptions& options)
      : map_(map), wanted_(wanted), options_(options), noise_(options.seed), known_(map.size) {}

  EigenPairs run(bool may_repeat, int& power) {
    const double room =
        std::min<double>(2 * limits::multiplier_count, limits::stored_numbers / 4 / map_.size);
    bool done = false;
    for (int next = power; !done && work_ < most_work && known_.columns() < room;) {
      if (std::optional<EigenPairs> bounded =
              at_noise_ || work_ > patience() ? bound_the_rest() : std::nullopt)
        return std::move(*bounded);
      const bool confirms = is_enough(moduli_);
      const Stage stage = search(power_ = next);
      if (!stage.finite) return {{}, false};
      log::debug("power {} with {} vectors: {} more multipliers", power_, stage.dimension,
                 stage.found);
      if (stage.found > 0 && !confirms) power = power_;
      done = known_.columns() == map_.size || stage.is_below || (is_enough(moduli_) && !may_repeat);
      constexpr int worth_repeating = 6;
      if (stage.found < (is_enough(moduli_) ? 1 : worth_repeating))
        next =
            prime_from(stage.exhausted ? std::floor(power_ / power_factor) : power_factor * power_);
    }
    return rayleigh_ritz(done);
  }

 private:
  struct Stage {
    int found = 0;
    int dimension = 0;
    bool finite = true;
    /// Whether all that is within the usable range has converged.
    bool exhausted = false;
    /// Whether its largest value is below all that are wanted.
    bool is_below = false;
    /// About that of the first value that was not taken.
    double next_modulus = infinity;
  };

  /// The rank of the last wanted one among these moduli, which descend.
  [[nodiscard]] int last_wanted(View moduli) const {
    const auto inside =
        std::ranges::find_if(moduli, [this](double m) { return m <= wanted_.radius; });
    return std::max(wanted_.count - 1, static_cast<int>(inside - moduli.begin()));
  }
  [[nodiscard]] bool is_enough(View moduli) const { return last_wanted(moduli) < count(moduli); }

  /// Returns the logarithm of the factor that the result lacks.
  double advance(Span x, int periods) {
    double logarithm = 0;
    for (int left = periods; left > 0; left -= stride_) {
      logarithm += std::numbers::ln2 * map_.advance(x, std::min(left, stride_));
      const double length = known_.orthogonalize(x, {});
      scale(x, length > 0 ? 1 / length : 0.0);
      logarithm += std::log(length);
      work_ += map_.size * (8.0 * known_.columns() + 10);
    }
    work_ += map_.cost * periods;
    return logarithm;
  }

  /// A start that has lost its transient. It also gives the rate at which the rest decays, and so
  /// how often Q has to be projected out before its parts outgrow the usable range.
  Vector warm_up() {
    const int periods = std::max(power_, static_cast<int>(map_.memory) + 1);
    Vector start(map_.size);
    for (stride_ = periods;;) {
      noise_.fill(start);
      advance(start, periods);
      rate_ = advance(start, periods) / periods;
      const double gap = moduli_.empty() ? 0.0 : std::log(moduli_[0]) - rate_;
      if (stride_ == 1 || !(gap * stride_ > -std::log(usable_range))) break;
      stride_ = std::max(1, static_cast<int>(-0.5 * std::log(usable_range) / gap));
    }
    if (rate_ == -infinity) rate_ = 0;
    return start;
  }

  [[nodiscard]] double modulus_of(Complex power) const {
    return std::exp(rate_ + std::log(std::abs(power)) / power_);
  }

  /// Counts the leading Ritz values that have converged, up to the last that is wanted.
  bool take_stock(Arnoldi& arnoldi, Stage& stage, Vector& moduli) {
    /// A power divides a value's error, but its vector has to stay good enough to project with.
    constexpr int most_relief = 30;
    /// Enough to tell that a value is not wanted.
    constexpr double telling_residual = 1e-6;
    const std::vector<Complex>& values = arnoldi.project();
    moduli = moduli_;
    for (stage.found = 0; stage.found < count(values);) {
      const int k = stage.found;
      const double size = std::abs(values[k]);
      const double modulus = stage.next_modulus = modulus_of(values[k]);
      stage.exhausted = power_ > 1 && size < usable_range * std::abs(values[0]);
      if (stage.exhausted) return true;
      const bool is_below =
          is_enough(moduli) && modulus <= moduli[last_wanted(moduli)] * (1 + 1e-9);
      if (is_below && k > 0) return true;
      const double allowed =
          options_.tolerance * std::min(power_, most_relief) *
          (power_ == 1 ? std::max(size, std::exp(-rate_)) : size / std::min(1.0, modulus));
      if (arnoldi.residual(k) > (is_below ? std::max(allowed, telling_residual * size) : allowed))
        return false;
      stage.is_below = is_below;
      if (is_below) return true;
      const int copies = values[k].imag() == 0 ? 1 : 2;
      moduli.insert(std::ranges::upper_bound(moduli, modulus, std::greater{}), copies, modulus);
      stage.found += copies;
    }
    return false;
  }

  [[nodiscard]] double orthogonalizing_work(const Stage& stage) const {
    return 4.0 * stage.dimension * stage.dimension * map_.size;
  }

  [[nodiscard]] bool is_far_inside(double modulus) const {
    return std::pow(modulus, std::max(1.0, map_.memory)) < far_inside;
  }

  /// A long history makes every search dear, not only a hopeless one.
  [[nodiscard]] double patience() const {
    constexpr double usual_memory = 10;
    return options_.patience * std::max(1.0, map_.memory / usual_memory);
  }

  bool is_out_of_time(const Stage& stage) {
    /// Enough for a true multiplier to converge, even among the noise.
    constexpr int dimension_in_noise = 16;
    const double work = work_ + orthogonalizing_work(stage);
    if (work > most_work) return true;
    if (bound_failed_ || patience() == infinity) return false;
    at_noise_ = std::exp(rate_) < options_.noise_radius && stage.dimension >= dimension_in_noise;
    return at_noise_ || (work > patience() && is_far_inside(stage.next_modulus));
  }

  // A random vector holds more than 1e-8 of each eigenvector, so |T^n x| > 1e-8 |value|^n.
  std::optional<EigenPairs> bound_the_rest() {
    constexpr double least_part = 1e-8;
    // The bound's excess is then 13% a delay. What is down at the noise can afford far more.
    const int most_delays = std::exchange(at_noise_, false) ? 8 : 150;
    constexpr int delays_at_once = 30;
    if (bound_failed_) return std::nullopt;
    const int delay = static_cast<int>(std::ceil(std::max(1.0, map_.memory)));
    const int delays = std::min(most_delays, delays_at_once);
    power_ = delays * delay / 2;
    Vector start = warm_up();
    noise_.fill(start);
    scale(start, 1 / norm(start));
    constexpr double brief_work = 1e9;
    const double deadline = work_ + brief_work;
    double logarithm = -std::log(least_part);
    double bound = infinity;
    for (int done = delays; done <= most_delays && (work_ < deadline || !is_far_inside(bound));
         done += delays) {
      logarithm += advance(start, delays * delay);
      bound = std::exp(logarithm / (done * delay));
    }
    bound_failed_ = !is_far_inside(bound) && is_far_inside(std::exp(rate_));
    if (!is_far_inside(bound) || bound == 0) return std::nullopt;
    EigenPairs found = rayleigh_ritz(true);
    // What is left of that vector gives values to stand for the crowd.
    const LinearMap apply = [this](View x, Span image) {
      std::ranges::copy(x, image.begin());
      scale(image, std::exp(advance(image, 1)));
    };
    Arnoldi arnoldi(apply, start, options_.seed);
    if (!arnoldi.grow_to(std::min(wanted_.count + 1, map_.size))) return std::nullopt;
    const int standing = count(arnoldi.project());
    for (int k = 0; k < standing; ++k) {
      EigenPair& pair = found.pairs.emplace_back(arnoldi.ritz_pair(k));
      pair.value *= std::min(1.0, 0.999 * bound / std::abs(pair.value));
    }
    keep_wanted(found.pairs, wanted_);
    found.bound = bound;
    return found;
  }

  Stage search(int power) {
    const LinearMap apply = [&](View x, Span image) {
      std::ranges::copy(x, image.begin());
      scale(image, std::exp(advance(image, power) - power * rate_));
    };
    Arnoldi arnoldi(apply, warm_up(), options_.seed + known_.columns());
    // A higher power is the cheaper way once orthogonalizing costs as much as the sweeps.
    const double balanced =
        std::clamp(power * map_.cost / map_.size, 64.0, has_dear_steps(map_) ? 500.0 : 250.0);
    const int most = static_cast<int>(
        std::min({balanced, 1.0 * map_.size, limits::stored_numbers / 2 / map_.size}));
    Stage stage;
    Vector moduli;
    do {
      stage.dimension = std::min(most, stage.dimension + 8 + stage.dimension / 5);
      stage.finite = std::isfinite(rate_) && arnoldi.grow_to(stage.dimension);
      if (!stage.finite) return stage;
    } while (!take_stock(arnoldi, stage, moduli) && stage.dimension < most &&
             !is_out_of_time(stage));
    work_ += orthogonalizing_work(stage);
    moduli_ = std::move(moduli);
    for (int k = 0; k < stage.found; ++k) {
      EigenPair pair = arnoldi.ritz_pair(k);
      include(pair.real);
      if (!pair.imaginary.empty()) include(pair.imaginary);
      k += pair.imaginary.empty() ? 0 : 1;
    }
    close_under_operator();
    return stage;
  }

  void include(Span vector) {
    if (const double length = known_.orthogonalize(vector, {}); length > 0)
      known_.append(vector, length);
  }

  // Multipliers with one power share a Ritz vector, and T itself then leads to the others.
  void close_under_operator() {
    constexpr double leaves_subspace = 1e-4;
    for (int j = count(images_); j < known_.columns(); ++j) {
      Vector image(known_.column(j).begin(), known_.column(j).end());
      scale(image, std::ldexp(1.0, map_.advance(image, 1)));
      images_.push_back(image);
      const double length = known_.orthogonalize(image, {});
      if (length > leaves_subspace * std::max(1.0, norm(images_[j])) &&
          known_.columns() < 2 * count(moduli_))
        known_.append(image, length);
    }
  }

  EigenPairs rayleigh_ritz(bool done) {
    const Index size = known_.columns();
    Vector projection(size * size, 0.0);
    for (Index j = 0; j < size; ++j)
      known_.orthogonalize(images_[j], Span(projection).subspan(j * size, size));
    EigenPairs found = dense_eigenpairs(projection, known_.columns(), wanted_);
    found.converged = found.converged && done;
    for (EigenPair& pair : found.pairs) {
      // What is left of the images is T Q - Q (Q^T T Q).
      for (const Vector* part : {&pair.real, &pair.imaginary}) {
        Vector residual(map_.size, 0.0);
        for (int j = 0; j < count(*part); ++j) add_scaled(residual, (*part)[j], images_[j]);
        constexpr double leeway = 1e4;  // for the gaps between the powers
        if (std::abs(pair.value) < options_.noise_radius) continue;
        found.converged =
            found.converged && norm(residual) <= leeway * std::max(options_.tolerance, 1e-12) *
                                                     std::max(1.0, moduli_[0]);
      }
      pair = known_.expanded(pair);
    }
    return found;
  }

  const PowerMap& map_;
  const Wanted& wanted_;
  const ArnoldiOptions& options_;
  Noise noise_;
  Basis known_;
  /// T times each column of Q, and the moduli of Q's values, descending.
  std::vector<Vector> images_;
  Vector moduli_;
  double work_ = 0;
  /// Whether a crowd that seemed far inside could not be shown to be.
  bool bound_failed_ = false;
  /// Whether the last stage found only what rounding scatters.
  bool at_noise_ = false;

  // The stage in hand.
  int power_ = 1;
  int stride_ = 1;
  /// About the logarithm of its largest modulus.
  double rate_ = 0;
};

}  // namespace

// The number of values that a power leaves falls with its square root.
EigenPairs crowded_eigenpairs(const PowerMap& map, const Wanted& wanted,
                              const ArnoldiOptions& options, bool may_repeat, int& power) {
  if (power == 0 && has_dear_steps(map)) power = 1;
  if (power == 0) power = prime_from(std::max(3.0, 0.4 * std::pow(map.memory, 1.5)));
  return CrowdSearch(map, wanted, options).run(may_repeat, power);
}

}  // namespace orbitau::core

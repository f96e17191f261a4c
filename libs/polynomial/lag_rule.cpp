#include "polynomial/lag_rule.hpp"

#include "polynomial/chebyshev.hpp"

namespace orbitau::core {

void LagRule::lay(const Window& window, const Past& past, double time) {
  // Where the steps keep changing their places, the panels that are kept would grow without bound.
  constexpr int most_kept = 20'000;
  if (panels_.empty() || count(panels_) > most_kept || window.near != window_.near ||
      window.far != window_.far || window.decay != window_.decay || window.table != window_.table) {
    window_ = window;
    window_panels_ = window.panels();
    panels_ = {{window.near, window.far}};
    visits_.clear();
  }
  if (past.epoch != past_.epoch || past.kinks.size() != past_.kinks.size()) visits_.clear();
  past_ = past;
  time_ = time;
  settled_sum_.reset();
  for (const Visit& visit : visits_) {
    if (visit.time != time || visit.halvings != past.halvings) continue;
    settled_sum_ = visit.settled_sum;
    times_ = visit.times;
    weights_ = visit.weights;
    return;
  }
  times_.clear();
  weights_.clear();
  const double now = past.steps.back();
  cover(0,
        {std::ranges::upper_bound(past.steps, now - window.far),
         std::ranges::upper_bound(past.steps, now - window.near)},
        past.halvings);
  for (double& lag : times_) lag = time - lag;
}

double LagRule::integrate(const std::function<void(View, Span)>& h) {
  /// Those of a few tries at one step.
  constexpr int most_visits = 32;
  values_.resize(times_.size());
  h(times_, values_);
  if (settled_sum_) return *settled_sum_ + dot(weights_, values_);
  const Index settled = std::ranges::lower_bound(times_, past_.steps.back()) - times_.begin();
  if (count(visits_) == most_visits) visits_.clear();
  const Visit& visit = visits_.emplace_back(
      Visit{time_, past_.halvings, dot(weights_.data(), values_.data(), settled),
            Vector(times_.begin() + settled, times_.end()),
            Vector(weights_.begin() + settled, weights_.end())});
  return visit.settled_sum + dot(visit.weights, View(values_).subspan(settled));
}

void LagRule::cover(int panel, View steps, int halvings) {
  // A step resolves h to the tolerance with six terms, and Gauss points count double.
  constexpr int most_steps = 16;
  const double from = panels_[panel].from;
  const double to = panels_[panel].to;
  const double middle = (from + to) / 2;
  const bool crowded = count(steps) > most_steps;
  if ((!crowded && halvings == 0) || !(from < middle && middle < to)) return add(panels_[panel]);
  if (panels_[panel].halves == 0) {
    panels_[panel].halves = count(panels_);
    panels_.insert(panels_.end(), {{middle, to}, {from, middle}});
  }
  const auto cut = std::ranges::upper_bound(steps, past_.steps.back() - middle);
  const int halves = panels_[panel].halves;
  cover(halves, {steps.begin(), cut}, crowded ? halvings : halvings - 1);
  cover(halves + 1, {cut, steps.end()}, crowded ? halvings : halvings - 1);
}

void LagRule::add(Panel& panel) {
  double to = panel.to;
  auto kink = std::ranges::upper_bound(past_.kinks, time_ - to);
  for (; kink != past_.kinks.end() && time_ - *kink > panel.from; ++kink) {
    const double from = std::min(time_ - *kink, to);
    window_.add_resolved_rule(window_panels_, from, to, 2 * panel_points, times_, weights_);
    to = from;
  }
  if (to < panel.to)
    return window_.add_resolved_rule(window_panels_, panel.from, to, 2 * panel_points, times_,
                                     weights_);
  if (panel.weights.empty())
    panel.weights = window_.product_weights(window_panels_, panel.from, to, panel_points);
  for (const double x : gauss_legendre(panel_points).nodes)
    times_.push_back(from_local(-x, panel.from, to));
  weights_.insert(weights_.end(), panel.weights.begin(), panel.weights.end());
}

}  // namespace orbitau::core

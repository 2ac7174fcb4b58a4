#include "alternans/ionic/events/detector.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/events/interpolation.hpp"
#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {
namespace {

constexpr float near_rest = -60;      // [mV] no notch is this deep
constexpr double latest_notch = 100;  // [ms] after the activation
constexpr float never = std::numeric_limits<float>::infinity();

}  // namespace

Detector::Detector(std::ptrdiff_t cells, double threshold)
    : threshold_(static_cast<float>(threshold)),
      firing_level_(std::max(threshold_, plateau_floor)),
      points_(cells),
      low_((cells + block_cells - 1) / block_cells * block_cells, -never),
      high_(low_.size(), never),
      log_(cells) {
  ranges_[resting] = {-wild_voltage, threshold_};
  ranges_[rising] = ranges_[repolarising] = {threshold_, firing_level_};
  ranges_[excited] = {std::max(threshold_, near_rest), wild_voltage};
  ranges_[notched] = {plateau_floor, threshold_};
  ranges_[receded] = {near_rest, threshold_};
  for (std::ptrdiff_t cell = 0; cell < cells; ++cell) enter(cell, resting);
}

void Detector::enter(std::ptrdiff_t cell, Phase phase) {
  Point& point = points_[cell];
  point.phase = phase;
  std::tie(low_[cell], high_[cell]) = ranges_[phase];
  // Until it has shown an inward current, an excited point is seen at every step.
  if (phase == excited && !point.potential.is(ActionPotential::regenerative)) high_[cell] = -never;
}

template <class Cross>
void Detector::follow(std::ptrdiff_t cell, double v, Cross cross) {
  const double tame = std::clamp<double>(v, 1 - wild_voltage, wild_voltage - 1);
  const Phase& phase = points_[cell].phase;
  while (tame >= ranges_[phase].second) enter(cell, after_rise(cell, cross));
  while (tame < ranges_[phase].first) enter(cell, after_fall(cell, cross));
}

template <class Cross>
Detector::Phase Detector::after_rise(std::ptrdiff_t cell, Cross cross) {
  Point& point = points_[cell];
  const Crossing crossing = cross(ranges_[point.phase].second);
  if (point.phase == receded) end_if_receded(cell, crossing.time);
  switch (point.phase) {
    case resting:
      point.above_since = crossing.time;
      activate(cell, crossing);
      return rising;
    case repolarising:
      point.potential.marks |= ActionPotential::interrupted;
      repolarise(cell, crossing);
      log_potential(cell);
      point.last_repolarisation = undefined;
      activate(cell, crossing);
      [[fallthrough]];
    case rising:
      point.potential.firing = crossing.time;
      return excited;
    default:  // it was a notch
      point.potential.repolarisation = undefined;
      return excited;
  }
}

template <class Cross>
Detector::Phase Detector::after_fall(std::ptrdiff_t cell, Cross cross) {
  Point& point = points_[cell];
  switch (point.phase) {
    case excited:
      if (threshold_ < near_rest) return repolarising;
      repolarise(cell, cross(threshold_));
      return threshold_ > plateau_floor ? notched : receded;
    case notched:
      return receded;
    case repolarising:
      repolarise(cell, cross(threshold_));
      [[fallthrough]];
    case receded:
      log_potential(cell);
      [[fallthrough]];
    default:
      point.potential = {};
      point.above_since = undefined;
      return resting;
  }
}

void Detector::activate(std::ptrdiff_t cell, Crossing crossing) {
  Point& point = points_[cell];
  point.potential.activation = crossing.time;
  point.potential.diastolic_interval = crossing.time - point.last_repolarisation;
  point.running_peak = crossing.calcium;
}

void Detector::repolarise(std::ptrdiff_t cell, Crossing crossing) {
  Point& point = points_[cell];
  point.potential.repolarisation = crossing.time;
  point.potential.calcium_peak = std::max(point.running_peak, crossing.calcium);
}

void Detector::log_potential(std::ptrdiff_t cell) {
  Point& point = points_[cell];
  log_.add(cell, point.potential);
  point.last_repolarisation = point.potential.repolarisation;
  point.potential = {};
}

// A cell may rest above near_rest, so one that has left its plateau this late has repolarised.
void Detector::end_if_receded(std::ptrdiff_t cell, double time) {
  Point& point = points_[cell];
  if (point.phase != receded || time - point.potential.activation <= latest_notch) return;
  log_potential(cell);
  point.above_since = undefined;
  enter(cell, resting);
}

void Detector::see_inward(std::ptrdiff_t cell, double v) {
  Point& point = points_[cell];
  if (point.phase != excited || !(v >= plateau_floor)) return;
  point.potential.marks |= ActionPotential::regenerative;
  high_[cell] = ranges_[excited].second;
}

void Detector::observe(std::ptrdiff_t cell, const MidpointStep& step) {
  if (cell >= std::ssize(points_)) return;
  if (!(std::abs(step.v_after) < wild_voltage)) {
    first_wild_ = std::min(first_wild_, {step.time, cell});
  }
  const double calcium_rise = step.calcium_slope * step.length;
  const double calcium_before = step.calcium_after - calcium_rise;
  if (step.calcium_slope_before > 0 && step.calcium_slope <= 0) {
    see_calcium(
        cell, parabola_top(calcium_before, step.calcium_slope_before * step.length, calcium_rise));
  }
  follow(cell, step.v_after, [&](double level) {
    const double part =
        crossing(step.v_before, step.v_after, step.v_slope_change * step.length, level);
    return Crossing{step.time + part * step.length, calcium_before + part * calcium_rise};
  });
  if (step.current < 0) see_inward(cell, step.v_after);
}

void Detector::observe(std::ptrdiff_t cell, const SampledStep& step) {
  if (cell >= std::ssize(points_)) return;
  if (!(std::abs(step.voltages.back()) < wild_voltage)) {
    first_wild_ = std::min(first_wild_, {step.time, cell});
  }
  const auto [calcium_before, calcium_after] = step.calcium;
  if (step.calcium_slope[0] > 0 && step.calcium_slope[1] <= 0) {
    see_calcium(cell,
                top_between(calcium_before, calcium_after, step.calcium_slope[0] * step.length,
                            step.calcium_slope[1] * step.length));
  }
  const std::ptrdiff_t intervals = std::ssize(step.voltages) - 1;
  for (std::ptrdiff_t index = 0; index < intervals; ++index) {
    const Phase phase = points_[cell].phase;
    // Nearly every step that is seen is an upstroke, of which only the threshold needs a search.
    if (phase == rising && step.voltages.back() >= firing_level_) index = intervals - 1;
    const auto [low, high] = ranges_[phase];
    while (index < intervals && step.voltages[index + 1] >= low && step.voltages[index + 1] < high)
      ++index;
    if (index == intervals) break;
    const double v = step.voltages[index + 1];
    follow(cell, v, [&](double level) {
      // Only the threshold's crossings are measures, and worth a cubic.
      const double place = level == threshold_ ? crossing(step.voltages, index, level)
                                               : static_cast<double>(index + 1);
      const double part = place / static_cast<double>(intervals);
      return Crossing{step.time + part * step.length,
                      step.calcium[0] + part * (step.calcium[1] - step.calcium[0])};
    });
  }
  see_inward(cell, step.highest_inward);
}

void Detector::stimulate(std::ptrdiff_t cell, double time) {
  end_if_receded(cell, time);
  if (ongoing(cell) == nullptr) return;
  ActionPotential& potential = points_[cell].potential;
  potential.marks |= potential.is(ActionPotential::struck) ? ActionPotential::interrupted
                                                           : ActionPotential::struck;
}

void Detector::pass(double elapsed) {
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell) {
    end_if_receded(cell, elapsed);
    Point& point = points_[cell];
    point.potential.age(elapsed);
    point.above_since -= elapsed;
    point.last_repolarisation -= elapsed;
  }
  log_.age(elapsed);
  first_wild_ = {infinity, 0};
}

const ActionPotential* Detector::ongoing(std::ptrdiff_t cell) const {
  const Point& point = points_[cell];
  return point.phase == resting || point.phase == rising ? nullptr : &point.potential;
}

void Detector::save(State& state) const {
  std::vector<ActionPotential> potentials(points_.size());
  std::ranges::transform(points_, potentials.begin(), &Point::potential);
  save_each(potentials, "ongoing_", state);
  const auto save = [&](const char* name, auto member) {
    std::vector<double>& values = state.fields[name];
    values.resize(points_.size());
    std::ranges::transform(points_, values.begin(), member);
  };
  save("above_since", &Point::above_since);
  save("last_repolarisation", &Point::last_repolarisation);
  save("running_ca_peak", &Point::running_peak);
  save("phase", &Point::phase);
  state.numbers["threshold"] = {threshold_};
}

void Detector::restore(const State& state) {
  const std::vector<ActionPotential> potentials = restore_each("ongoing_", state);
  const std::vector<double>& above_since = state.field("above_since");
  const std::vector<double>& last_repolarisation = state.field("last_repolarisation");
  const std::vector<double>& running_peak = state.field("running_ca_peak");
  const std::vector<double>& phase = state.field("phase");
  // A branch may have another threshold, from whose crossings alone a diastolic interval can run.
  const bool is_comparable =
      !state.numbers.contains("threshold") || state.list("threshold").at(0) == threshold_;
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell) {
    points_[cell] = {potentials[cell], above_since[cell],
                     is_comparable ? last_repolarisation[cell] : undefined, running_peak[cell]};
    enter(cell,
          static_cast<Phase>(std::clamp<int>(static_cast<int>(phase[cell]), resting, receded)));
  }
  first_wild_ = {infinity, 0};
}

}  // namespace alternans::ionic

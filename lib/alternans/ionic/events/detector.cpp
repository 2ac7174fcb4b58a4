#include "alternans/ionic/events/detector.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/events/dense_output.hpp"
#include "alternans/ionic/events/interpolation.hpp"

namespace alternans::ionic {
namespace {

constexpr float near_rest = -60;  // [mV] with a fixed threshold
constexpr float never = std::numeric_limits<float>::infinity();

OwnLevels::Course course_in(Detector::Phase phase) {
  if (phase == Detector::rising) return OwnLevels::Course::rising;
  const bool is_depolarised = phase == Detector::excited || phase == Detector::notched;
  return is_depolarised ? OwnLevels::Course::depolarised : OwnLevels::Course::resting;
}

}  // namespace

Detector::Detector(const CellOrder& order, double threshold, double percentage)
    : fixed_{static_cast<float>(threshold), std::max(static_cast<float>(threshold), plateau_floor),
             near_rest},
      points_(order.cells()),
      cells_(order.slots(), CellOrder::padding),
      low_(order.slots(), -never),
      high_(low_.size(), never),
      log_(order.cells()) {
  for (int phase = resting; phase <= receded; ++phase)
    fixed_ranges_[phase] = range_in(static_cast<Phase>(phase), fixed_);
  if (percentage > 0) own_.emplace(order.cells(), percentage);
  order.each_cell([&](std::ptrdiff_t cell, std::ptrdiff_t slot) {
    points_[cell].slot = static_cast<std::int32_t>(slot);
    cells_[slot] = static_cast<std::int32_t>(cell);
    enter(cell, resting);
  });
}

Detector::Detector(const CellOrder& order, const Options& options)
    : Detector(order, number(options, "measure.threshold"),
               number(options, "measure.repolarisation")) {}

void Detector::move_to(std::span<const std::int32_t> own_slots, std::ptrdiff_t slots) {
  if (slots == std::ssize(cells_) && std::ranges::equal(own_slots, points_, {}, {}, &Point::slot))
    return;
  cells_.assign(slots, CellOrder::padding);
  low_.assign(slots, -never);
  high_.assign(slots, never);
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell) {
    points_[cell].slot = own_slots[cell];
    cells_[own_slots[cell]] = static_cast<std::int32_t>(cell);
    enter(cell, points_[cell].phase);
  }
}

Levels Detector::levels_in(std::ptrdiff_t cell, Phase phase) const {
  if (!own_) return fixed_;
  return phase == resting || phase == rising ? own_->before_firing(cell) : own_->after_firing(cell);
}

inline std::pair<float, float> Detector::range_of(std::ptrdiff_t cell) const {
  const Phase phase = points_[cell].phase;
  return own_ ? range_in(phase, levels_in(cell, phase)) : fixed_ranges_[phase];
}

std::pair<float, float> Detector::range_in(Phase phase, const Levels& levels) {
  switch (phase) {
    case resting:
      return {-wild_voltage, levels.threshold};
    case excited:
      return {std::max(levels.threshold, levels.near_rest), wild_voltage};
    case notched:
      return {plateau_floor, levels.threshold};
    case receded:
      return {levels.near_rest, levels.threshold};
    default:
      return {levels.threshold, levels.firing};
  }
}

std::pair<float, float> Detector::uneventful_range(std::ptrdiff_t cell) const {
  const Point& point = points_[cell];
  auto [low, high] = range_of(cell);
  if (own_) {
    const auto unseen = own_->unseen_range(cell, course_in(point.phase));
    low = std::max(low, unseen.first);
    high = std::min(high, unseen.second);
  }
  // Until it has shown an inward current, an excited point is seen at every step.
  if (point.phase == excited && !point.potential.is(ActionPotential::regenerative)) high = -never;
  return {low, high};
}

void Detector::enter(std::ptrdiff_t cell, Phase phase) {
  Point& point = points_[cell];
  point.phase = phase;
  std::tie(low_[point.slot], high_[point.slot]) = uneventful_range(cell);
  if (is_fed(cell)) high_[point.slot] = -never;
}

bool Detector::is_fed(std::ptrdiff_t cell) const {
  return is_measuring_ || (output_ != nullptr && output_->has(cell));
}

template <class Step>
void Detector::pass_on(std::ptrdiff_t cell, const Step& step) {
  if (output_ != nullptr && output_->has(cell)) output_->see(cell, step);
  if (is_measuring_) meter_->see(cell, step);
}

void Detector::set_measuring(bool is_measuring) {
  if (!meter_ || std::exchange(is_measuring_, is_measuring) == is_measuring) return;
  meter_->reset();
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell)
    enter(cell, points_[cell].phase);
}

void Detector::feed(DenseOutput* output) {
  if (output == output_) return;
  for (const DenseOutput* each : {std::exchange(output_, output), output}) {
    if (each == nullptr) continue;
    for (const std::ptrdiff_t cell : each->cells()) enter(cell, points_[cell].phase);
  }
}

bool Detector::is_eventful(std::ptrdiff_t cell, std::span<const double> voltages,
                           bool passes_calcium_peak) const {
  const std::pair<float, float> range = uneventful_range(cell);
  const auto is_uneventful = [&](double v) { return v >= range.first && v < range.second; };
  return !std::ranges::all_of(voltages, is_uneventful) ||
         (passes_calcium_peak && range.first > -wild_voltage);
}

void Detector::expect_rests(std::span<const double> voltages) {
  for (std::ptrdiff_t cell = 0; own_ && cell < std::ssize(points_); ++cell) {
    own_->expect_rest(cell, voltages[cell]);
    enter(cell, points_[cell].phase);
  }
}

void Detector::adapt(std::ptrdiff_t cell, double time, double v) {
  if (!own_) return;
  Point& point = points_[cell];
  if (own_->see(cell, time, v, course_in(point.phase))) adopt_activation(cell);
  if (point.phase == resting && own_->has_found_foot(cell)) point.potential.marks = 0;
}

void Detector::adopt_activation(std::ptrdiff_t cell) {
  Point& point = points_[cell];
  if (!own_ || point.potential.is(ActionPotential::unmeasured)) return;
  point.potential.activation = own_->activation(cell);
  point.potential.diastolic_interval = point.potential.activation - point.last_repolarisation;
}

template <class Cross>
void Detector::follow(std::ptrdiff_t cell, double v, Cross cross) {
  const double tame = std::clamp<double>(v, 1 - wild_voltage, wild_voltage - 1);
  while (tame >= range_of(cell).second) enter(cell, after_rise(cell, cross));
  while (tame < range_of(cell).first) enter(cell, after_fall(cell, cross));
}

template <class Cross>
Detector::Phase Detector::after_rise(std::ptrdiff_t cell, Cross cross) {
  Point& point = points_[cell];
  const Crossing crossing = cross(range_of(cell).second);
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
      if (own_) own_->fire(cell);
      adopt_activation(cell);
      return excited;
    default:  // it was a notch
      point.potential.repolarisation = undefined;
      return excited;
  }
}

template <class Cross>
Detector::Phase Detector::after_fall(std::ptrdiff_t cell, Cross cross) {
  Point& point = points_[cell];
  const Levels levels = levels_in(cell, point.phase);
  switch (point.phase) {
    case excited:
      if (levels.threshold < levels.near_rest) return repolarising;
      repolarise(cell, cross(levels.threshold));
      return levels.threshold > plateau_floor ? notched : receded;
    case notched:
      return receded;
    case repolarising:
      repolarise(cell, cross(levels.threshold));
      [[fallthrough]];
    case receded:
      log_potential(cell);
      [[fallthrough]];
    default:
      point.potential = {.marks = own_ ? point.potential.marks & ActionPotential::unmeasured : 0};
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
  point.last_repolarisation =
      point.potential.is(ActionPotential::unmeasured) ? undefined : point.potential.repolarisation;
  point.last_activation = point.potential.activation;
  point.last_duration =
      point.potential.is(ActionPotential::regenerative) ? point.potential.duration() : undefined;
  point.potential = {};
  if (own_) own_->end(cell);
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
  enter(cell, excited);
}

void Detector::observe(std::ptrdiff_t slot, const MidpointStep& step) {
  const std::ptrdiff_t cell = cells_[slot];
  if (cell == CellOrder::padding) return;
  const bool passes_peak = step.calcium_slope_before > 0 && step.calcium_slope <= 0;
  if (is_fed(cell)) pass_on(cell, step);
  if (!is_eventful(cell, {&step.v_after, 1}, passes_peak)) return enter(cell, points_[cell].phase);
  if (!(std::abs(step.v_after) < wild_voltage)) {
    first_wild_ = std::min(first_wild_, {step.time, cell});
  }
  const double calcium_rise = step.calcium_slope * step.length;
  const double calcium_before = step.calcium_after - calcium_rise;
  if (passes_peak) {
    see_calcium(
        cell, parabola_top(calcium_before, step.calcium_slope_before * step.length, calcium_rise));
  }
  adapt(cell, step.time, step.v_before);
  adapt(cell, step.time + step.length, step.v_after);
  follow(cell, step.v_after, [&](double level) {
    const double part =
        crossing(step.v_before, step.v_after, step.v_slope_change * step.length, level);
    return Crossing{step.time + part * step.length, calcium_before + part * calcium_rise};
  });
  if (step.current < 0) see_inward(cell, step.v_after);
  enter(cell, points_[cell].phase);
}

void Detector::observe(std::ptrdiff_t slot, const SampledStep& step) {
  const std::ptrdiff_t cell = cells_[slot];
  if (cell == CellOrder::padding) return;
  const bool passes_peak = step.calcium_slope[0] > 0 && step.calcium_slope[1] <= 0;
  if (is_fed(cell)) {
    pass_on(cell, step);
    if (!is_eventful(cell, step.voltages.subspan(1), passes_peak)) return;
  }
  if (!(std::abs(step.voltages.back()) < wild_voltage)) {
    first_wild_ = std::min(first_wild_, {step.time, cell});
  }
  const auto [calcium_before, calcium_after] = step.calcium;
  if (passes_peak) {
    see_calcium(cell,
                top_between(calcium_before, calcium_after, step.calcium_slope[0] * step.length,
                            step.calcium_slope[1] * step.length));
  }
  const std::ptrdiff_t intervals = std::ssize(step.voltages) - 1;
  adapt(cell, step.time, step.voltages[0]);
  for (std::ptrdiff_t index = 0; index < intervals; ++index) {
    index = own_ ? adapt_to_sample(cell, step, index) : next_eventful(cell, step, index);
    if (index == intervals) break;
    const double v = step.voltages[index + 1];
    follow(cell, v, [&](double level) {
      // Only the threshold's crossings are measures, and worth a cubic.
      const bool is_measure = level == levels_in(cell, points_[cell].phase).threshold;
      auto place = static_cast<double>(index + 1);
      if (is_measure) {
        place = crossing(step.voltages, index, level);
      } else if (step.voltages[index] < level && level <= v) {
        place -= (v - level) / (v - step.voltages[index]);
      }
      const double part = place / static_cast<double>(intervals);
      return Crossing{step.time + part * step.length,
                      step.calcium[0] + part * (step.calcium[1] - step.calcium[0])};
    });
  }
  see_inward(cell, step.highest_inward);
  if (own_) enter(cell, points_[cell].phase);
}

std::ptrdiff_t Detector::next_eventful(std::ptrdiff_t cell, const SampledStep& step,
                                       std::ptrdiff_t index) const {
  const std::ptrdiff_t intervals = std::ssize(step.voltages) - 1;
  const auto [low, high] = range_of(cell);
  while (index < intervals && step.voltages[index + 1] >= low && step.voltages[index + 1] < high)
    ++index;
  return index;
}

std::ptrdiff_t Detector::adapt_to_sample(std::ptrdiff_t cell, const SampledStep& step,
                                         std::ptrdiff_t index) {
  const std::span<const double> v = step.voltages;
  if (own_ && index > 0 && points_[cell].phase == excited && v[index] > v[index - 1] &&
      v[index] >= v[index + 1]) {
    own_->see_top(cell, parabola_top(v[index], v[index] - v[index - 1], v[index + 1] - v[index]));
  }
  const double part = static_cast<double>(index + 1) / static_cast<double>(v.size() - 1);
  adapt(cell, step.time + part * step.length, v[index + 1]);
  return index;
}

void Detector::stimulate(std::ptrdiff_t cell, double time, const Pulse& pulse, double beat_start) {
  // The wave from an earlier site of this beat may have come first.
  if (const ActionPotential* own = ongoing(cell); own != nullptr && own->activation > beat_start)
    return;
  if (is_measuring_) meter_->stimulate(cell, pulse.amplitude, time + pulse.duration);
  end_if_receded(cell, time);
  ActionPotential& potential = points_[cell].potential;
  if (points_[cell].phase == resting) potential.marks = 0;  // its rest is where it stands
  if (ongoing(cell) == nullptr) {
    if (own_ && own_->rest_here(cell, time)) {
      points_[cell].above_since = undefined;
      enter(cell, resting);
    }
    return;
  }
  potential.marks |= potential.is(ActionPotential::stimulated) ? ActionPotential::interrupted
                                                               : ActionPotential::stimulated;
}

void Detector::pass(double elapsed) {
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell) {
    end_if_receded(cell, elapsed);
    Point& point = points_[cell];
    point.potential.age(elapsed);
    point.above_since -= elapsed;
    point.last_repolarisation -= elapsed;
    point.last_activation -= elapsed;
  }
  if (own_) own_->pass(elapsed);
  if (is_measuring_) meter_->pass(elapsed);
  log_.age(elapsed);
  first_wild_ = {infinity, 0};
}

const ActionPotential* Detector::ongoing(std::ptrdiff_t cell) const {
  const Point& point = points_[cell];
  return point.phase == resting || point.phase == rising ? nullptr : &point.potential;
}

EventLog Detector::take_log() {
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell) {
    if (ongoing(cell) == nullptr) continue;
    ActionPotential potential = points_[cell].potential;
    potential.marks |=
        ActionPotential::ongoing | (above_since(cell) < -longest_apd ? ActionPotential::stuck : 0);
    log_.add(cell, potential);
  }
  return std::exchange(log_, EventLog(std::ssize(points_)));
}

LatestPotential Detector::latest(std::ptrdiff_t cell) const {
  if (const ActionPotential* potential = ongoing(cell))
    return {potential->activation, undefined, true};
  return {points_[cell].last_activation, points_[cell].last_duration};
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
  save("last_activation", &Point::last_activation);
  save("last_apd", &Point::last_duration);
  save("running_ca_peak", &Point::running_peak);
  save("phase", &Point::phase);
  state.numbers["threshold"] = measure();
  if (own_) own_->save(state);
}

std::vector<double> Detector::measure() const {
  if (own_) return {fixed_.threshold, own_->percentage()};
  return {fixed_.threshold};
}

void Detector::restore(const State& state) {
  log_.layers.clear();
  const std::vector<ActionPotential> potentials = restore_each("ongoing_", state);
  const std::vector<double>& above_since = state.field("above_since");
  const std::vector<double>& running_peak = state.field("running_ca_peak");
  const std::vector<double>& phase = state.field("phase");
  // A branch may have another threshold, from whose crossings alone a diastolic interval can run.
  // The first format does not say what its fixed one was.
  const std::vector<double> earlier =
      state.numbers.contains("threshold") ? state.list("threshold") : std::vector{threshold()};
  const bool is_comparable = earlier == measure();
  const auto if_comparable = [&](const char* name) {
    return is_comparable && state.fields.contains(name) ? state.field(name)
                                                        : std::vector(points_.size(), undefined);
  };
  const std::vector<double> last_repolarisation = if_comparable("last_repolarisation");
  const std::vector<double> last_activation = if_comparable("last_activation");
  const std::vector<double> last_duration = if_comparable("last_apd");
  if (own_) own_->restore(state, earlier.at(0));
  for (std::ptrdiff_t cell = 0; cell < std::ssize(points_); ++cell) {
    points_[cell] = {potentials[cell],
                     above_since[cell],
                     last_repolarisation[cell],
                     last_activation[cell],
                     last_duration[cell],
                     running_peak[cell],
                     resting,
                     points_[cell].slot};
    enter(cell,
          static_cast<Phase>(std::clamp<int>(static_cast<int>(phase[cell]), resting, receded)));
    // A point that seems to rest may be at the foot of an upstroke, which its own level must know.
    if (!is_comparable && (own_ || points_[cell].phase != resting)) {
      points_[cell].potential.marks |= ActionPotential::unmeasured;
    }
  }
  first_wild_ = {infinity, 0};
}

}  // namespace alternans::ionic

#include "alternans/ionic/events/biomarker_meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "alternans/ionic/events/interpolation.hpp"

namespace alternans::ionic {
namespace {

using Kind = Biomarker::Kind;

constexpr double least_afterdepolarisation = 1;  // [mV] it ends when it has fallen by half of that
constexpr double longest_foot = 100;             // [ms] between an activation and its firing

/// Stores `count` numbers for each cell, which lie one cell after another in `data`.
void save_numbers(const std::string& name, const void* data, std::size_t count, std::size_t cells,
                  State& state) {
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double>& values = state.fields[name + std::to_string(k)] =
        std::vector<double>(cells);
    for (std::size_t cell = 0; cell < cells; ++cell)
      values[cell] = static_cast<const double*>(data)[cell * count + k];
  }
}

void restore_numbers(const std::string& name, void* data, std::size_t count, const State& state) {
  for (std::size_t k = 0; k < count; ++k) {
    const std::vector<double>& values = state.field(name + std::to_string(k));
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      static_cast<double*>(data)[cell * count + k] = values[cell];
  }
}

}  // namespace

BiomarkerMeter::BiomarkerMeter(std::ptrdiff_t cells, std::vector<Biomarker> biomarkers)
    : biomarkers_(std::move(biomarkers)), cycles_(cells), ended_(cells) {
  for (const Kind kind : {Kind::apd, Kind::ca_duration}) {
    apds_ = durations_.size();
    for (std::size_t k = 0; k < biomarkers_.size(); ++k) {
      if (biomarkers_[k].kind == kind) durations_.push_back(k);
    }
  }
  reset();
}

void BiomarkerMeter::reset() {
  levels_.clear();
  for (std::size_t k = 0; k < std::max<std::size_t>(apds_, 1); ++k)
    levels_.emplace_back(std::ssize(cycles_),
                         apds_ > 0 ? biomarkers_[durations_[k]].percentage : 90);
  std::ranges::fill(cycles_, Cycle{});
  crossings_.assign(cycles_.size() * durations_.size(), {});
  for (std::vector<double>& ended : ended_) ended.clear();
}

void BiomarkerMeter::see(std::ptrdiff_t cell, const MidpointStep& step) {
  begin_step(cell,
             {step.time, step.v_before, step.calcium_after - step.calcium_slope * step.length});
  see(cell, Sample{step.time + step.length, step.v_after, step.calcium_after});
}

void BiomarkerMeter::see(std::ptrdiff_t cell, const SampledStep& step) {
  begin_step(cell, {step.time, step.voltages[0], step.calcium[0]});
  for (std::size_t k = 1; k < step.voltages.size(); ++k) {
    const double part = static_cast<double>(k) / static_cast<double>(step.voltages.size() - 1);
    see(cell, Sample{step.time + part * step.length, step.voltages[k],
                     std::lerp(step.calcium[0], step.calcium[1], part)});
  }
}

void BiomarkerMeter::stimulate(std::ptrdiff_t cell, double amplitude, double end) {
  Cycle& cycle = cycles_[cell];
  cycle.next_start = stimulated;
  cycle.stimulus = amplitude;
  cycle.stimulus_end = end;
}

// A resting cell starts afresh with each interval, so that its bits do not depend on whether the
// beat before was measured.
void BiomarkerMeter::begin_step(std::ptrdiff_t cell, const Sample& start) {
  Cycle& cycle = cycles_[cell];
  if (cycle.next_start == 0) return;
  const bool is_stimulated = std::exchange(cycle.next_start, 0) == stimulated;
  const bool rests = std::isnan(cycle.last.time) || levels_[0].has_found_foot(cell);
  if (is_stimulated) end_cycle(cell);
  if (cycle.is_depolarised != 0 || !(is_stimulated || rests)) return;
  bool is_at_foot = false;
  for (OwnLevels& levels : levels_) {
    levels.see(cell, start.time, start.v, OwnLevels::Course::resting);
    is_at_foot = levels.rest_here(cell, start.time);
  }
  cycle.last = start;
  if (!is_at_foot) return;
  cycle.foot_calcium = start.calcium;
  cycle.steepest = 0;
  cycle.lengths = {undefined, undefined};
}

void BiomarkerMeter::see(std::ptrdiff_t cell, const Sample& sample) {
  using Course = OwnLevels::Course;
  Cycle& cycle = cycles_[cell];
  const bool is_depolarised = cycle.is_depolarised != 0;
  bool has_grown = follow_slope(cell, sample);
  // After its peak, an action potential has nothing more to tell the levels.
  if (!is_depolarised || sample.v > cycle.peak) {
    const Course course = is_depolarised ? Course::depolarised
                          : sample.v > levels_[0].before_firing(cell).threshold ? Course::rising
                                                                                : Course::resting;
    for (OwnLevels& levels : levels_) has_grown |= levels.see(cell, sample.time, sample.v, course);
  }
  if (is_depolarised) {
    if (has_grown) note_upstroke(cell);
  } else if (cycle.last.v < plateau_floor && sample.v >= plateau_floor) {
    fire(cell, sample);
  } else if (levels_[0].has_found_foot(cell)) {
    cycle.foot_calcium = sample.calcium;
    cycle.steepest = 0;
  }
  if (!std::isnan(cycle.firing)) follow_recovery(cell, sample);
  cycle.last = sample;
}

// Returns whether the steepest slope or the peak has grown. The slope jumps at the end of a
// stimulus, and is often steepest just there. So it is the cell's own share that is interpolated.
bool BiomarkerMeter::follow_slope(std::ptrdiff_t cell, const Sample& sample) {
  Cycle& cycle = cycles_[cell];
  const double length = sample.time - cycle.last.time;
  // In intervals, from the middle of the one before.
  const double end = 0.5 + (cycle.stimulus_end - cycle.last.time) / length;
  const double whole = (sample.v - cycle.last.v) / length;
  const double slope = whole - (end > 0.5 ? cycle.stimulus * std::min(end - 0.5, 1.0) : 0);
  const auto [earlier, before] = std::exchange(cycle.slopes, {cycle.slopes[1], slope});
  const auto lengths = std::exchange(cycle.lengths, {cycle.lengths[1], length});
  const bool is_stimulated = end > -0.5;
  if (!(before > 0 || slope > 0 || is_stimulated)) return false;

  const auto is_even = [&](int k) { return std::abs(lengths[k] - length) < 1e-3 * length; };
  double steepest = whole;
  if (is_even(0) && is_even(1)) {
    // The parabola whose means over the three intervals are those slopes.
    const double bend = (slope - 2 * before + earlier) / 2;
    const double tilt = (slope - earlier) / 2;
    const auto consider = [&, level = before - bend / 12](double x) {
      steepest =
          std::max(steepest, level + x * (tilt + x * bend) + (x <= end ? cycle.stimulus : 0));
    };
    if (before > earlier && before >= slope) consider(-tilt / (2 * bend));
    if (is_stimulated && end <= 0.5) consider(end);
  }
  const bool is_steeper = steepest > cycle.steepest;
  if (is_steeper) cycle.steepest = steepest;
  if (cycle.is_depolarised == 0 || slope > 0 || is_stimulated || !is_even(1)) return is_steeper;
  const double top = parabola_top(cycle.last.v, before * length, slope * length);
  for (OwnLevels& levels : levels_) levels.see_top(cell, top);
  return true;
}

void BiomarkerMeter::fire(std::ptrdiff_t cell, const Sample& sample) {
  end_cycle(cell);
  Cycle& cycle = cycles_[cell];
  for (OwnLevels& levels : levels_) levels.fire(cell);
  cycle.firing = std::lerp(cycle.last.time, sample.time,
                           (plateau_floor - cycle.last.v) / (sample.v - cycle.last.v));
  cycle.is_depolarised = cycle.is_rising = 1;
  cycle.rest = levels_[0].rest(cell);
  cycle.diastolic_calcium = cycle.peak_calcium = cycle.foot_calcium;
  cycle.extreme = sample.v;
  cycle.early = cycle.delayed = 0;
  std::ranges::fill(crossings_of(cell), Crossings{.start = cycle.firing});
  note_upstroke(cell);
}

void BiomarkerMeter::note_upstroke(std::ptrdiff_t cell) {
  Cycle& cycle = cycles_[cell];
  cycle.peak = levels_[0].peak(cell);
  cycle.dvdt_max = cycle.steepest;
  cycle.near_rest = levels_[0].after_firing(cell).near_rest;
  for (std::size_t k = 0; k < apds_; ++k) {
    crossings_of(cell)[k].level = levels_[k].after_firing(cell).threshold;
    crossings_of(cell)[k].start = levels_[k].activation(cell);
  }
}

// An APD ends with its last fall through its level while the cell is depolarised, or else the first
// after that. The calcium's duration ends with the first after its peak.
void BiomarkerMeter::follow_recovery(std::ptrdiff_t cell, const Sample& sample) {
  Cycle& cycle = cycles_[cell];
  const std::span<Crossings> all = crossings_of(cell);
  const auto note_fall = [&](Crossings& crossings, double before, double now) {
    if (before >= crossings.level && now < crossings.level && std::isnan(crossings.end))
      crossings.end =
          std::lerp(cycle.last.time, sample.time, (before - crossings.level) / (before - now));
  };
  for (Crossings& crossings : all.first(apds_)) {
    if (sample.v >= crossings.level && cycle.is_depolarised != 0) crossings.end = undefined;
    note_fall(crossings, cycle.last.v, sample.v);
  }
  const bool is_peak = sample.calcium > cycle.peak_calcium;
  if (is_peak) cycle.peak_calcium = sample.calcium;
  for (std::size_t k = apds_; k < all.size(); ++k) {
    if (is_peak) {
      const double part = biomarkers_[durations_[k]].percentage / 100;
      all[k] = {std::lerp(cycle.peak_calcium, cycle.diastolic_calcium, part), cycle.firing};
    }
    note_fall(all[k], cycle.last.calcium, sample.calcium);
  }
  count_afterdepolarisations(cycle, sample);
  if (cycle.is_depolarised == 0 || !(sample.v < cycle.near_rest)) return;
  cycle.is_depolarised = 0;
  for (OwnLevels& levels : levels_) {
    levels.see(cell, sample.time, sample.v, OwnLevels::Course::depolarised);
    levels.end(cell);
  }
  cycle.foot_calcium = sample.calcium;
  cycle.steepest = 0;
}

void BiomarkerMeter::count_afterdepolarisations(Cycle& cycle, const Sample& sample) {
  const bool is_depolarised = cycle.is_depolarised != 0;
  if (cycle.is_rising != 0) {
    cycle.extreme = std::max(cycle.extreme, sample.v);
    if (!(sample.v <= cycle.extreme - least_afterdepolarisation / 2)) return;
    cycle.is_rising = 0;
    if (!is_depolarised) ++cycle.delayed;
  }
  if (sample.v < cycle.extreme) {
    cycle.extreme = sample.v;
    cycle.trough_time = sample.time;
  } else if (sample.v >= cycle.extreme + least_afterdepolarisation) {
    cycle.is_rising = 1;
    cycle.extreme = sample.v;
    if (is_depolarised && cycle.trough_time - cycle.firing > latest_notch) ++cycle.early;
  }
}

void BiomarkerMeter::end_cycle(std::ptrdiff_t cell) {
  Cycle& cycle = cycles_[cell];
  if (std::isnan(cycle.firing)) return;
  ended_[cell].push_back(cycle.firing);
  std::ranges::copy(values_of(cell), std::back_inserter(ended_[cell]));
  cycle.firing = undefined;
  cycle.is_depolarised = 0;
}

std::vector<double> BiomarkerMeter::values_of(std::ptrdiff_t cell) const {
  const Cycle& cycle = cycles_[cell];
  // In the order of the kinds.
  const std::array by_kind = {undefined,
                              cycle.rest,
                              cycle.peak,
                              cycle.dvdt_max,
                              cycle.peak_calcium - cycle.diastolic_calcium,
                              undefined,
                              cycle.early,
                              cycle.delayed};
  std::vector<double> values;
  values.reserve(biomarkers_.size());
  for (const Biomarker& biomarker : biomarkers_)
    values.push_back(by_kind[static_cast<int>(biomarker.kind)]);
  for (std::size_t k = 0; k < durations_.size(); ++k) {
    const Crossings& crossings = crossings_[cell * durations_.size() + k];
    values[durations_[k]] = crossings.end - crossings.start;
  }
  return values;
}

std::vector<double> BiomarkerMeter::read(std::ptrdiff_t cell, double activation) const {
  std::vector values(biomarkers_.size(), undefined);
  double least = longest_foot;
  const std::vector<double>& ended = ended_[cell];
  for (std::size_t first = 0; first < ended.size(); first += 1 + values.size()) {
    if (!(std::abs(ended[first] - activation) < least)) continue;
    least = std::abs(ended[first] - activation);
    std::copy_n(&ended[first + 1], values.size(), values.begin());
  }
  return std::abs(cycles_[cell].firing - activation) < least ? values_of(cell) : values;
}

void BiomarkerMeter::forget_before(double time) {
  for (std::vector<double>& ended : ended_) {
    auto first = ended.begin();
    while (first != ended.end() && *first < time) first += 1 + std::ssize(biomarkers_);
    ended.erase(ended.begin(), first);
  }
}

void BiomarkerMeter::pass(double elapsed) {
  for (OwnLevels& levels : levels_) levels.pass(elapsed);
  for (Cycle& cycle : cycles_) {
    for (double* time : {&cycle.last.time, &cycle.firing, &cycle.trough_time, &cycle.stimulus_end})
      *time -= elapsed;
    cycle.next_start = unstimulated;
  }
  for (Crossings& crossings : crossings_) {
    crossings.start -= elapsed;
    crossings.end -= elapsed;
  }
  for (std::vector<double>& ended : ended_) {
    for (std::size_t first = 0; first < ended.size(); first += 1 + biomarkers_.size())
      ended[first] -= elapsed;
  }
}

std::int64_t BiomarkerMeter::depth() const {
  std::int64_t most = 0;
  for (const std::vector<double>& ended : ended_) most = std::max(most, std::ssize(ended));
  return most / (1 + std::ssize(biomarkers_));
}

void BiomarkerMeter::save(State& state, std::int64_t depth) const {
  const std::size_t cells = cycles_.size();
  save_numbers("cycle_", cycles_.data(), sizeof(Cycle) / sizeof(double), cells, state);
  save_numbers("crossings_", crossings_.data(), 3 * durations_.size(), cells, state);
  for (std::size_t k = 0; k < levels_.size(); ++k) {
    State own;
    levels_[k].save(own);
    state.add_part(fmt::format("apd_{}_", k), own);
  }
  const std::size_t count = depth * (1 + biomarkers_.size());
  std::vector padded(cells * count, undefined);
  for (std::size_t cell = 0; cell < cells; ++cell)
    std::ranges::copy(ended_[cell], padded.data() + cell * count);
  save_numbers("ended_", padded.data(), count, cells, state);
  state.counters["depth"] = depth;
}

void BiomarkerMeter::restore(const State& state) {
  restore_numbers("cycle_", cycles_.data(), sizeof(Cycle) / sizeof(double), state);
  restore_numbers("crossings_", crossings_.data(), 3 * durations_.size(), state);
  for (std::size_t k = 0; k < levels_.size(); ++k)
    levels_[k].restore(state.part(fmt::format("apd_{}_", k)), 0);
  const std::size_t width = 1 + biomarkers_.size();
  const std::size_t count = state.counter("depth") * width;
  std::vector<double> padded(cycles_.size() * count);
  restore_numbers("ended_", padded.data(), count, state);
  for (std::size_t cell = 0; cell < cycles_.size(); ++cell) {
    const double* const first = padded.data() + cell * count;
    std::size_t kept = 0;
    while (kept < count && !std::isnan(first[kept])) kept += width;
    ended_[cell].assign(first, first + kept);
  }
}

}  // namespace alternans::ionic

#include "alternans/ionic/observed_tissue.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/events/wave_tracker.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

ObservedTissue::ObservedTissue(CellCode code, const Communicator& ranks,
                               const ModelSettings& settings)
    : code_(std::move(code)),
      settings_(settings),
      geometry_(Geometry::of(ranks, settings.grid, pulse_of(settings).region)),
      tissue_(std::in_place, code_, *geometry_, settings),
      detector_(geometry_->order(), settings.options) {}

void ObservedTissue::set(const Parameters& parameters, double refinement) {
  settings_.parameters = parameters;
  refinement_ = refinement;
  geometry_->set_diffusion(parameters);
  tissue_->set(parameters, refinement);
}

void ObservedTissue::set_closed(bool is_closed) {
  if (is_closed == geometry_->is_closed()) return;
  const State present = stepper().snapshot();
  tissue_.reset();
  geometry_->set_closed(is_closed);
  tissue_.emplace(code_, *geometry_, settings_);
  tissue_->set(settings_.parameters, refinement_);
  tissue_->stepper().restore(present);
}

void ObservedTissue::listen(const TraceListener* listener) {
  audience_.clear();
  for (; listener != nullptr; listener = listener->next) audience_.push_back({listener});
  listened_ = 0;
}

// At the step nearest to each multiple of the interval.
void ObservedTissue::sample(double now, double time, double length) {
  std::vector<std::vector<double>> variables;
  for (auto& [listener, sampled] : audience_) {
    const double due = std::floor((listened_ + time + length / 2) / listener->interval);
    if (due == std::exchange(sampled, due)) continue;
    if (variables.empty()) {
      variables = {stepper().sample(0), stepper().sample(layout().calcium())};
      if (!layout().has_calcium) std::ranges::fill(variables[1], undefined);
    }
    listener->receive(now + time, variables);
  }
}

std::optional<Divergence> ObservedTissue::advance(const Interval& interval, double now) {
  StepObserver observe;
  if (!audience_.empty()) observe = [&](double time, double length) { sample(now, time, length); };
  if (!tissue_->stepper().advance(interval.duration, interval.stimuli, detector_, observe)) {
    return Divergence{0,
                      "the stimulus drives the cells to where no step can follow their equations; "
                      "lower stimulus.amplitude or stimulus.duration"};
  }
  listened_ += interval.duration;
  const ProfiledActivity profiled(Activity::measures);
  std::optional<Divergence> divergence = find_divergence();
  detector_.pass(interval.duration);
  return divergence;
}

// A divergence spreads within a beat, so its place is where it was first seen.
std::optional<Divergence> ObservedTissue::find_divergence() const {
  const Domain& domain = geometry_->domain();
  const std::optional<std::ptrdiff_t> found = tissue_->variables().first_diverged();
  if (!domain.ranks().any(found.has_value())) return {};
  const auto [time, cell] = detector_.first_wild();
  const double earliest = domain.ranks().min(time);
  const bool is_here = earliest < infinity ? time == earliest : found.has_value();
  const std::ptrdiff_t first = earliest < infinity ? cell : found.value_or(0);
  return Divergence{domain.ranks().min(is_here ? domain.point_of(first) : domain.grid().points)};
}

LatestPotential ObservedTissue::latest_at(std::int64_t point) const {
  std::vector<double> own;
  if (const auto cell = geometry_->domain().cell_of(point)) {
    const LatestPotential latest = detector_.latest(*cell);
    own = {latest.activation, latest.duration, latest.is_ongoing ? 1.0 : 0.0};
  }
  const std::vector<double> told = geometry_->domain().ranks().concatenate(own);
  return {told[0], told[1], told[2] != 0};
}

double ObservedTissue::difference_of_ends() const {
  const std::span<const double> v = tissue_->variables()[0];
  std::vector<double> own;
  if (!v.empty()) own = {v.front(), v.back()};
  const std::vector<double> ends = geometry_->domain().ranks().concatenate(own);
  return std::abs(ends.front() - ends.back());
}

// It lets the tissue run on, and then puts it back.
std::optional<double> ObservedTissue::settled_voltage(std::int64_t point) {
  constexpr double pause = 250;  // [ms]
  const State present = stepper().snapshot();
  Detector detector = detector_;
  const Communicator& ranks = geometry_->domain().ranks();
  const std::optional<std::int64_t> cell = geometry_->domain().cell_of(point);
  int pauses = 0;
  const auto has_stayed_above = [&] {
    return ranks.any(cell && detector.above_since(*cell) <= -pauses * pause);
  };
  for (; pauses * pause < longest_apd && has_stayed_above(); ++pauses) {
    tissue_->stepper().advance(pause, {}, detector, {});
    detector.pass(pause);
  }
  const double voltage = ranks.max(cell ? tissue_->variables()[0][*cell] : -infinity);
  tissue_->stepper().restore(present);
  return has_stayed_above() ? std::optional(voltage) : std::nullopt;
}

void ObservedTissue::find_rests() {
  constexpr double pause = 50;          // [ms] many times a resting membrane's time constant
  constexpr double least_rise = 2;      // [mV]
  constexpr double highest_rest = -45;  // [mV] above which the cell is firing by itself
  OwnLevels* const levels = detector_.own_levels();
  if (levels == nullptr) return;
  const State present = stepper().snapshot();
  const std::vector<double>& before = present.field(layout().variables[0].name);
  Detector ignored(geometry_->order(), plateau_floor);
  tissue_->stepper().advance(pause, {}, ignored, {});
  for (std::ptrdiff_t cell = 0; cell < geometry_->cells(); ++cell) {
    const double v = tissue_->variables()[0][cell];
    if (v > before[cell] + least_rise && v < highest_rest) levels->expect_rest(cell, v);
  }
  tissue_->stepper().restore(present);
}

State ObservedTissue::save() const {
  State state = stepper().snapshot();
  detector_.save(state);
  if (geometry_->is_closed()) state.counters["ring_is_closed"] = 1;
  return state;
}

void ObservedTissue::restore(const State& state) {
  set_closed(settings_.grid.is_ring && state.counters.contains("ring_is_closed"));
  tissue_->stepper().restore(state);
  detector_.restore(state);
}

}  // namespace alternans::ionic

#include "alternans/ionic/events/responses.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "alternans/ionic/events/interpolation.hpp"

namespace alternans::ionic {
namespace {

constexpr float lowest_firing_level = -30;  // [mV]

constexpr std::pair<const char*, double Response::*> stored_members[] = {
    {"activation_", &Response::activation},
    {"apd_", &Response::apd},
    {"ca_peak_", &Response::calcium_peak}};

}  // namespace

Responses::Responses(std::ptrdiff_t cells, double threshold)
    : threshold_(static_cast<float>(threshold)),
      firing_level_(std::max(threshold_, lowest_firing_level)),
      fired_(cells),
      rise_time_(cells, undefined),
      calcium_peak_(cells),
      previous_{0, 0, std::vector<Response>(cells)} {}

void Responses::begin_beat(double bcl) {
  const double elapsed = beats_.empty() ? previous_.bcl : beats_.back().bcl;
  first_wild_ = {infinity, 0};
  for (BeatInFlight& beat : beats_) beat.age += elapsed;
  for (double& time : rise_time_) time -= elapsed;
  beats_.push_back({0, bcl, std::vector<Response>(fired_.size())});
  // A cell that fired before this stimulus had no beat to be filed under.
  const std::int64_t number = paced();
  for (std::size_t cell = 0; cell < fired_.size(); ++cell) {
    if (fired_[cell] >= number) beats_.back().cells[cell].activation = -elapsed;
  }
}

BeatInFlight* Responses::beat_of(std::ptrdiff_t cell) {
  const std::int64_t index = fired_[cell] - oldest_;
  return index >= 0 && index < std::ssize(beats_) ? &beats_[index] : nullptr;
}

void Responses::rise(std::ptrdiff_t cell, double time, double calcium) {
  if (cell >= std::ssize(fired_)) return;
  rise_time_[cell] = time;
  calcium_peak_[cell] = calcium;
}

void Responses::fire(std::ptrdiff_t cell) {
  if (cell >= std::ssize(fired_) || !is_rising(cell)) return;
  ++fired_[cell];
  if (BeatInFlight* beat = beat_of(cell)) {
    beat->cells[cell].activation = rise_time_[cell] + beat->age;
  }
  rise_time_[cell] = undefined;
}

void Responses::see_calcium(std::ptrdiff_t cell, double calcium) {
  if (cell < std::ssize(fired_)) calcium_peak_[cell] = std::max(calcium_peak_[cell], calcium);
}

void Responses::fall(std::ptrdiff_t cell, double time, double calcium) {
  if (cell >= std::ssize(fired_)) return;
  BeatInFlight* beat = beat_of(cell);
  if (beat != nullptr && !is_rising(cell)) {
    Response& response = beat->cells[cell];
    response.apd = time + beat->age - response.activation;
    response.calcium_peak = std::max(calcium_peak_[cell], calcium);
  }
  rise_time_[cell] = undefined;
}

void Responses::diverge(std::ptrdiff_t cell, double time) {
  if (cell < std::ssize(fired_)) first_wild_ = std::min(first_wild_, {time, cell});
}

void Responses::observe_slow_step(std::ptrdiff_t cell, const SlowStep& step) {
  if (is_wild(step.v_after)) diverge(cell, step.time);
  const double calcium_rise = step.calcium_slope * step.length;
  const double calcium_before = step.calcium_after - calcium_rise;
  if (step.calcium_slope_before > 0 && step.calcium_slope <= 0) {
    see_calcium(
        cell, parabola_top(calcium_before, step.calcium_slope_before * step.length, calcium_rise));
  }
  const bool is_above = step.v_after >= threshold_;
  if (is_above == (step.v_before >= threshold_)) return;
  const double part =
      crossing(step.v_before, step.v_after, step.v_slope_change * step.length, threshold_);
  const double time = step.time + part * step.length;
  const double calcium = calcium_before + part * calcium_rise;
  is_above ? rise(cell, time, calcium) : fall(cell, time, calcium);
}

void Responses::retire_oldest() {
  previous_ = std::move(beats_.front());
  beats_.pop_front();
  ++oldest_;
}

void Responses::save(State& state) const {
  state.counters["oldest_beat"] = oldest_;
  state.fields["fired"].assign(fired_.begin(), fired_.end());
  state.fields["rise_time"] = rise_time_;
  state.fields["running_ca_peak"] = calcium_peak_;
  for (std::size_t slot = 0; slot <= beats_.size(); ++slot) {
    const BeatInFlight& beat = slot == 0 ? previous_ : beats_[slot - 1];
    state.numbers["beat_ages"].push_back(beat.age);
    state.numbers["beat_bcls"].push_back(beat.bcl);
    for (const auto& [name, member] : stored_members) {
      std::vector<double>& values = state.fields[name + std::to_string(slot)];
      for (const Response& response : beat.cells) values.push_back(response.*member);
    }
  }
}

void Responses::restore(const State& state) {
  first_wild_ = {infinity, 0};
  oldest_ = state.counter("oldest_beat");
  std::ranges::transform(state.field("fired"), fired_.begin(),
                         [](double count) { return std::llround(count); });
  rise_time_ = state.field("rise_time");
  calcium_peak_ = state.field("running_ca_peak");
  beats_.clear();
  for (std::size_t slot = 0; slot < state.list("beat_ages").size(); ++slot) {
    BeatInFlight& beat = slot == 0 ? previous_ : beats_.emplace_back();
    beat = {state.list("beat_ages")[slot], state.list("beat_bcls").at(slot),
            std::vector<Response>(fired_.size())};
    for (const auto& [name, member] : stored_members) {
      const std::vector<double>& values = state.field(name + std::to_string(slot));
      for (std::size_t cell = 0; cell < fired_.size(); ++cell)
        beat.cells[cell].*member = values[cell];
    }
  }
}

void Responses::renumber() {
  const std::int64_t shift = paced();
  oldest_ -= shift;
  for (std::int64_t& number : fired_) number -= shift;
}

}  // namespace alternans::ionic

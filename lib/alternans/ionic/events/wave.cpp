#include "alternans/ionic/events/wave.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {
namespace {

constexpr std::pair<const char*, std::int64_t WaveProgress::*> stored_counts[] = {
    {"wave_frontier", &WaveProgress::frontier},
    {"wave_is_over", &WaveProgress::is_over},
    {"wave_link_point", &WaveProgress::link_point},
    {"wave_front_point", &WaveProgress::front_point},
    {"wave_is_regenerative", &WaveProgress::is_regenerative},
    {"wave_extra_activations", &WaveProgress::extra_activations},
    {"wave_first_gap", &WaveProgress::first_gap},
    {"wave_first_early", &WaveProgress::first_early},
    {"wave_first_hit", &WaveProgress::first_hit},
    {"wave_first_stuck", &WaveProgress::first_stuck}};
constexpr std::pair<const char*, double WaveProgress::*> stored_times[] = {
    {"wave_link_activation", &WaveProgress::link_activation},
    {"wave_front_firing", &WaveProgress::front_firing},
    {"wave_link_repolarisation", &WaveProgress::link_repolarisation}};

std::array<double*, 6> numbers_of(Pulse& pulse) {
  auto& [x, y, z, radius] = pulse.region;
  return {&pulse.duration, &pulse.amplitude, &x.from, &x.to, &y.from, &y.to};
}

std::string field_name(std::size_t index, int measure) {
  constexpr std::array<const char*, measures> names = {"activation", "apd", "di", "ca_peak"};
  return fmt::format("wave_{}_{}", index, names[measure]);
}

}  // namespace

std::vector<double> column_of(const std::vector<double>& measured, Measure measure,
                              std::ptrdiff_t cells) {
  std::vector<double> values(cells, undefined);
  for (std::size_t cell = 0; cell < measured.size() / measures; ++cell) {
    values[cell] = measured[cell * measures + static_cast<int>(measure)];
  }
  return values;
}

void save_wave(const Wave& wave, std::ptrdiff_t cells, State& state) {
  const std::size_t index = count_waves(state);
  state.numbers["wave_age"].push_back(wave.age);
  state.numbers["wave_start"].push_back(wave.timing.start);
  state.numbers["wave_wait"].push_back(wave.timing.wait);
  for (const auto& [name, member] : stored_counts) {
    const std::int64_t count = wave.progress.*member;
    state.numbers[name].push_back(count == nowhere ? infinity : static_cast<double>(count));
  }
  for (const auto& [name, member] : stored_times) {
    state.numbers[name].push_back(wave.progress.*member);
  }
  Pulse pulse = wave.pulse;
  for (const double* number : numbers_of(pulse)) state.numbers["wave_pulses"].push_back(*number);
  const auto measured = std::make_shared<const Spool>(wave.measured);
  for (int measure = 0; measure < measures; ++measure) {
    state.deferred_fields[field_name(index, measure)] = [measured, measure, cells] {
      return column_of(measured->read(), static_cast<Measure>(measure), cells);
    };
  }
}

std::size_t count_waves(const State& state) {
  return state.numbers.contains("wave_age") ? state.list("wave_age").size() : 0;
}

Wave restore_wave(const State& state, std::size_t index, std::int64_t begin, std::int64_t end,
                  Spool empty) {
  Wave wave{state.list("wave_age").at(index), {}, std::move(empty)};
  if (state.numbers.contains("wave_start")) {
    wave.timing = {state.list("wave_start").at(index), state.list("wave_wait").at(index)};
  }
  if (state.numbers.contains("wave_pulses")) {
    const std::array numbers = numbers_of(wave.pulse);
    std::size_t next = index * numbers.size();
    for (double* number : numbers) *number = state.list("wave_pulses").at(next++);
  }
  // Earlier formats lack the front, which the next point that fires supplies.
  const auto stored = [&](const std::string& name) {
    const bool is_lacking = name.starts_with("wave_front_") && !state.numbers.contains(name);
    return is_lacking ? 0 : state.list(name).at(index);
  };
  for (const auto& [name, member] : stored_counts) {
    const double count = stored(name);
    wave.progress.*member = std::isinf(count) ? nowhere : std::llround(count);
  }
  for (const auto& [name, member] : stored_times) wave.progress.*member = stored(name);

  const std::int64_t cells = std::clamp(wave.progress.frontier, begin, end) - begin;
  std::vector<double> measured(cells * measures);
  for (int measure = 0; measure < measures; ++measure) {
    const std::vector<double> values = state.copy_of_field(field_name(index, measure));
    for (std::int64_t cell = 0; cell < cells; ++cell) {
      measured[cell * measures + measure] = values.at(cell);
    }
  }
  wave.measured.append(measured);
  return wave;
}

}  // namespace alternans::ionic

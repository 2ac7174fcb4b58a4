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
    {"wave_is_over", &WaveProgress::is_over},
    {"wave_is_regenerative", &WaveProgress::is_regenerative},
    {"wave_extra_activations", &WaveProgress::extra_activations},
    {"wave_first_gap", &WaveProgress::first_gap},
    {"wave_first_early", &WaveProgress::first_early},
    {"wave_first_hit", &WaveProgress::first_hit},
    {"wave_first_stuck", &WaveProgress::first_stuck}};

/// Calls `visit` with each list of a state that holds a part of the pulses, and with that part.
template <class Visit>
void each_list(Pulse& pulse, Visit visit) {
  auto& [x, y, z, radius] = pulse.region;
  visit("wave_pulses",
        std::array{&pulse.duration, &pulse.amplitude, &x.from, &x.to, &y.from, &y.to});
  visit("wave_pulse_depths_and_radii", std::array{&z.from, &z.to, &radius});
}

/// The same for one of its other sites.
std::array<double*, 8> numbers_of(Site& site) {
  auto& [x, y, z, radius] = site.region;
  return {&site.delay, &x.from, &x.to, &y.from, &y.to, &z.from, &z.to, &radius};
}

std::string sites_name(std::size_t index) {
  return fmt::format("wave_{}_other_sites", index);
}

std::string field_name(std::size_t index, int measure) {
  constexpr std::array<const char*, measures> names = {"activation", "apd", "di", "ca_peak"};
  return fmt::format("wave_{}_{}", index, names[measure]);
}

}  // namespace

void Wave::add(std::ptrdiff_t cell, const ActionPotential& potential) {
  measured.append(std::array{
      static_cast<double>(cell), potential.activation + age, potential.duration(),
      potential.is(ActionPotential::unmeasured) ? undefined : potential.diastolic_interval,
      potential.calcium_peak});
}

std::vector<double> column_of(const std::vector<double>& measured, Measure measure,
                              std::ptrdiff_t cells) {
  std::vector<double> values(cells, undefined);
  for (std::size_t first = 0; first < measured.size(); first += 1 + measures) {
    values[static_cast<std::size_t>(measured[first])] =
        measured[first + 1 + static_cast<int>(measure)];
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
  Pulse pulse = wave.pulse;
  each_list(pulse, [&](const char* name, const auto& numbers) {
    for (const double* number : numbers) state.numbers[name].push_back(*number);
  });
  for (Site& site : pulse.other_sites) {
    for (const double* number : numbers_of(site))
      state.numbers[sites_name(index)].push_back(*number);
  }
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

Wave restore_wave(const State& state, std::size_t index, const Pulse& pulse, Spool empty) {
  Wave wave{state.list("wave_age").at(index), {}, std::move(empty), {}, pulse};
  if (state.numbers.contains("wave_start")) {
    wave.timing = {state.list("wave_start").at(index), state.list("wave_wait").at(index)};
  }
  each_list(wave.pulse, [&](const char* name, const auto& numbers) {
    std::size_t next = index * numbers.size();
    if (!state.numbers.contains(name)) return;
    for (double* number : numbers) *number = state.list(name).at(next++);
  });
  wave.pulse.other_sites.clear();
  if (const auto sites = state.numbers.find(sites_name(index)); sites != state.numbers.end()) {
    for (std::size_t next = 0; next < sites->second.size();) {
      for (double* number : numbers_of(wave.pulse.other_sites.emplace_back()))
        *number = sites->second.at(next++);
    }
  }
  for (const auto& [name, member] : stored_counts) {
    const double count = state.list(name).at(index);
    wave.progress.*member = std::isinf(count) ? nowhere : std::llround(count);
  }
  std::array<std::vector<double>, measures> columns;
  for (int k = 0; k < measures; ++k) columns[k] = state.copy_of_field(field_name(index, k));
  for (std::size_t cell = 0; cell < columns[0].size(); ++cell) {
    if (std::isnan(columns[0][cell])) continue;
    wave.measured.append(std::array{static_cast<double>(cell), columns[0][cell], columns[1][cell],
                                    columns[2][cell], columns[3][cell]});
  }
  return wave;
}

}  // namespace alternans::ionic

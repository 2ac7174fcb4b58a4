#include "alternans/ionic/events/event_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace alternans::ionic {
namespace {

constexpr std::pair<const char*, double ActionPotential::*> stored_measures[] = {
    {"activation", &ActionPotential::activation},
    {"firing", &ActionPotential::firing},
    {"repolarisation", &ActionPotential::repolarisation},
    {"di", &ActionPotential::diastolic_interval},
    {"ca_peak", &ActionPotential::calcium_peak}};

std::string layer_prefix(std::int64_t layer) {
  return fmt::format("log_{}_", layer);
}

}  // namespace

void ActionPotential::age(double elapsed) {
  activation -= elapsed;
  firing -= elapsed;
  repolarisation -= elapsed;
}

void save_each(const std::vector<ActionPotential>& potentials, const std::string& prefix,
               State& state) {
  const auto save = [&](const char* name, auto member) {
    std::vector<double>& values = state.fields[prefix + name];
    values.resize(potentials.size());
    std::ranges::transform(potentials, values.begin(), member);
  };
  for (const auto& [name, member] : stored_measures) save(name, member);
  save("marks", &ActionPotential::marks);
}

std::vector<ActionPotential> restore_each(const std::string& prefix, const State& state) {
  const std::vector<double>& marks = state.field(prefix + "marks");
  std::vector<ActionPotential> potentials(marks.size());
  for (std::size_t cell = 0; cell < marks.size(); ++cell) {
    potentials[cell].marks = static_cast<int>(marks[cell]);
  }
  for (const auto& [name, member] : stored_measures) {
    const std::vector<double>& values = state.field(prefix + name);
    for (std::size_t cell = 0; cell < marks.size(); ++cell) potentials[cell].*member = values[cell];
  }
  return potentials;
}

void EventLog::add(std::ptrdiff_t cell, const ActionPotential& potential) {
  std::int64_t layer = 0;
  each_of(cell, [&](const ActionPotential&) { ++layer; });
  if (layer == depth()) layers.emplace_back(cells_);
  layers[layer][cell] = potential;
}

void EventLog::age(double elapsed) {
  for (Layer& layer : layers) {
    for (ActionPotential& potential : layer) potential.age(elapsed);
  }
}

void EventLog::save(State& state) const {
  state.counters["log_depth"] = depth();
  for (std::int64_t k = 0; k < depth(); ++k) save_each(layers[k], layer_prefix(k), state);
}

void EventLog::restore(const State& state) {
  layers.resize(state.counter_or("log_depth", 0));
  for (std::int64_t k = 0; k < depth(); ++k) layers[k] = restore_each(layer_prefix(k), state);
}

}  // namespace alternans::ionic

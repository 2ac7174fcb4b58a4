#include "alternans/ionic/events/activation_log.hpp"

#include <cmath>
#include <utility>

#include "alternans/ionic/events/filaments.hpp"

namespace alternans::ionic {

void ActivationLog::grow_layers(std::size_t count) {
  while (excitation_.activations.size() < count) {
    const std::vector<double> gaps(domain_.local_points(), undefined);
    excitation_.activations.push_back({gaps, gaps, gaps, gaps});
  }
}

void ActivationLog::add(std::ptrdiff_t cell, const ActionPotential& potential, double beat,
                        double now) {
  const bool is_extra = !(beat >= 1);
  if (kept_ < (is_extra ? KeptActivations::extra : KeptActivations::all)) return;
  std::vector<ActivationLayer>& layers = excitation_.activations;
  std::size_t layer = first_layer_;
  while (layer < layers.size() && !std::isnan(layers[layer].time[cell])) ++layer;
  grow_layers(layer + 1);
  layers[layer].time[cell] = now + potential.activation;
  layers[layer].apd[cell] = potential.duration();
  layers[layer].ca_peak[cell] = has_calcium_ ? potential.calcium_peak : undefined;
  layers[layer].beat[cell] = is_extra ? undefined : beat;
}

void ActivationLog::end_layers() {
  if (kept_ == KeptActivations::none) return;
  first_layer_ = domain_.ranks().max(std::ssize(excitation_.activations));
  grow_layers(first_layer_);
}

void ActivationLog::take_censuses(const Firings& firings, double now) {
  const auto time_of = [](std::int64_t census) {
    return static_cast<double>(census) * census_interval;
  };
  std::vector<double> times;
  for (std::int64_t next = censuses_ + 1; time_of(next) <= now; ++next)
    times.push_back(time_of(next) - now);
  const Grid& grid = domain_.grid();
  for (const std::vector<Singularity>& found : find_singularities(firings, times)) {
    TipCensus& census = excitation_.censuses.emplace_back(TipCensus{time_of(++censuses_), {}});
    if (grid.is_slab()) {
      census.filaments = as_filaments(found, grid, reach_);
    } else {
      census.tips = tracks_.follow(as_tips(found, grid.dx));
    }
    filaments_ = std::ssize(census.filaments);
    filament_length_ = 0;
    for (const Filament& filament : census.filaments) filament_length_ += filament.length;
  }
}

Excitation ActivationLog::take() {
  first_layer_ = 0;
  return std::exchange(excitation_, {});
}

void ActivationLog::save(State& state) const {
  state.counters["censuses"] = censuses_;
  state.numbers["filaments"] = {static_cast<double>(filaments_), filament_length_};
  tracks_.save(state);
}

void ActivationLog::restore(const State& state) {
  if (!state.counters.contains("censuses")) return;
  censuses_ = state.counter("censuses");
  tracks_.restore(state);
  if (!state.numbers.contains("filaments")) return;
  filaments_ = std::llround(state.list("filaments").at(0));
  filament_length_ = state.list("filaments").at(1);
}

}  // namespace alternans::ionic

#include "alternans/ionic/cost.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/options.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

double shortest_step(const Scales& scales, const ModelSettings& settings) {
  const Coupling coupling = coupling_on(settings.grid, settings.parameters);
  const double refinement = number(settings.options, "numerics.refine");
  return takes_uniform_steps(settings) ? uniform_step(scales, coupling, refinement)
                                       : short_step(scales, coupling, refinement);
}

Index fine_parts(const Scales& scales, const ModelSettings& settings) {
  if (!resolves_fronts(settings)) return {};
  return fine_parts_on(settings.grid, scales, coupling_on(settings.grid, settings.parameters),
                       number(settings.options, "numerics.refine"));
}

namespace {

// The times are those of docs/method/performance.md.
Cost cable_cost(const CellLayout& layout, const Scales& scales, const ModelSettings& settings) {
  const auto cells = static_cast<double>(settings.grid.points + block_cells);
  const double refine = number(settings.options, "numerics.refine");
  const double diffusion = settings.parameters.at("diffusion");
  const auto points =
      static_cast<double>(settings.grid.is_cable() ? fine_parts(scales, settings)[0] : 0);
  const double speed = (points > 0 ? 3 : 1.7) * std::sqrt(diffusion);  // [cm/ms]
  const double travel = diffusion > 0 ? settings.grid.length() / speed : 0;
  const double bcl = settings.grid.is_ring ? travel : settings.parameters.at("bcl");
  const double short_steps = 1 / shortest_step(scales, settings);  // in a millisecond
  const bool is_uniform = takes_uniform_steps(settings);
  const double front_step = points > 0 ? 1100e-9 * std::sqrt(refine) : 250e-9;  // [s]
  const double seconds = is_uniform ? 200e-9 * cells * bcl * short_steps
                                    : 14e-9 * cells * bcl * refine / scales.longest_step +
                                          front_step * (travel + 5) * short_steps;
  const double varied = settings.heterogeneity.empty() ? 0 : layout.constants * (1 + points);
  // Each point has some 530 bytes of events and results, of which 26 numbers are stored.
  const double carried = is_uniform ? 0
                                    : 3 + layout.rows.pools + layout.rows.buffered_pools +
                                          points * (2 + layout.rows.gates);
  const double levels = number(settings.options, "measure.repolarisation") > 0 ? 23 : 0;
  const double size = layout.is_generated ? layout.rows.variables() / 12.0 : 1;
  return {.seconds_per_beat = seconds * size,
          .bytes = cells * (8.0 * layout.rows.variables() + 4.0 * layout.rows.count() + 4 * varied +
                            530 + 8 * levels),
          .state_bytes = cells * 8 * (layout.rows.variables() + carried + 26 + levels),
          .beat_duration = bcl,
          .beats_in_flight = 1 + std::min(travel / bcl, cells),
          .bytes_in_flight = cells * 8 * 4};
}

/// Adds that of the band, which is some eight cells deep, in a wave of this `speed` [cm/ms].
void add_band(const CellLayout& layout, const Scales& scales, const ModelSettings& settings,
              double speed, Cost& cost) {
  const Grid& grid = settings.grid;
  const Index parts = fine_parts(scales, settings);
  const StepSizes sizes = choose_step_sizes(scales, coupling_on(grid, settings.parameters),
                                            settings.parameters.at("bcl"),
                                            number(settings.options, "numerics.refine"), parts);
  const double points =
      static_cast<double>(grid.points) * static_cast<double>(Box{{}, parts}.size());
  const double covered = 1 + 4 * grid.dx / speed;  // [ms]
  double size = layout.is_generated ? layout.rows.variables() / 6.0 : 1;
  bool has_tables = true;
  for (std::size_t k = 0; k < layout.parameters.size(); ++k) {
    if (settings.heterogeneity.contains(layout.parameters[k].name) && layout.reaches[k].curves)
      has_tables = false;
  }
  if (!has_tables) size *= 4;
  cost.seconds_per_beat += (grid.is_slab() ? 2e-9 : 1.2e-9) * size * points * covered *
                           sizes.band.steps / sizes.step(upstroke_level);
  const double in_front =
      points * std::min(1.0, 12 / static_cast<double>(std::ranges::max(grid.shape())));
  const int floats = layout.rows.count() + (settings.heterogeneity.empty() ? 0 : layout.constants);
  cost.bytes += in_front * cost.beats_in_flight * (6.0 * floats + 100);
  cost.state_bytes += in_front * (cost.beats_in_flight - 1) * 8 * layout.rows.variables();
}

// The times are those of docs/method/sheets-and-slabs.md. A front's tiles are some 15 cells deep.
Cost tissue_cost(const CellLayout& layout, const Scales& scales, const ModelSettings& settings) {
  Cost cost = cable_cost(layout, scales, settings);
  const Grid& grid = settings.grid;
  if (grid.is_cable()) return cost;
  const auto cells = static_cast<double>(grid.points);
  const auto [least, largest] = extreme_diffusion(settings.parameters);
  const double speed =
      (resolves_fronts(settings) ? 3 : 1.7) * std::pow(least * largest, 0.25);  // [cm/ms]
  const double bcl = settings.parameters.at("bcl");
  if (!takes_uniform_steps(settings)) {
    const double refine = number(settings.options, "numerics.refine");
    const Coupling coupling = coupling_on(grid, settings.parameters);
    const double long_steps = bcl / longest_long_step(scales, coupling, refine, {});
    const double in_front = 15 * grid.dx / speed;  // [ms]
    const double size = layout.is_generated ? layout.rows.variables() / 12.0 : 1;
    const double saving = grid.is_slab() ? 0.7 : 1;  // as measured
    cost.seconds_per_beat =
        saving * size * cells *
        (20e-9 * long_steps + 17e-9 * in_front / shortest_step(scales, settings));
  }
  const auto [width, height, depth] = grid.lengths();
  cost.beats_in_flight = 1 + std::min(std::hypot(width, height, depth) / speed / bcl, cells);
  // The frames of diffusion, the firings, and the measures of the waves in flight.
  cost.bytes += cells * (200 + 32 * cost.beats_in_flight);
  if (resolves_fronts(settings)) add_band(layout, scales, settings, speed, cost);
  return cost;
}

Cost population_cost(const CellLayout& layout, const Scales& scales,
                     const ModelSettings& settings) {
  constexpr double active = 1200;  // [ms] what an action potential's shorter steps add
  const auto cells = static_cast<double>(settings.grid.points + block_cells);
  const double bcl = settings.parameters.at("bcl");
  const double steps =
      (bcl + 2 * active) / longest_member_step(scales, number(settings.options, "numerics.refine"));
  const double size = layout.is_generated ? layout.rows.variables() / 12.0 : 1;
  const double stored = layout.rows.variables() + layout.rows.pools + 40;
  return {.seconds_per_beat = 14e-9 * size * cells * steps,
          .bytes = cells * (8.0 * layout.rows.variables() +
                            4.0 * (layout.rows.count() + layout.constants) + 1000),
          .state_bytes = cells * 8 * stored,
          .beat_duration = bcl};
}

}  // namespace

Cost cost(const CellLayout& layout, const Scales& scales, const ModelSettings& settings) {
  Cost cost = (settings.population ? population_cost : tissue_cost)(layout, scales, settings);
  if (settings.biomarkers.empty()) return cost;
  const double meter = static_cast<double>(settings.grid.points) * 8 *
                       (50 + 10 * static_cast<double>(settings.biomarkers.size()));
  cost.bytes += meter;
  if (settings.grid.is_coupled()) cost.state_bytes += meter;
  return cost;
}

}  // namespace alternans::ionic

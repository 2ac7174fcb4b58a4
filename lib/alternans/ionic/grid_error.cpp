#include "alternans/ionic/grid_error.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/ionic/cells/parameter_profile.hpp"
#include "alternans/ionic/front_option.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"
#include "alternans/ionic/tissue.hpp"

namespace alternans::ionic {
namespace {

constexpr double harmless_slowing = 0.01;
/// [1/ms] The least D / dx^2 at which the cells can follow all but the upstroke.
constexpr double least_resolved_coupling = 0.5;
/// The most that a parameter can change within a cell and keep the contract, as a part of its
/// value.
constexpr double harmless_change = 0.25;

/// [cm/ms] Of a wave that starts from a depolarised end, or 0 if it dies. Its lengths and times are
/// multiples of the upstroke's own.
double wave_speed(const CellCode& code, const Scales& scales, const Parameters& values, double dx,
                  bool is_resolved) {
  const double diffusion = values.at("diffusion");
  const double upstroke_length = std::sqrt(diffusion * scales.upstroke_step);
  const std::int64_t fifth = std::max<std::int64_t>(3, std::llround(25 * upstroke_length / dx));
  CableGeometry geometry(Communicator::self(), {5 * fifth, dx});
  geometry.set_diffusion(values);
  const Options front = {{"numerics.front", is_resolved ? "resolved" : "grid"}};
  Tissue tissue(code, geometry, {geometry.cable().grid(), {}, front, {}, {}});
  tissue.set(values, 1);
  std::fill_n(tissue.variables()[0].begin(), fifth, 0.0);
  Detector detector(geometry.cells(), plateau_floor);

  const double pause = 100 * scales.upstroke_step;
  for (int pauses = 0; pauses < 30; ++pauses) {
    tissue.stepper().advance(pause, {}, detector, {});
    detector.pass(pause);
    const double travel = detector.above_since(4 * fifth) - detector.above_since(2 * fifth);
    if (travel > 0) return static_cast<double>(2 * fifth) * dx / travel;
  }
  return 0;
}

std::string effect_of(double slowing) {
  return slowing == 1 ? "a wave that the continuum carries may stall or fail"
                      : fmt::format("waves are about {:.0f}% {} than in the continuum",
                                    100 * std::abs(slowing), slowing > 0 ? "slower" : "faster");
}

// The sizes of these errors are not known. They only rank them, below that of any slowing.
std::optional<GridError> error_between_cells(const ModelSettings& settings) {
  const double dx = settings.grid.dx;
  const double widest_dx = std::sqrt(settings.parameters.at("diffusion") / least_resolved_coupling);
  const char* const effect =
      "can put APD more than 0.5 ms, and calcium more than 1%, from the continuum's";
  if (dx > widest_dx) {
    return GridError{
        harmless_slowing * (1 - widest_dx / dx),
        fmt::format("the front is resolved, but cells {:g} cm apart {}. Lower cable.dx "
                    "below {:.2g} to mend that.",
                    dx, effect, 0.99 * widest_dx)};
  }
  for (const auto& [name, variation] : settings.heterogeneity) {
    const ParameterProfile profile{variation, settings.grid, settings.parameters.at(name)};
    if (profile.sharpest_change() <= harmless_change) continue;
    return GridError{harmless_slowing * dx / widest_dx,
                     fmt::format("the front is resolved, but {} changes sharply between two cells, "
                                 "which nearby {}. Halve cable.dx to see by how much.",
                                 name, effect)};
  }
  return {};
}

}  // namespace

double GridErrorEstimator::slowing(const Scales& scales, const ModelSettings& settings) {
  const double dx = settings.grid.dx;
  const double diffusion = settings.parameters.at("diffusion");
  const double upstroke_length = std::sqrt(diffusion * scales.upstroke_step);
  // So fine a grid resolves any front, and so stiff a cell would make the estimate slow.
  if (dx < upstroke_length / 2 || scales.longest_step < scales.upstroke_step / 2) return 0;
  const auto [known, is_new] = known_.try_emplace(
      {dx, diffusion, scales.upstroke_step, std::round(2 * scales.fastest_rate)});
  if (!is_new) return known->second;
  const double continuum =
      wave_speed(code_, scales, settings.parameters, std::min(dx, 5 * upstroke_length), true);
  if (continuum > 0) {
    known->second = 1 - wave_speed(code_, scales, settings.parameters, dx, false) / continuum;
  }
  return known->second;
}

// A wave along an axis is that of a cable, and the least diffusion has the thinnest front.
std::optional<GridError> GridErrorEstimator::error_of_sheet(const Scales& scales,
                                                            ModelSettings settings) {
  const auto [least, largest] = extreme_diffusion(settings.parameters);
  settings.parameters.at("diffusion") = least;
  const double part = slowing(scales, settings);
  if (!(std::abs(part) > harmless_slowing)) return {};
  return GridError{std::abs(part),
                   fmt::format("sheet.dx {:g} leaves the wavefront unresolved, so {}{}. Only a "
                               "smaller sheet.dx mends that.",
                               settings.grid.dx, least < largest ? "in the slowest direction " : "",
                               effect_of(part))};
}

std::optional<GridError> GridErrorEstimator::estimate(const Scales& scales,
                                                      const ModelSettings& settings) {
  if (settings.grid.points == 1) return {};
  if (settings.grid.is_sheet()) return error_of_sheet(scales, settings);
  if (resolves_fronts(settings)) return error_between_cells(settings);
  const double part = slowing(scales, settings);
  if (!(std::abs(part) > harmless_slowing)) return {};
  return GridError{std::abs(part),
                   fmt::format("cable.dx {:g} leaves the wavefront unresolved, so {}. Set "
                               "numerics.front to resolved to mend that.",
                               settings.grid.dx, effect_of(part))};
}

}  // namespace alternans::ionic

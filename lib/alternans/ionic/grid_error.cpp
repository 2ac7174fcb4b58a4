#include "alternans/ionic/grid_error.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/ionic/options.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"
#include "alternans/ionic/tissue.hpp"

namespace alternans::ionic {
namespace {

constexpr double harmless_slowing = 0.01;

/// [cm/ms] Of a wave that starts from a depolarised end, or 0 if it dies. Its lengths and times are
/// multiples of the upstroke's own.
double wave_speed(const CellCode& code, const Scales& scales, const Parameters& values, double dx,
                  bool is_resolved) {
  const double diffusion = values.at("diffusion");
  const double upstroke_length = std::sqrt(diffusion * scales.upstroke_step);
  const std::int64_t fifth = std::max<std::int64_t>(3, std::llround(25 * upstroke_length / dx));
  Geometry geometry(Communicator::self(), {5 * fifth, dx});
  geometry.set_diffusion(values);
  Options options = default_options(option_specs());
  options["numerics.front"] = is_resolved ? "resolved" : "grid";
  Tissue tissue(code, geometry, {geometry.grid(), {}, options, {}, {}});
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
std::optional<GridError> GridErrorEstimator::estimate(const Scales& scales,
                                                      ModelSettings settings) {
  const Grid& grid = settings.grid;
  if (!grid.is_coupled() || resolves_fronts(settings)) return {};
  const auto [least, largest] = extreme_diffusion(settings.parameters);
  settings.parameters.at("diffusion") = least;
  const double part = slowing(scales, settings);
  if (!(std::abs(part) > harmless_slowing)) return {};
  const std::string remedy = takes_uniform_steps(settings)
                                 ? "The default numerics.stepper resolves it."
                                 : "Set numerics.front to resolved to mend that.";
  return GridError{
      std::abs(part),
      fmt::format("{}.dx {:g} leaves the wavefront unresolved, so {}{}. {}", grid.section(),
                  grid.dx, least < largest ? "in the slowest direction " : "", effect_of(part),
                  remedy)};
}

}  // namespace alternans::ionic

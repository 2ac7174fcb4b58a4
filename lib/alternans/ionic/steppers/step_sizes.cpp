#include "alternans/ionic/steppers/step_sizes.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"

namespace alternans::ionic {
namespace {

// The second derivatives up to which an unrefined step of 1 ms needs no substeps.
constexpr double voltage_curvature = 1;     // [mV/ms^2]
constexpr double calcium_curvature = 0.01;  // [1/ms^2] over the concentration

}  // namespace

// The method is stable up to 2.78 over the fastest rate. That of diffusion is 4 D / dx^2.
double stable_step(const Scales& scales, double coupling) {
  return 2.4 / (4 * coupling + scales.fastest_rate);
}

double uniform_step(const Scales& scales, double coupling, double refinement) {
  return std::min(
             {scales.upstroke_step * 0.8, scales.longest_step / 4, stable_step(scales, coupling)}) /
         refinement;
}

std::int64_t steps_in(double duration, double longest) {
  return std::max<std::int64_t>(1, std::llround(std::ceil(duration / longest - 1e-9)));
}

double StepSizes::step(Level level) const {
  if (level == front_level) return long_step / front_steps;
  if (level == upstroke_level) return long_step / (2 * front_steps * upstroke_steps);
  return long_step / (1 << level);
}

LevelSteps StepSizes::level_steps() const {
  LevelSteps steps;
  for (int level = 0; level < levels; ++level) {
    steps[level] = static_cast<float>(step(static_cast<Level>(level)));
  }
  return steps;
}

StepSizes choose_step_sizes(const Scales& scales, double coupling, double duration,
                            double refinement) {
  // A single cell has no neighbours to damp its errors, and costs next to nothing.
  if (coupling == 0) refinement *= 4;
  const auto parts = [](double whole, double longest) {
    return static_cast<int>(steps_in(whole, longest));
  };
  StepSizes sizes;
  const double longest = scales.longest_step / refinement;
  sizes.long_steps =
      steps_in(duration, std::min(longest, longest_stencil_step(coupling) / refinement));
  sizes.long_step = duration / static_cast<double>(sizes.long_steps);
  sizes.pool_steps = parts(sizes.long_step, longest / (1 << release_level));

  // With little load from its neighbours, a cell's upstroke is sharper.
  const double upstroke = scales.upstroke_step / refinement * (coupling < 1 ? 2 / 3.0 : 1);
  const int pool_halves = 2 * sizes.pool_steps;
  sizes.front_steps = pool_halves * parts(sizes.long_step / pool_halves, 2 * upstroke);
  sizes.upstroke_steps = parts(sizes.step(front_level) / 2,
                               std::min(upstroke, stable_step(scales, coupling) / refinement));

  // A wave's speed is below about sqrt(D rate / 3), where the rate is that of the upstroke. If the
  // margin shrank with the steps, the error at a window's ends would not.
  const double unrefined = sizes.long_step * refinement;
  const double travel = std::sqrt(coupling * std::max(scales.fastest_rate, 16.0) / 3) * unrefined;
  sizes.margin = std::min<std::ptrdiff_t>(block_cells, std::llround(travel + 0.4));

  const double weight = unrefined * refinement;
  sizes.control = {static_cast<float>(weight / voltage_curvature),
                   static_cast<float>(weight / calcium_curvature)};
  return sizes;
}

}  // namespace alternans::ionic

#include "alternans/ionic/steppers/step_sizes.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"

namespace alternans::ionic {
namespace {

// The second derivatives up to which an unrefined step of 1 ms needs no substeps.
constexpr double voltage_curvature = 1;     // [mV/ms^2]
constexpr double calcium_curvature = 0.01;  // [1/ms^2] over the concentration

// A step beyond these is taken again. The pools take few steps in a wavefront, so there they may
// err more in each. docs/method/validation.md has the errors that they leave.
constexpr Tolerances quiet_tolerances = {.per_pool_miss = 1 / 0.02,
                                         .floor = 0.1,
                                         .concentration_floor = 0.001,
                                         .per_voltage_miss = 1 / 4.0,
                                         .per_voltage_move = 1 / 16.0};
constexpr PoolTolerances front_tolerances = {.step = {1 / 0.1, 0.2, 0.2},
                                             .substep = {1 / 0.05, 0.1, 0.1}};
constexpr Tolerances runge_kutta_tolerances = {1 / 0.005, 0.1, 0.1, 1 / 2.0};

// A resolved front's scales follow from the upstroke's step t: its length is sqrt(D t), and its
// speed sqrt(D / t). The errors that these fractions leave are in docs/method/validation.md.
constexpr double fine_spacing = 0.8;   // of that length
constexpr double fastest_front = 0.6;  // of that speed

// A band's steps in units of t, and the rates beyond which it covers a well coupled cell.
constexpr double band_step = 0.25;
constexpr double band_slow_step = 4;
constexpr double sharp_diffusion = 20;  // [mV/ms]
constexpr double uneven_voltage = 0.1;  // [mV]
constexpr double steep_foot = 40;       // [mV^2/ms]

/// No neighbour damps a member's errors, and no trial is made of its constants.
constexpr double member_refinement = 2;

constexpr double widest_heat_kernel = 1.7;  // [points^2] the most variance that stays accurate
constexpr double diffusion_margin = 3;      // [standard deviations] of a long step's diffusion

/// A miss goes as the square of the step, and the voltage's move as the step itself.
Tolerances refined(const Tolerances& usual, double refinement) {
  constexpr double finest = 16;  // beyond which rounding would swamp the estimates
  const auto factor = static_cast<float>(std::min(refinement, finest));
  return {usual.per_pool_miss * factor * factor, usual.floor, usual.concentration_floor,
          usual.per_voltage_miss * factor * factor, usual.per_voltage_move * factor};
}

/// A single cell has no neighbours to damp its errors, and costs next to nothing.
double own_refinement(const Coupling& coupling, double refinement) {
  return coupling.strongest == 0 ? 4 * refinement : refinement;
}

int fewest_steps(double whole, double longest) {
  return static_cast<int>(steps_in(whole, longest));
}

int pool_steps_in(double long_step, const Scales& scales, double refinement) {
  return fewest_steps(
      long_step,
      std::min(scales.longest_step / (1 << release_level), scales.pool_step) / refinement);
}

void plan_control(double refinement, StepSizes& sizes) {
  const double weight = sizes.long_step * refinement * refinement;
  sizes.control = {static_cast<float>(weight / voltage_curvature),
                   static_cast<float>(weight / calcium_curvature)};
  sizes.control.quiet = sizes.control.quiet_substep = refined(quiet_tolerances, refinement);
  sizes.control.front = {refined(front_tolerances.step, refinement),
                         refined(front_tolerances.substep, refinement)};
  while (sizes.control.level_in_release < finest_quiet_level &&
         1 << sizes.control.level_in_release < sizes.pool_steps) {
    ++sizes.control.level_in_release;
  }
}

void plan_cells_in_windows(const Scales& scales, const Coupling& coupling, double upstroke,
                           double refinement, StepSizes& sizes) {
  const int pool_halves = 2 * sizes.pool_steps;
  sizes.front_steps = pool_halves * fewest_steps(sizes.long_step / pool_halves, 2 * upstroke);
  sizes.upstroke_steps = fewest_steps(
      sizes.step(front_level) / 2, std::min(upstroke, stable_step(scales, coupling) / refinement));
}

void plan_grid_windows(const Scales& scales, const Coupling& coupling, double refinement,
                       StepSizes& sizes) {
  // With little load from its neighbours, a cell's upstroke is sharper.
  const double upstroke = scales.upstroke_step / refinement * (coupling.weakest < 1 ? 2 / 3.0 : 1);
  plan_cells_in_windows(scales, coupling, upstroke, refinement, sizes);

  // A wave's speed is below about sqrt(D rate / 3), where the rate is that of the upstroke. If the
  // margin shrank with the steps, the error at a window's ends would not.
  const double travel = std::sqrt(coupling.strongest * std::max(scales.fastest_rate, 16.0) / 3) *
                        sizes.long_step * refinement;
  sizes.margin.fill(std::min<std::int64_t>(block_cells, std::llround(travel + 0.4)));
}

/// [cells/ms]
double resolved_speed(const Scales& scales, double coupling) {
  return fastest_front * std::sqrt(coupling / scales.upstroke_step);
}

void plan_fine_windows(const Scales& scales, double coupling, double refinement, StepSizes& sizes) {
  const double points = sizes.subdivisions;
  const double upstroke =
      std::min(std::min(scales.upstroke_step * fine_step, stable_step(scales, 0)) / refinement,
               widest_heat_kernel / (coupling * points * points));
  // Calm points take their pool steps from the tables of the quiet levels.
  sizes.pool_steps = static_cast<int>(std::bit_ceil(static_cast<unsigned>(sizes.pool_steps)));
  const int pool_halves = 2 * sizes.pool_steps;
  sizes.front_steps = pool_halves * fewest_steps(sizes.long_step / pool_halves, 2 * upstroke);
  sizes.upstroke_steps = 1;

  // The margin holds the front's travel, and keeps the quiet cells' diffusion from feeling it.
  const double unrefined = sizes.long_step * refinement;
  const double margin = std::max(resolved_speed(scales, coupling) * unrefined,
                                 diffusion_margin * std::sqrt(2 * coupling * unrefined));
  sizes.fine_margin = std::llround((margin + 0.5) * points);
  sizes.fine_travel = static_cast<int>(
      std::ceil(resolved_speed(scales, coupling) * points * unrefined / sizes.pool_steps));
  sizes.margin = {(sizes.fine_margin + sizes.subdivisions - 1) / sizes.subdivisions};
}

void plan_band(const Scales& scales, const Coupling& coupling, double refinement,
               StepSizes& sizes) {
  // The slow currents take their steps from the tables of the quiet levels.
  sizes.pool_steps = static_cast<int>(std::bit_ceil(static_cast<unsigned>(sizes.pool_steps)));
  const double upstroke = scales.upstroke_step / refinement;
  plan_cells_in_windows(scales, coupling, upstroke, refinement, sizes);
  BandSizes& band = sizes.band;
  // The splitting errs most where strong fibres meet an edge obliquely.
  const bool is_skewed = coupling.is_oblique(0) && coupling.strongest > 3 * coupling.weakest;
  band.steps =
      fewest_steps(sizes.step(upstroke_level),
                   std::min(band_step * (is_skewed ? 0.8 : 1) * upstroke * scales.front_breadth,
                            stable_step(scales, 0) / 2));
  const auto slow_steps = std::bit_ceil(
      static_cast<unsigned>(fewest_steps(sizes.long_step, band_slow_step * upstroke)));
  band.moves = std::clamp(static_cast<int>(slow_steps / 2), 1,
                          std::min(sizes.pool_steps, 1 << (finest_quiet_level - 1)));
  band.slow_level = static_cast<Level>(std::bit_width(static_cast<unsigned>(band.moves)));
  const double unrefined = sizes.long_step * refinement;
  for (int axis = 0; axis < 3; ++axis) {
    const double travel = resolved_speed(scales, coupling.along[axis]) * unrefined;
    band.margin[axis] = std::llround(std::ceil(travel / band.moves));
    sizes.margin[axis] = std::llround(std::ceil(travel)) + band.margin[axis];
  }
  const double scale = std::min(coupling.weakest, 1.0) / refinement;
  band.sharp_diffusion = static_cast<float>(sharp_diffusion * scale);
  // Its error must fall as fast as that of halved steps, or a trial would go on refining.
  band.uneven_voltage =
      static_cast<float>(uneven_voltage / (refinement * std::min(refinement, 2.0)));
  band.steep_foot = static_cast<float>(steep_foot * scale);
}

}  // namespace

// The method is stable up to 2.78 over the fastest rate.
double stable_step(const Scales& scales, const Coupling& coupling) {
  return 2.4 / (coupling.fastest_decay + scales.fastest_rate);
}

double short_step(const Scales& scales, const Coupling& coupling, double refinement) {
  return std::min({scales.upstroke_step * 0.8, scales.longest_step / 4, scales.pool_step,
                   stable_step(scales, coupling)}) /
         refinement;
}

double uniform_step(Scales scales, const Coupling& coupling, double refinement) {
  scales.fastest_rate = std::max(scales.fastest_rate, scales.stiffest_rate);
  return short_step(scales, coupling, refinement);
}

Tolerances uniform_tolerances(double refinement) {
  return refined(runge_kutta_tolerances, std::min(refinement, 4.0));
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

std::vector<Substep> front_schedule(const StepSizes& sizes, double stimulus_left) {
  const auto left = static_cast<float>(stimulus_left / sizes.step(upstroke_level));
  // Of the step of this `number`, among those that are `length` upstroke steps long.
  const auto stimulated = [&](int length, int number) {
    return std::clamp(left / static_cast<float>(length) - static_cast<float>(number), 0.0F, 1.0F);
  };
  const int in_front_step = 2 * sizes.upstroke_steps;
  const int in_pool_step = sizes.front_steps / sizes.pool_steps;
  std::vector<Substep> schedule = {{Substep::start}};
  for (int done = 0; done < sizes.front_steps; ++done) {
    const int first = done * in_front_step;
    if (done % in_pool_step == 0) schedule.push_back({Substep::margin, stimulated(1, first)});
    for (int part = 0; part < in_front_step; ++part) {
      if (part == sizes.upstroke_steps) schedule.push_back({Substep::slow_currents});
      schedule.push_back({Substep::upstroke, stimulated(1, first + part)});
    }
    schedule.push_back({Substep::sample, 0, done});
    if ((done + 1) % in_pool_step != in_pool_step / 2) continue;
    schedule.push_back(
        {Substep::pools, stimulated(in_front_step * in_pool_step, done / in_pool_step)});
  }
  schedule.push_back({Substep::finish});
  return schedule;
}

Index fine_parts_on(const Grid& grid, const Scales& scales, const Coupling& coupling,
                    double refinement) {
  const auto needed = [&](int axis, double spacing) {
    const double parts =
        1 / (spacing * std::sqrt(coupling.sharpest[axis] * scales.upstroke_step / refinement));
    return static_cast<std::int64_t>(std::ceil(std::fmin(parts, 1e9)));
  };
  if (grid.is_cable()) return {needed(0, fine_spacing)};
  Index parts;
  for (int axis = 0; axis < 3; ++axis)
    parts[axis] =
        grid.shape()[axis] > 1 ? 2 * needed(axis, 2 * band_spacing * scales.front_breadth) : 1;
  return parts;
}

double longest_long_step(const Scales& scales, const Coupling& coupling, double refinement,
                         const Index& fine_parts) {
  double longest = std::min(scales.longest_step, longest_stencil_step(coupling.strongest));
  // A window's margin must lie within one block, and its pool step be that of a quiet level.
  if (fine_parts[0] > 0) {
    longest = std::min({longest, (block_cells - 2) / resolved_speed(scales, coupling.strongest),
                        scales.pool_step * (1 << finest_quiet_level)});
  }
  return longest / own_refinement(coupling, refinement);
}

StepSizes choose_step_sizes(const Scales& scales, const Coupling& coupling, double duration,
                            double refinement, const Index& fine_parts) {
  StepSizes sizes;
  sizes.long_steps =
      steps_in(duration, longest_long_step(scales, coupling, refinement, fine_parts));
  refinement = own_refinement(coupling, refinement);
  sizes.long_step = duration / static_cast<double>(sizes.long_steps);
  sizes.pool_steps = pool_steps_in(sizes.long_step, scales, refinement);
  if (fine_parts[1] > 0) {
    sizes.band.parts = fine_parts;
    plan_band(scales, coupling, refinement, sizes);
  } else if (fine_parts[0] > 0) {
    sizes.subdivisions = static_cast<int>(fine_parts[0]);
    plan_fine_windows(scales, coupling.strongest, refinement, sizes);
  } else {
    plan_grid_windows(scales, coupling, refinement, sizes);
  }

  plan_control(refinement, sizes);
  return sizes;
}

double longest_member_step(const Scales& scales, double refinement) {
  return 2 * scales.longest_step / refinement;
}

int halvings_in_release(const Scales& scales) {
  const auto steps = static_cast<unsigned>(
      pool_steps_in(longest_member_step(scales, 1), scales, member_refinement));
  return std::max(1, static_cast<int>(std::bit_width(steps - 1)) - finest_quiet_level);
}

StepSizes member_step_sizes(const Scales& scales, double duration, std::int64_t long_steps,
                            double refinement) {
  StepSizes sizes;
  sizes.long_steps = long_steps;
  sizes.long_step = duration / static_cast<double>(long_steps);
  sizes.pool_steps = pool_steps_in(sizes.long_step, scales, refinement * member_refinement);
  plan_grid_windows(scales, 0, refinement, sizes);
  plan_control(refinement * member_refinement, sizes);
  // An overloaded store magnifies the errors of its sudden release, and only that needs substeps.
  sizes.control.quiet_substep = refined(quiet_tolerances, 4 * refinement * member_refinement);
  return sizes;
}

}  // namespace alternans::ionic

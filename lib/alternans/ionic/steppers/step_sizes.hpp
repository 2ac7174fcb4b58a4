#pragma once

#include <cstdint>
#include <vector>

#include "alternans/ionic/cells/cell_terms.hpp"
#include "alternans/ionic/geometry/coupling.hpp"
#include "alternans/ionic/kernels/arguments.hpp"

// All choices of a step's length. `refinement` divides the steps.
namespace alternans::ionic {

/// [ms] The longest step at which the classical Runge-Kutta method is safely stable.
double stable_step(const Scales& scales, const Coupling& coupling);

/// [ms] The longest step that suits an upstroke.
double short_step(const Scales& scales, const Coupling& coupling, double refinement);

/// [ms] The longest step of the uniform stepper, which must follow the stiff pools too.
double uniform_step(Scales scales, const Coupling& coupling, double refinement);

Tolerances uniform_tolerances(double refinement);

/// The fewest equal steps, none above `longest`, that fill `duration`.
std::int64_t steps_in(double duration, double longest);

/// A resolved front's step, as a part of the upstroke's on the grid.
inline constexpr double fine_step = 0.8;

/// The most fine points to a cell that an input may ask for.
inline constexpr double most_fine_points = 1000;

/// The least number of fine points to a cell that resolves its upstroke, before it is rounded up.
/// `coupling` [1/ms] is D / dx^2.
double fine_points_per_cell(const Scales& scales, double coupling, double refinement);

/// The multirate stepper's steps in one span of time.
struct StepSizes {
  std::int64_t long_steps = 0;     // in the span
  double long_step = 0;            // [ms]
  int pool_steps = 0;              // in a long step, near a wavefront
  int front_steps = 0;             // in a long step
  int upstroke_steps = 0;          // in half a front step
  std::ptrdiff_t margin = 0;       // the cells on each side of a rising one that take short steps
  int subdivisions = 0;            // the fine points of a cell, or 0 if the front is on the grid
  std::ptrdiff_t fine_margin = 0;  // the margin in those points
  int fine_travel = 0;             // the most of them that a front passes in a pool step
  StepControl control;

  double step(Level level) const;
  LevelSteps level_steps() const;
};

/// The parts of a wavefront's long step, in which the stimulus lasts for `stimulus_left` [ms].
/// Three kinds are split symmetrically, after Strang (1968, SIAM J. Numer. Anal. 5, 506):
///  - the upstroke: diffusion, the sodium current and its fast gates, in fourth-order steps;
///  - the other gates and currents, in midpoint steps, after each of which the voltage is sampled;
///  - the pools, in longer midpoint steps, before each of which a window may narrow its margin.
std::vector<Substep> front_schedule(const StepSizes& sizes, double stimulus_left);

/// [ms] `subdivisions` is 0 if the front is on the grid.
double longest_long_step(const Scales& scales, const Coupling& coupling, double refinement,
                         int subdivisions);
StepSizes choose_step_sizes(const Scales& scales, const Coupling& coupling, double duration,
                            double refinement, int subdivisions);

}  // namespace alternans::ionic

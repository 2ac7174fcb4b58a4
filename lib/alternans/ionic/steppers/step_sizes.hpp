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

/// The widest spacing of a band's points, as a part of sqrt(D t), where t is that step.
inline constexpr double band_spacing = 0.85;

/// The most fine points to a cell, along an axis, that an input may ask for.
inline constexpr std::int64_t most_fine_points = 1000;

/// The fewest fine points to a cell, along each axis, that resolve its upstroke. A cable has 0
/// along the others. If the front is on the grid, such an Index is all 0.
Index fine_parts_on(const Grid& grid, const Scales& scales, const Coupling& coupling,
                    double refinement);

/// The band of fine points in a sheet or a slab.
struct BandSizes {
  Index parts = {};
  int steps = 0;                  // in one of the upstroke's
  Level slow_level = long_level;  // of its slow currents
  int moves = 0;                  // in a long step; its pools take a step between every two
  Index margin = {};              // the cells that it covers on each side of one that needs it
  float sharp_diffusion = 0;      // [mV/ms] beyond which a cell does
  float steep_foot = 0;      // [mV^2/ms] the same for 2 D |grad V|^2 in one that has yet to fire
  float uneven_voltage = 0;  // [mV] the same for its voltage less the mean of its points
};

/// The multirate stepper's steps in one span of time.
struct StepSizes {
  std::int64_t long_steps = 0;  // in the span
  double long_step = 0;         // [ms]
  int pool_steps = 0;           // in a long step, near a wavefront
  int front_steps = 0;          // in a long step
  int upstroke_steps = 0;       // in half a front step
  Index margin = {};            // the cells on each side of a rising one that take short steps
  BandSizes band;
  int subdivisions = 0;  // the fine points of a cable's cell, or 0 if the front is on the grid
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

/// [ms]
double longest_long_step(const Scales& scales, const Coupling& coupling, double refinement,
                         const Index& fine_parts);
StepSizes choose_step_sizes(const Scales& scales, const Coupling& coupling, double duration,
                            double refinement, const Index& fine_parts);

/// [ms] The long step in a population, which its blocks take whole only while they lie still.
double longest_member_step(const Scales& scales, double refinement);
/// How often that must be halved for its substeps to follow a release of calcium.
int halvings_in_release(const Scales& scales);
StepSizes member_step_sizes(const Scales& scales, double duration, std::int64_t long_steps,
                            double refinement);

}  // namespace alternans::ionic

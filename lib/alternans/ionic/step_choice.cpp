#include "alternans/ionic/step_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "alternans/ionic/options.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"
#include "alternans/ionic/tissue.hpp"

namespace alternans::ionic {
namespace {

// Long enough for a front's window to leave the stimulus, and for quiet blocks to lie beside it.
constexpr std::int64_t trial_points = 64;
constexpr std::ptrdiff_t timed_from = 16;
constexpr std::ptrdiff_t timed_to = 52;
constexpr double trial_diffusion = 5e-4;  // [cm^2/ms]

constexpr ChosenSteps shortest_steps = {0.125, 0.008, 0.008};
/// Of the contract. It leaves room for other constants, with which a single cell has no trial.
constexpr double single_cell_error = 0.05;

/// None at all if a cell diverged. They are timed from the first stimulus.
Responses pace_from_start(const CellModel& cell, const Grid& grid, const ConvergedBeats& protocol,
                          double refinement) {
  Geometry geometry(Communicator::self(), grid);
  geometry.set_diffusion({{"diffusion", trial_diffusion}});
  Options options = default_options(option_specs());
  if (!grid.is_cable()) options["numerics.front"] = "resolved";
  Tissue tissue(cell.code(own_instructions()), geometry, {grid, {}, options, {}, {}});
  Parameters parameters = default_parameters(cell.names.parameters);
  parameters["diffusion"] = trial_diffusion;
  tissue.set(parameters, refinement);
  Detector detector(geometry.order(), protocol.threshold);
  const std::array stimulus = {Stimulus{{1, protocol.amplitude, Region::strip(0.1)}}};
  for (int beat = 0; beat < protocol.beats; ++beat) {
    tissue.stepper().advance(protocol.bcl, stimulus, detector, {});
    detector.pass(protocol.bcl);
    if (tissue.variables().first_diverged()) return {};
  }
  Responses all(geometry.cells());
  const EventLog log = detector.take_log();
  for (std::ptrdiff_t k = 0; k < geometry.cells(); ++k) {
    log.each_of(k, [&](const ActionPotential& potential) {
      const double activation = potential.activation + protocol.beats * protocol.bcl;
      // A cell may start above the threshold.
      if (activation < protocol.bcl / 2 || potential.is(ActionPotential::ongoing)) return;
      all[k].push_back({activation, potential.duration(), potential.calcium_peak});
    });
  }
  return all;
}

/// [ms] Of each wave that crosses the timed stretch.
std::vector<double> travel_times(const Responses& responses) {
  std::vector<double> times(std::min(responses[timed_from].size(), responses[timed_to].size()));
  for (std::size_t k = 0; k < times.size(); ++k) {
    times[k] = responses[timed_to][k].activation - responses[timed_from][k].activation;
  }
  return times;
}

struct CableTrial {
  Grid grid;
  ConvergedBeats protocol;
  Responses truth;
};

// A wave that is about to fail magnifies every error, and says nothing of the steps. A longer rest
// and a finer grid both help it.
CableTrial find_safe_trial(const CellModel& cell, const ConvergedBeats& converged) {
  CableTrial trial;
  for (const auto& [rest, dx] : {std::pair{1, 0.02}, {2, 0.02}, {2, 0.01}}) {
    trial = {{trial_points, dx}, converged, {}};
    trial.protocol.bcl *= rest;
    trial.truth = pace_from_start(cell, trial.grid, trial.protocol, 2);
    if (trial.truth.empty()) break;
    const std::vector<double> times = travel_times(trial.truth);
    if (std::ssize(times) == converged.beats - 1 &&
        std::ranges::max(times) < 1.05 * std::ranges::min(times)) {
      break;
    }
  }
  return trial;
}

double worst_difference(const std::vector<Response>& found, const std::vector<Response>& truth) {
  if (found.size() != truth.size()) return infinity;
  double worst = 0;
  for (std::size_t k = 0; k < truth.size(); ++k) {
    if (std::isnan(found[k].duration - truth[k].duration +
                   found[k].calcium_peak / truth[k].calcium_peak))
      return infinity;
    worst = std::max(worst, error_of(found[k], truth[k], grid_tolerance));
  }
  return worst;
}

double worst_difference(const Responses& found, const Responses& truth) {
  if (found.size() != truth.size()) return infinity;
  double worst = 0;
  for (std::size_t k = 0; k < truth.size(); ++k) {
    worst = std::max(worst, worst_difference(found[k], truth[k]));
  }
  if (worst == infinity) return worst;
  // The drift to come is taken to last twice as long as the trial.
  worst += 2 * calcium_drift(found, truth, 0, SIZE_MAX) / grid_tolerance;
  const std::vector<double> times = travel_times(found);
  const std::vector<double> true_times = travel_times(truth);
  for (std::size_t k = 0; k < times.size(); ++k) {
    worst = std::max(worst, std::abs(times[k] / true_times[k] - 1) / grid_tolerance);
  }
  return worst;
}

/// Those of a cell's equations in a beat of the default cable: at rest and on the plateau, in its
/// release, and at the fine points of its upstroke.
double evaluations(const CellModel& cell) {
  constexpr double beat = 500;     // [ms]
  constexpr double upstroke = 25;  // [ms] for all of a cell's fine points together
  const CellCode code = cell.code(own_instructions());
  std::vector<double> constants = code.constants_for(default_parameters(cell.names.parameters));
  const Coupling coupling = coupling_on({trial_points, 0.02}, {{"diffusion", trial_diffusion}});
  const StepSizes sizes = choose_step_sizes(code.derive(constants), coupling, beat, 1, {1});
  const double in_release = std::ldexp(StepControl::release_time, sizes.control.level_in_release);
  return (beat + in_release + upstroke * (sizes.pool_steps + sizes.front_steps)) / sizes.long_step;
}

std::vector<ChosenSteps> cheapest_first(CellModel cell, double upstroke) {
  // Some long steps hold a whole number of a resolved front's steps, and so waste none.
  std::vector<double> lengths;
  for (int k = 0; k <= 6; ++k) lengths.push_back(std::exp2(-k / 2.0));
  for (const int count : {16, 32, 48, 64}) lengths.push_back(0.999 * count * fine_step * upstroke);
  std::vector<ChosenSteps> all;
  for (const double longest : lengths) {
    if (longest > 1 || longest < shortest_steps.longest) continue;
    for (int parts = 1 << release_level; longest / parts > 0.9 * shortest_steps.pool; parts *= 2) {
      all.push_back({longest, upstroke, longest / parts});
    }
  }
  std::ranges::stable_sort(all, {}, [&](const ChosenSteps& steps) {
    cell.steps = steps;
    return evaluations(cell);
  });
  return all;
}

// A sodium current that takes time to activate gives a smooth front, which needs fewer fine points.
// Each trial has its points as far apart as that breadth allows.
ChosenSteps with_broadest_front(CellModel cell, ChosenSteps steps, const ConvergedBeats& protocol) {
  constexpr double allowed = 0.3 * resolved_tolerance / grid_tolerance;
  for (const double breadth : {1.8, 1.4}) {
    const double spacing = band_spacing * breadth * std::sqrt(trial_diffusion * steps.upstroke);
    const auto pace_with = [&](double front_breadth) {
      steps.front_breadth = front_breadth;
      cell.steps = steps;
      return pace_from_start(cell, Grid::of({trial_points, 1, 1}, 3.99 * spacing, 2), protocol, 1);
    };
    const Responses truth = pace_with(0.8);
    if (truth.empty() || travel_times(truth).empty()) break;
    if (worst_difference(pace_with(breadth), truth) <= allowed) return steps;
  }
  steps.front_breadth = 1;
  return steps;
}

}  // namespace

// The upstroke's step comes first, since it also sets the spacing of a resolved front.
std::optional<ChosenSteps> choose_steps(CellModel cell, const ConvergedBeats& converged) {
  std::vector<double> constants =
      cell.code(own_instructions()).constants_for(default_parameters(cell.names.parameters));
  const double longest_upstroke = cell.code(own_instructions()).derive(constants).upstroke_step;
  const auto cell_error = [&](const ChosenSteps& steps) {
    cell.steps = steps;
    const Responses alone = pace_from_start(cell, {1, 1}, converged, 1);
    return alone.empty() ? infinity : worst_difference(alone[0], converged.responses);
  };
  const double cell_floor = cell_error(shortest_steps);
  if (cell_floor > tolerated_error) {
    for (const double part : {0.5, 0.25, 0.125}) {
      const auto [longest, upstroke, pool, breadth] = shortest_steps;
      const ChosenSteps slower = {part * longest, part * upstroke, part * pool};
      if (cell_error(slower) <= tolerated_error) return slower;
    }
    return {};
  }

  // A cell may be sound alone, though it starts no wave here. Each run's own trial then decides.
  const CableTrial cable = find_safe_trial(cell, converged);
  const auto cable_error = [&](const ChosenSteps& steps) {
    cell.steps = steps;
    if (cable.truth.empty()) return 0.0;
    return worst_difference(pace_from_start(cell, cable.grid, cable.protocol, 1), cable.truth);
  };
  // Longer steps cannot mend an error that the shortest have, but neither need they be blamed.
  const double cable_floor = cable_error(shortest_steps);
  const auto passes = [&](const ChosenSteps& steps, double allowed) {
    return cell_error(steps) <= std::max(single_cell_error, 1.2 * cell_floor) &&
           cable_error(steps) <= std::max(allowed, 1.2 * cable_floor);
  };

  ChosenSteps careful = {shortest_steps.longest, longest_upstroke, shortest_steps.pool};
  while (careful.upstroke > shortest_steps.upstroke && !passes(careful, tolerated_error / 2)) {
    careful.upstroke /= std::numbers::sqrt2;
  }
  std::vector<ChosenSteps> failed;
  for (const ChosenSteps& steps : cheapest_first(cell, careful.upstroke)) {
    // Steps that are longer than some that failed could pass only by errors that cancel.
    const auto is_shorter = [&](const ChosenSteps& other) {
      return other.longest <= steps.longest && other.pool <= steps.pool;
    };
    if (std::ranges::any_of(failed, is_shorter)) continue;
    if (passes(steps, tolerated_error)) return with_broadest_front(cell, steps, cable.protocol);
    failed.push_back(steps);
  }
  return with_broadest_front(cell, careful, cable.protocol);
}

}  // namespace alternans::ionic

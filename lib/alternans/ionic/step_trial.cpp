#include "alternans/ionic/step_trial.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/geometry/coupling.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {
namespace {

constexpr double wanted_error = 0.25;  // of the contract, at which a refinement aims
/// Beyond this, the dynamics magnify every error, and shorter steps would gain only a few beats.
constexpr double most_refinement = 6;
/// Of the contract. Near a block, two bands differ by half of it for what they cover alone.
constexpr double tolerated_in_refined_band = 0.8;

constexpr double proven_coupling = 0.3;  // [1/ms] the least D / dx^2
constexpr double proven_charge = 1000;   // [mV] the most of a stimulus

constexpr double least_proven_percentage = 70;

constexpr std::size_t trial_beats = StepTrial::beats;
constexpr double moved_part = 0.1;          // of a concentration, which can double a steep release
constexpr double longest_bcl = 2000;        // [ms] a longer rest adds no error
constexpr double longest_stimulated = 0.2;  // [cm]
constexpr double conducting_length = 0.5;   // [cm] beyond the stimulus

/// The beats before any failure.
Responses pace_trial(Model& model) {
  Responses cells(model.domain().local_points());
  try {
    // A wave that never ends would hold back all results.
    for (std::size_t paced = 0; cells[0].size() < trial_beats && paced < 10 * trial_beats;
         ++paced) {
      model.advance(nullptr);
      while (model.next_result()) {
        for (std::size_t k = 0; k < cells.size(); ++k) {
          cells[k].push_back(
              {model.field("activation")[k], model.field("apd")[k], model.field("ca_peak")[k]});
        }
      }
    }
  } catch (const SimulationFailure&) {
    return cells;
  }
  return cells;
}

double difference(const Responses& coarse, const Responses& fine, std::size_t beat,
                  double tolerance) {
  // Tissue that beats by itself may fire everywhere at once.
  constexpr double least_travel = 1;  // [ms]
  const double travel = fine.back()[beat].activation;
  double worst = std::abs(coarse.back()[beat].activation - travel) /
                 std::max(std::abs(travel), least_travel) / tolerance;
  for (std::size_t cell = 0; cell < fine.size(); ++cell) {
    worst = std::max(worst, error_of(coarse[cell][beat], fine[cell][beat], tolerance));
  }
  return worst;
}

}  // namespace

StepTrial::StepTrial(const Communicator& ranks, ModelSettings settings, Parameters defaults,
                     CellLayout layout, MakeModel make_model)
    : share_(ranks, {settings.grid.points}),
      settings_(std::move(settings)),
      defaults_(std::move(defaults)),
      layout_(std::move(layout)),
      make_model_(std::move(make_model)) {
  for (const char* name : irregular_pacing) defaults_.erase(name);  // a trial is paced regularly
}

double StepTrial::refinement_for(const Parameters& parameters) {
  double most = 1;
  for (Parameters& extreme : extremes_of(parameters)) {
    std::erase_if(extreme, [&](const auto& entry) { return !defaults_.contains(entry.first); });
    for (const char* name : calcium_scatter) extreme[name] = 0;
    for (const double diffusion : extreme_diffusion(parameters)) {
      extreme.at("diffusion") = diffusion;
      if (is_proven(extreme)) continue;
      const auto [known, is_new] = refinements_.try_emplace(rounded(extreme));
      if (is_new) known->second = find_refinement(known->first);
      most = std::max(most, known->second);
    }
  }
  return most;
}

// An error may not yet fall as the square of the step, so each refinement is tried in its turn.
// A band's cost goes as the square of the refinement or more, so there none is passed over.
double StepTrial::find_refinement(const Parameters& parameters) const {
  const bool has_band = resolves_fronts(settings_) && !settings_.grid.is_cable();
  Trials trials;
  double refinement = 1;
  while (refinement < most_refinement) {
    const double error = estimate_error(parameters, refinement, trials);
    if (error <= (has_band && refinement > 1 ? tolerated_in_refined_band : tolerated_error)) break;
    refinement =
        has_band ? refinement + 1 : std::ceil(refinement * std::sqrt(error / wanted_error));
  }
  return std::min(refinement, most_refinement);
}

bool StepTrial::follow(std::vector<double> variables) {
  for (int pool = 0; pool < layout_.rows.pools; ++pool) {
    const int k = layout_.rows.pool(pool);
    const double before = start_.empty() ? layout_.variables[k].start : start_[k];
    const PoolScale& scale = layout_.pool_scales[pool];
    const double allowed = moved_part * (std::abs(before) + moved_part * scale.size);
    if (!scale.is_concentration || !(std::abs(variables[k] - before) > allowed)) continue;
    start_ = std::move(variables);
    refinements_.clear();
    return true;
  }
  return false;
}

void StepTrial::save(State& state) const {
  if (!start_.empty()) state.numbers["trial_start"] = start_;
}

void StepTrial::restore(const State& state) {
  const auto found = state.numbers.find("trial_start");
  const std::vector<double> start =
      found == state.numbers.end() ? decltype(start_){} : found->second;
  if (std::exchange(start_, start) != start) refinements_.clear();
}

// With each varied parameter at its lowest, and with each at its highest.
std::vector<Parameters> StepTrial::extremes_of(const Parameters& parameters) const {
  if (settings_.heterogeneity.empty()) return {parameters};
  std::vector<Parameters> extremes(2, parameters);
  for (const auto& [name, variation] : settings_.heterogeneity) {
    double lowest = infinity;
    double highest = -infinity;
    for (std::int64_t point = share_.begin(); point < share_.end(); ++point) {
      const double value = variation(parameters.at(name), point, settings_.grid.position(point));
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
    extremes[0][name] = share_.ranks().min(lowest);
    extremes[1][name] = share_.ranks().max(highest);
  }
  return extremes;
}

bool StepTrial::is_proven(const Parameters& parameters) const {
  const double coupling = coupling_on(settings_.grid, parameters).weakest;
  // Near the top of the plateau, the voltage may only graze the threshold.
  const double percentage = number(settings_.options, "measure.repolarisation");
  const bool may_graze = percentage > 0
                             ? percentage < least_proven_percentage
                             : number(settings_.options, "measure.threshold") > plateau_floor;
  if (may_graze || pulse_of(settings_).charge() > proven_charge) return false;
  if (settings_.grid.points == 1) return true;  // its own error control is enough
  if (!layout_.proven || coupling < proven_coupling) return false;
  return std::ranges::all_of(parameters, [&](const auto& parameter) {
    const auto& [name, value] = parameter;
    const auto range = layout_.proven->find(name);
    return range != layout_.proven->end() ? range->second.contains(value)
                                          : name == "diffusion" || value == defaults_.at(name);
  });
}

// In octaves from its default, the BCL goes up to a quarter, and the others to the nearest eighth.
Parameters StepTrial::rounded(Parameters parameters) const {
  for (auto& [name, value] : parameters) {
    const double usual = defaults_.at(name);
    if (value == usual || !(value * usual > 0)) continue;
    const double octaves = std::log2(value / usual);
    value =
        usual * std::exp2(name == "bcl" ? std::ceil(4 * octaves) / 4 : std::round(8 * octaves) / 8);
  }
  parameters.at("bcl") = std::min(parameters.at("bcl"), longest_bcl);
  return parameters;
}

// Richardson's estimate, for a method of second order.
double StepTrial::estimate_error(const Parameters& parameters, double refinement,
                                 Trials& trials) const {
  ModelSettings piece{settings_.grid, parameters, settings_.options, {}, {}};
  for (const char* name : irregular_pacing) piece.parameters[name] = 0;
  const double stimulated =
      !settings_.stimulus_sites.empty()
          ? longest_stimulated
          : std::min(number(piece.options, "stimulus.length"), longest_stimulated);
  const Grid& whole = settings_.grid;
  const bool has_wave = !pulse_of(settings_).region.covers(whole);
  piece.grid = {std::min<std::int64_t>(
                    whole.points, 1 + std::llround((stimulated + conducting_length) / whole.dx)),
                whole.dx};
  // One row of a sheet has the fine points of a sheet.
  if (resolves_fronts(settings_)) piece.grid.axes = std::min(whole.axes, 2);
  piece.options["stimulus.length"] = has_wave ? stimulated : piece.grid.length();
  piece.options["on_block"] = "stop";
  for (std::size_t k = 0; k < start_.size(); ++k) {
    piece.start_of_each_point[layout_.variables[k].name] = start_[k];
  }
  const auto pace_with = [&](double refine) -> const Responses& {
    piece.options["numerics.refine"] = refine;
    Responses& known = trials[{piece.parameters.at("bcl"), refine}];
    if (known.empty()) known = pace_trial(*make_model_(piece));
    return known;
  };
  // A BCL that fails from rest may still be reached by a ramp, so a longer one stands in for it.
  const double tolerance = resolves_fronts(piece) ? resolved_tolerance : grid_tolerance;
  double worst = 0;
  std::size_t compared = 0;
  for (int attempt = 0; attempt < 3 && compared < trial_beats; ++attempt) {
    const Responses& coarse = pace_with(refinement);
    const Responses& fine = pace_with(2 * refinement);
    compared = std::min(coarse[0].size(), fine[0].size());
    for (std::size_t beat = 0; beat < compared; ++beat) {
      worst = std::max(worst, difference(coarse, fine, beat, tolerance) * 4 / 3);
    }
    // The first beats from a cell's own start say little of its later drift. Otherwise, that of
    // the trial's second half goes on for 100 more beats.
    if (compared == trial_beats && !start_.empty()) {
      const double drift = calcium_drift(coarse, fine, trial_beats / 2 - 1, trial_beats - 1);
      worst = std::max(worst, 16 * drift / tolerance * 4 / 3);
    }
    piece.parameters.at("bcl") *= 1.5;
  }
  return compared > 0 ? worst : 1 / (refinement * refinement);  // with no evidence, it halves them
}

}  // namespace alternans::ionic

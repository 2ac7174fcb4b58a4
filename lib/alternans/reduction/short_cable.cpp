#include "alternans/reduction/short_cable.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "alternans/parallel/errors.hpp"
#include "alternans/reduction/saturation_fit.hpp"
#include "alternans/stability/derivative_check.hpp"
#include "alternans/stability/multipliers.hpp"
#include "alternans/stability/onset.hpp"

namespace alternans::reduction {
namespace {

// In widths of the widest term, from the end of the stimulus.
constexpr double whole_length = 9;
constexpr double disturbed_place = 4.8;
constexpr Extent undisturbed_by_ends = {2.7, 7.2};

ModelSettings of_length(ModelSettings settings, double length) {
  settings.grid.points = std::llround(length / settings.grid.dx) + 1;
  return settings;
}

}  // namespace

std::vector<double> kernel_widths(double diffusion, double apd, double dx) {
  const double spread = std::sqrt(2 * diffusion * apd);
  const double narrowest = std::max(0.15 * spread, dx);
  std::vector<double> widths;
  for (const double part : {0.0, 0.27, 0.6, 1.0})
    widths.push_back(std::lerp(narrowest, 0.9 * spread, part));
  return widths;
}

std::vector<double> widths_of_check(std::vector<double> widths) {
  for (double& width : widths) width *= 0.92;
  return widths;
}

ShortCable::ShortCable(const StudyContext& alone, std::vector<double> widths)
    : widths_(std::move(widths)),
      site_end_(alone.model.first_pulse(alone.settings).region.x.to),
      settings_(of_length(alone.settings, site_end_ + whole_length * widths_.back())),
      context_{alone.ranks, alone.model, settings_, alone.options, alone.poll},
      map_(alone.model.beat_map.create(alone.ranks, settings_)) {}

// A jump from the last state may meet block where the slow lead-in does not.
void ShortCable::move_to(const Parameters& parameters, double refinement) {
  const auto settle = [&](const stability::PeriodicState& guess) {
    map_->set_parameters(parameters, refinement);
    const stability::PeriodicState found =
        stability::find_periodic_state(context_, *map_, guess, false);
    apd_ = map_->measure(*found.state).front();
    if (!periodic_.state) stability::check_derivative(*map_, *found.state);
    periodic_ = found;
    settings_.parameters = parameters;
  };
  try {
    if (periodic_.state) return settle(periodic_);
  } catch (const SimulationFailure&) {
    // The lead-in follows.
  }
  settle(stability::lead_in(context_, *map_, parameters));
}

// The signs are Thue and Morse's, whose low moments vanish. So the voltage does not feel them.
ImpulseResponse ShortCable::respond(double offset, bool has_mixed_signs) {
  const double dx = grid().dx;
  const auto count = std::bit_floor(std::max<unsigned>(4, std::lround(0.5 * widths_.back() / dx)));
  const auto first = std::llround((site_end_ + disturbed_place * widths_.back() + offset) / dx);
  ImpulseResponse response{grid(), apd_, Line(grid().points), {}};
  for (unsigned k = 0; k < count; ++k)
    response.rest[first + k] = has_mixed_signs && std::popcount(k) % 2 == 1 ? -1 : 1;
  response.waves = map_->respond_to_rest(*periodic_.state, response.rest, waves_of_response);
  context_.poll();
  return response;
}

bool ShortCable::has_slaved_calcium() {
  constexpr double least_instability = 0.3;  // below which its mode dies before it is measured
  return !(clamped_instability(respond(0, true)) >= least_instability);
}

// A wave can lock to the steps if it passes a cell in a whole number of them. That hardly moves
// it, but it does falsify its response to a delay. Other steps break the resonance.
LinearFit ShortCable::measure_at(const Parameters& parameters, std::optional<bool> is_slaved,
                                 bool is_check) {
  constexpr std::array refinements = {1.0, 1.37, 1.9, 2.6, 3.6};
  constexpr double most_locking = 0.04;
  for (;; ++shortenings_) {
    move_to(parameters,
            refinements.at(shortenings_) * (is_check ? stability::check_refinement : 1));
    LinearFit fit = fit_linear_response(respond(is_check ? -0.3 * widths_.back() : 0, false),
                                        is_check ? widths_of_check(widths_) : widths_,
                                        is_slaved ? *is_slaved : has_slaved_calcium());
    if (fit.locking <= most_locking || shortenings_ + 1 == refinements.size()) return fit;
  }
}

void ShortCable::add_ends(amplitude::CellResponse& linear) {
  const auto rested = [&](double from, double to) {
    ImpulseResponse response{grid(), apd_, Line(grid().points), {}};
    std::fill(response.rest.begin() + grid().nearest_point({from}),
              response.rest.begin() + grid().nearest_point({to}) + 1, 1);
    response.waves = map_->respond_to_rest(*periodic_.state, response.rest, waves_of_response);
    return response;
  };
  const double length = grid().length();
  fit_ends(rested(0, site_end_ + widths_.back()), rested(length - widths_.back(), length), widths_,
           linear);
}

bool ShortCable::add_saturations(amplitude::CellResponse& response) {
  const Extent middle{site_end_ + undisturbed_by_ends.from * widths_.back(),
                      site_end_ + undisturbed_by_ends.to * widths_.back()};
  const UnevenPacing pacing =
      forcing(settings_.parameters.at("bcl"), apd_,
              grid().nearest_point({std::lerp(middle.from, middle.to, 0.7)}));
  const std::vector<WaveMeasures> waves =
      map_->pace_unevenly(*periodic_.state, pacing, context_.poll);
  return fit_saturations(grid(), waves, apd_, middle, widths_, response);
}

FirstMode ShortCable::own_mode() {
  const stability::Transect transect(map_->domain(), context_.model.first_pulse(settings_).region);
  const stability::Spectrum spectrum =
      stability::find_spectrum(context_, *map_, transect, periodic_.state,
                               {.needs_modes = true, .takes_most_negative = true}, {});
  return first_of(spectrum, transect, site_end_ + widths_.back());
}

}  // namespace alternans::reduction

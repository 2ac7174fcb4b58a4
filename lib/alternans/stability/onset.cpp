#include "alternans/stability/onset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "alternans/parallel/errors.hpp"

namespace alternans::stability {
namespace {

struct Trial {
  double value;
  double growth;

  bool is_stable() const { return growth < 0; }
  double slope_from(const Trial& other) const {
    return (growth - other.growth) / (value - other.value);
  }
};

/// The secant method, kept within a bracket by bisection. The two trials lie on either side.
Onset narrow(Trial before, Trial last, double tolerance,
             const std::function<Trial(double)>& try_at) {
  constexpr double near = 0.03;  // in growth; further off, another mode may lead
  Trial opposite = before;
  double earlier_bracket = infinity;
  for (int trials = 1;; ++trials) {
    const double slope = last.slope_from(before);
    double next = last.value - last.growth / slope;
    const bool is_inside = (next - last.value) * (opposite.value - next) >= 0;
    const double step = std::abs(next - last.value);
    if (is_inside && step <= tolerance && std::abs(last.growth - before.growth) < near) {
      return {Onset::Outcome::found, last.value, next, step / 2, slope};
    }
    const double middle = (last.value + opposite.value) / 2;
    const double bracket = std::abs(opposite.value - last.value);
    if (bracket <= tolerance || middle == last.value || middle == opposite.value) {
      const double across = last.slope_from(opposite);
      return {Onset::Outcome::found, last.value, last.value - last.growth / across, bracket,
              across};
    }
    const bool is_slow = trials % 3 == 0 && bracket > std::exchange(earlier_bracket, bracket) / 2;
    if (!is_inside || is_slow) next = middle;
    before = std::exchange(last, try_at(next));
    if (last.is_stable() != before.is_stable()) opposite = before;
  }
}

double growth_at(Continuation& continuation, const OnsetSearch& search, double value,
                 double refinement) {
  Parameters parameters = search.parameters;
  parameters.at(search.varied) = value;
  return continuation.move_to(parameters, refinement, {}).growth();
}

/// Goes from a trial to `end`, and stops at the first of another kind. Where `end` has no
/// period-one state, or none that a jump would reach, the onset may still lie short of it. Returns
/// the last two trials.
std::pair<Trial, Trial> approach(Trial before, double end, double tolerance,
                                 const std::function<Trial(double)>& try_at) {
  const double least_step = std::max(tolerance, std::abs(end - before.value) / 32);
  for (double step = end - before.value;;) {
    const bool arrives = std::abs(step) >= std::abs(end - before.value) - least_step / 4;
    try {
      const Trial last = try_at(arrives ? end : before.value + step);
      if (arrives || last.is_stable() != before.is_stable()) return {before, last};
      before = last;
    } catch (const SimulationFailure&) {
      if (std::abs(step) <= least_step) throw;
      step /= 2;
    }
  }
}

}  // namespace

Onset find_onset(Continuation& continuation, const OnsetSearch& search) {
  return find_onset(search,
                    [&](double value) { return growth_at(continuation, search, value, 1); });
}

Onset find_onset(const OnsetSearch& search, const std::function<double(double)>& growth) {
  Onset lost;
  double tried = undefined;
  const auto try_at = [&](double value) {
    tried = value;
    const Trial trial{value, growth(value)};
    lost.value = value;
    return trial;
  };
  try {
    Trial last = try_at(search.values.at(0));
    for (const double value : std::span(search.values).subspan(1)) {
      const auto [before, after] = approach(last, value, search.tolerance, try_at);
      if (after.is_stable() != before.is_stable()) {
        return narrow(before, after, search.tolerance, try_at);
      }
      last = after;
    }
    return {
        last.is_stable() ? Onset::Outcome::stable_throughout : Onset::Outcome::unstable_throughout,
        last.value};
  } catch (const SimulationFailure& failure) {
    lost.failure = fmt::format(
        "the search for the onset ended at {} = {:.6g}, so try a narrower range. There it met {}",
        search.varied, tried, failure.what());
    return lost;
  }
}

Onset converge_onset(Continuation& continuation, const OnsetSearch& search, Onset onset) {
  constexpr int most_refinements = 5;  // after which rounding is as large as the steps' error
  double earlier_shift = 0;
  for (int done = 1; done <= most_refinements; ++done) {
    onset.value = onset.crossing;
    const double shift =
        -growth_at(continuation, search, onset.value, std::pow(check_refinement, done)) /
        onset.slope;
    onset.crossing += shift;
    // One small shift may be chance, since the steps' error is not smooth.
    onset.uncertainty = std::max(std::abs(shift), std::abs(std::exchange(earlier_shift, shift)));
    if (std::abs(shift) <= search.tolerance / 2) break;
  }
  return onset;
}

}  // namespace alternans::stability

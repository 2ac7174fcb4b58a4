#include "alternans/stability/onset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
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
      return {"found", last.value, step / 2, slope};
    }
    const double middle = (last.value + opposite.value) / 2;
    const double bracket = std::abs(opposite.value - last.value);
    if (bracket <= tolerance || middle == last.value || middle == opposite.value) {
      return {"found", last.value, bracket, last.slope_from(opposite)};
    }
    const bool is_slow = trials % 3 == 0 && bracket > std::exchange(earlier_bracket, bracket) / 2;
    if (!is_inside || is_slow) next = middle;
    before = std::exchange(last, try_at(next));
    if (last.is_stable() != before.is_stable()) opposite = before;
  }
}

}  // namespace

std::string varied_parameter(const ModelDescription& model, const Options& options) {
  std::string given = word(options, "stability.onset");
  const auto found = std::ranges::find_if(model.parameters, [&](const ParameterSpec& spec) {
    return std::ranges::equal(spec.name, given, {},
                              [](unsigned char letter) { return std::tolower(letter); });
  });
  return found == model.parameters.end() ? given : found->name;
}

// It goes in parts, since the far end may have no period-one state, or none that a jump would
// reach.
Onset find_onset(const StudyContext& context, Follower& follower) {
  constexpr int parts = 4;
  const std::string name = varied_parameter(context.model, context.options);
  const double from = number(context.options, "stability.from");
  const double to = number(context.options, "stability.to");
  const double given = number(context.options, "stability.tolerance");
  const auto try_at = [&](double value) {
    Parameters parameters = context.settings.parameters;
    parameters.at(name) = value;
    try {
      return Trial{value, follower.move_to(parameters, 1, {}).growth()};
    } catch (const SimulationFailure& failure) {
      throw SimulationFailure(FailureKind::no_convergence,
                              fmt::format("the search for the onset ended at {} = {:.6g}, so try a "
                                          "narrower range. There it met {}",
                                          name, value, failure.what()));
    }
  };
  Trial before = try_at(from);
  for (int part = 1; part <= parts; ++part) {
    const Trial last = try_at(std::lerp(from, to, 1.0 * part / parts));
    if (last.is_stable() != before.is_stable()) {
      return narrow(before, last, given > 0 ? given : std::abs(to - from) / 1000, try_at);
    }
    before = last;
  }
  return {before.is_stable() ? "stable throughout" : "unstable throughout", to};
}

}  // namespace alternans::stability

#include "alternans/theory/sensitivity.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "alternans/parallel/errors.hpp"
#include "alternans/theory/onset.hpp"

namespace alternans::theory {
namespace {

using Profile = std::vector<double>;

/// The last point before the first change of sign; the size of `c` if there is none.
std::size_t before_first_node(const Profile& c) {
  const auto reverses = [](double left, double right) { return left * right < 0; };
  return static_cast<std::size_t>(std::ranges::adjacent_find(c, reverses) - c.begin());
}

Profile two_beats_on(Model& model) {
  for (int beat = 0; beat < 2; ++beat) {
    model.advance(nullptr);
    model.next_result();
  }
  const auto c = model.field("c");
  return {c.begin(), c.end()};
}

/// The steady c(x). Empty if the first node leaves by the paced end, or if nothing settles.
std::optional<Profile> settle(Model& model) {
  constexpr int most_pairs_of_beats = 50'000;
  constexpr double tolerance = 1e-13;
  Profile c = two_beats_on(model);
  for (int pair = 0; pair < most_pairs_of_beats; ++pair) {
    Profile next = two_beats_on(model);
    if (next.front() * c.front() <= 0) break;
    const auto close = [](double a, double b) { return std::abs(a - b) < tolerance; };
    if (std::ranges::equal(c, next, close)) return next;
    c = std::move(next);
  }
  return std::nullopt;
}

/// In a steady state A = (r - 1) c - c^3. Signed so that c is positive before the node.
double forcing_at(const Profile& c, std::size_t before, double r) {
  const auto at = [&](std::size_t i) { return c[i] * (r - 1 - c[i] * c[i]); };
  return std::copysign(0.5, c[before]) * (at(before) + at(before + 1));
}

Parameters derivatives_at(Model& model, const Parameters& parameters, std::size_t before,
                          double forcing) {
  const State steady = model.save();
  Parameters derivatives;
  for (const auto& [name, value] : parameters) {
    const double nudge = 1e-7 * std::max(1.0, std::abs(value));
    Parameters nudged = parameters;
    nudged[name] += nudge;
    model.restore(steady);
    model.set_parameters(nudged);
    const auto c = settle(model);
    const bool pinned = c && before_first_node(*c) == before;
    derivatives[name] =
        pinned ? (forcing_at(*c, before, nudged.at("r")) - forcing) / nudge : undefined;
  }
  return derivatives;
}

std::optional<Sensitivity> on_a_long_enough_cable(const ModelDescription& maps,
                                                  const Parameters& parameters) {
  constexpr int doublings = 5;  // the last has dx = 0.64 xi, the coarsest to resolve the kernel
  for (int doubling = 0; doubling <= doublings; ++doubling) {
    const Grid grid{1001, std::ldexp(0.02 * parameters.at("xi"), doubling)};
    ModelSettings settings = maps.default_settings(grid);
    settings.parameters = parameters;
    const auto model = maps.create(Communicator::self(), settings);
    model->set_parameters(parameters);
    const auto c = settle(*model);
    if (!c) break;
    const std::size_t before = before_first_node(*c);
    const double node = (static_cast<double>(before) + 0.5) * grid.dx;
    if (node > 0.75 * settings.initial.at) continue;  // not pushed in, so not a normal jump
    const double forcing = forcing_at(*c, before, parameters.at("r"));
    return Sensitivity{grid, node, forcing, derivatives_at(*model, parameters, before, forcing)};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Sensitivity> forcing_sensitivity(const ModelDescription& maps,
                                               const Parameters& parameters) {
  const MapParameters values = MapParameters::from(parameters);
  if (values.r <= 1 || values.eta <= 0 || std::isinf(values.lambda)) return std::nullopt;
  try {
    return on_a_long_enough_cable(maps, parameters);
  } catch (const SimulationFailure&) {
    return std::nullopt;  // the maps diverge, so there is no jump to speak of
  }
}

}  // namespace alternans::theory

#include "alternans/stability/derivative_check.hpp"

#include <fmt/format.h>

#include "alternans/parallel/errors.hpp"
#include "alternans/stability/unknowns.hpp"

namespace alternans::stability {

void check_derivative(BeatMap& map, const State& periodic) {
  constexpr double size = 1e-3;        // of the change, far above the noise and still linear
  constexpr double worst_miss = 0.05;  // ten times what smooth equations leave
  if (!map.has_neutral_modes()) return;
  const Fields sizes = map.sizes(periodic);
  const Unknowns unknowns(map.domain(), sizes);
  const Vector vector = unknowns.make_vector();
  const auto among_unknowns = [&](const Fields& fields) {
    unknowns.pack(fields, vector.get());
    return unknowns.unpack(vector.get());
  };
  // Two beats make of any change one that the cells could have.
  Fields change = sizes;
  for (int beat = 0; beat < 2; ++beat)
    change = among_unknowns(map.apply_derivative(periodic, change));
  const double length = unknowns.norm(change);
  if (!(length > 0)) return;
  const auto image = [&](double factor) {
    State moved = periodic;
    moved.fields = combine(periodic.fields, factor, change);
    return map.apply(moved).fields;
  };
  const double factor = size / length;
  const Fields difference = combine(image(factor), -1, image(-factor));
  const double miss =
      unknowns.norm(combine(difference, -2 * factor, map.apply_derivative(periodic, change))) /
      (2 * size);
  if (miss <= worst_miss) return;
  throw SimulationFailure(
      FailureKind::no_convergence,
      fmt::format("the derivative of a beat errs by {:.2g} in a multiplier. The cell's equations "
                  "probably jump near its resting voltage, or at a concentration. Pace it at "
                  "several BCLs to find its onset",
                  miss));
}

}  // namespace alternans::stability

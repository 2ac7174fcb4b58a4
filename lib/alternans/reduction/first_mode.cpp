#include "alternans/reduction/first_mode.hpp"

#include <cmath>

#include "alternans/amplitude/calibrated_maps.hpp"
#include "alternans/reduction/amplitude_equation.hpp"
#include "alternans/stability/continuation.hpp"
#include "alternans/stability/mode_shape.hpp"

namespace alternans::reduction {

FirstMode first_of(const stability::Spectrum& spectrum, const stability::Transect& transect,
                   double nearness) {
  constexpr double faint = 0.3;  // of the mode's peak
  ModeProfile profile = spectrum.profile(0);
  stability::normalise(transect.domain(), profile);
  const Grid& grid = transect.domain().grid();
  double from_site = 0, from_end = 0;
  for (std::int64_t point = 0; point < grid.points; ++point) {
    if (std::abs(profile.c[point]) <= faint) continue;
    from_site = grid.x(point) + grid.dx / 2;
    from_end = std::max(from_end, grid.length() - grid.x(point) + grid.dx / 2);
  }
  const stability::ModeShape shape =
      stability::shape_of(transect, profile, spectrum.modes.front().multiplier);
  return {spectrum.growth(), shape.wavelength, shape.drift, from_site < nearness ? from_site : 0,
          from_end < nearness ? from_end : 0};
}

FirstMode first_mode(const StudyContext& alone, const amplitude::CellResponse& response,
                     const std::vector<double>& widths, Grid grid) {
  const double length = grid.length();
  const double steps = std::ceil(length / std::max(grid.dx, widths.front() / 2) - 1e-9);
  grid = {std::llround(steps) + 1, length / steps};
  const auto calibration =
      std::make_shared<const Calibration>(Calibration{1, widths, {}, {{{}, response.to_values()}}});
  const ModelDescription& maps = amplitude::describe_calibrated_maps(*calibration);
  ModelSettings settings = maps.default_settings(grid);
  settings.calibration = calibration;
  const StudyContext context{alone.ranks, maps, settings, alone.options, alone.poll};
  stability::Continuation continuation(context, false);
  stability::Spectrum spectrum;
  try {
    spectrum = continuation.move_to(settings.parameters, 1, {.needs_modes = true});
  } catch (const SimulationFailure&) {
    // The multipliers of ever shorter waves crowd at -r. If those lead, none can be told apart.
    if (amplitude_equation(response, widths).sigma < std::log(response.r))
      return {.growth = std::log(response.r)};
    throw;
  }
  return first_of(spectrum, continuation.transect(),
                  std::max(widths.back(), response.ends.at_site.reach + widths.front()));
}

}  // namespace alternans::reduction

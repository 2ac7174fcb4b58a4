#include "alternans/ionic/sub_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/ionic/cells/parameter_profile.hpp"
#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/ionic/options.hpp"

namespace alternans::ionic {
namespace {

constexpr int profile_samples = 32;  // of a parameter, in each spacing that is not too wide

/// The spacing in units of the widest that follows a repolarisation, which is sqrt(D 2 ms).
double relative_width(const ModelSettings& settings) {
  return settings.grid.dx / std::sqrt(2 * settings.parameters.at("diffusion"));
}

bool is_uncoupled(const ModelSettings& settings) {
  // Beyond this, a cell has repolarised before its wave reaches the next.
  constexpr double widest_conducting = 500;
  // Beyond this, no charge reaches the next within an action potential: 7 times sqrt(2 D APD).
  constexpr double widest_electrotonic = 100;
  const Grid& grid = settings.grid;
  const bool needs_wave = !pulse_of(settings).region.covers(grid);
  return relative_width(settings) > (needs_wave ? widest_conducting : widest_electrotonic);
}

/// The most that a parameter departs from a straight line within a part of a spacing, over its
/// nominal value, or over the larger of the part's ends if that is 0. Noise is left out, since its
/// edges lie midway between the cells.
double sharpest_edge(const ParameterProfile& profile, std::int64_t point, int parts) {
  const Grid& grid = profile.grid;
  double sharpest = 0;
  for (int part = 0; part < parts; ++part) {
    const auto value_at = [&](double along) {
      const double x = grid.x(point) + grid.dx * (part + along) / parts;
      const bool is_seam = grid.is_ring && point + 1 == grid.points && part + along == parts;
      return profile.variation(profile.nominal, point, is_seam ? 0 : x);
    };
    const double first = value_at(0);
    const double last = value_at(1);
    const double size = profile.nominal != 0 ? std::abs(profile.nominal)
                                             : std::max(std::abs(first), std::abs(last));
    double departure = 0;
    for (int k = 1; k < profile_samples; ++k) {
      const double value = value_at(1.0 * k / profile_samples);
      departure =
          std::max(departure, std::abs(value - std::lerp(first, last, 1.0 * k / profile_samples)));
    }
    if (departure > 0) sharpest = std::max(sharpest, departure / size);
  }
  return sharpest;
}

/// Whether the parameter only scales a current, so that a sub-cell's mean of it is exact. The
/// tables of a built-in cell hold its conductances too, but its other constants cannot be 0.
bool is_conductance(const CellLayout& layout, std::size_t parameter) {
  const Reach& reach = layout.reaches[parameter];
  return reach.only_current &&
         (layout.is_generated ? !reach.curves : layout.parameters[parameter].range.contains(0));
}

// The mean errs by more, the higher the edge. docs/method/validation.md has the errors that these
// factors leave. Diffusion shortens the steps of narrow sub-cells, so the cost goes as the factor's
// cube.
int sub_cells_at_edge(const CellLayout& layout, std::size_t parameter, double edge, double width) {
  const bool is_exact = is_conductance(layout, parameter);
  if (edge <= (is_exact ? 0.1 : 0.01)) return 1;
  const double most = is_exact || layout.reaches[parameter].rate_scale ? 6 : 28;
  const double factor =
      std::clamp((is_exact ? 1.5 : std::max(4.5, edge)) * std::sqrt(edge), 3.0, most);
  return std::max(2, static_cast<int>(std::ceil(factor * width)));
}

std::int64_t spacings(const Grid& grid) {
  return grid.points - (grid.is_ring ? 0 : 1);
}

}  // namespace

int sub_cells_for(const CellLayout& layout, const ModelSettings& settings, std::int64_t first,
                  std::int64_t end) {
  if (is_uncoupled(settings)) return uncoupled;
  const double width = relative_width(settings);
  const auto parts = static_cast<int>(std::ceil(width));
  int sub_cells = parts;
  for (std::size_t k = 0; k < layout.parameters.size(); ++k) {
    const std::string& name = layout.parameters[k].name;
    if (!settings.heterogeneity.contains(name)) continue;
    const ParameterProfile profile{settings.heterogeneity.at(name), settings.grid,
                                   settings.parameters.at(name)};
    double edge = 0;
    for (std::int64_t point = first; point < std::min(end, spacings(settings.grid)); ++point) {
      edge = std::max(edge, sharpest_edge(profile, point, parts));
    }
    sub_cells = std::max(sub_cells, sub_cells_at_edge(layout, k, edge, width));
  }
  const double refine = sub_cells > 1 ? number(settings.options, "numerics.refine") : 1;
  return static_cast<int>(std::ceil(sub_cells * std::sqrt(refine)));
}

ModelSettings as_carried(const CellLayout& layout, ModelSettings settings) {
  if (!resolves_fronts(settings)) return settings;
  const int sub_cells = sub_cells_for(layout, settings, 0, settings.grid.points);
  if (sub_cells == uncoupled) {
    settings.options["numerics.front"] = "grid";
  } else {
    settings.grid = subdivided(settings.grid, sub_cells);
  }
  return settings;
}

std::optional<Objection> validate_between_cells(const CellLayout& layout,
                                                const ModelSettings& settings) {
  const Grid& grid = settings.grid;
  if (!resolves_fronts(settings) || is_uncoupled(settings)) return {};
  const std::int64_t in_cell = profile_samples * std::llround(std::ceil(relative_width(settings)));
  for (const ParameterSpec& spec : layout.parameters) {
    if (!settings.heterogeneity.contains(spec.name)) continue;
    const ParameterProfile profile{settings.heterogeneity.at(spec.name), grid,
                                   settings.parameters.at(spec.name)};
    for (std::int64_t k = 0; k < spacings(grid) * in_cell; ++k) {
      const double place = static_cast<double>(k) / static_cast<double>(in_cell);
      const double value = profile.at(place);
      if (spec.range.contains(value)) continue;
      return Objection{"heterogeneity." + spec.name,
                       fmt::format("it is {:.6g} at x = {:.6g}, between two cells, which is out of "
                                   "range; weaken the variation",
                                   value, place * grid.dx)};
    }
  }
  return {};
}

}  // namespace alternans::ionic

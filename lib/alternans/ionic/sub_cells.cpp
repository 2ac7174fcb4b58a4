#include "alternans/ionic/sub_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/ionic/cells/parameter_profile.hpp"
#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/ionic/options.hpp"

namespace alternans::ionic {
namespace {

/// Of a parameter, in each spacing that is not too wide. A sheet or a slab has many more spacings.
int profile_samples(const Grid& grid) {
  return grid.is_cable() ? 32 : 4;
}

/// The spacing in units of sqrt(D 2 ms), the length of a repolarisation: where D is largest, and
/// where it is least.
std::array<double, 2> relative_widths(const ModelSettings& settings) {
  const auto [least, largest] = extreme_diffusion(settings.parameters);
  return {settings.grid.dx / std::sqrt(2 * largest), settings.grid.dx / std::sqrt(2 * least)};
}

/// The parts into which a spacing must be cut, if the tissue is uniform. A cable's fine points take
/// straight lines between the cells, but a band conserves their charge and so allows wider ones.
int parts_of_spacing(const ModelSettings& settings) {
  constexpr double widest_under_band = 1.3;
  const double parts =
      relative_widths(settings)[1] / (settings.grid.is_cable() ? 1 : widest_under_band);
  return static_cast<int>(std::ceil(std::min(parts, 1e5)));
}

/// Calls `visit` with each axis along which a spacing begins at this point.
template <class Visit>
void each_spacing_from(const Grid& grid, std::int64_t point, Visit visit) {
  const Index index = grid.index_of(point);
  for (int axis = 0; axis < grid.axes; ++axis) {
    if (grid.is_ring || index[axis] + 1 < grid.shape()[axis]) visit(axis);
  }
}

bool is_uncoupled(const ModelSettings& settings) {
  // Beyond this, a cell has repolarised before its wave reaches the next.
  constexpr double widest_conducting = 500;
  // Beyond this, no charge reaches the next within an action potential: 7 times sqrt(2 D APD).
  constexpr double widest_electrotonic = 100;
  const Grid& grid = settings.grid;
  const bool needs_wave = !pulse_of(settings).region.covers(grid);
  return relative_widths(settings)[0] > (needs_wave ? widest_conducting : widest_electrotonic);
}

/// The most that a parameter departs from a straight line within a part of a spacing, over its
/// nominal value, or over the larger of the part's ends if that is 0. Noise is left out, since its
/// edges lie midway between the cells.
double sharpest_edge(const ParameterProfile& profile, std::int64_t point, int axis, int parts) {
  const Grid& grid = profile.grid;
  const int samples = profile_samples(grid);
  const Place start = grid.position(point);
  double sharpest = 0;
  for (int part = 0; part < parts; ++part) {
    const auto value_at = [&](double along) {
      Place place = start;
      place[axis] += grid.dx * (part + along) / parts;
      const bool is_seam = grid.is_ring && point + 1 == grid.points && part + along == parts;
      return profile.variation(profile.nominal, point, is_seam ? Place{} : place);
    };
    const double first = value_at(0);
    const double last = value_at(1);
    const double size = profile.nominal != 0 ? std::abs(profile.nominal)
                                             : std::max(std::abs(first), std::abs(last));
    double departure = 0;
    for (int k = 1; k < samples; ++k) {
      const double value = value_at(1.0 * k / samples);
      departure = std::max(departure, std::abs(value - std::lerp(first, last, 1.0 * k / samples)));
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

// In a sheet or a slab only one sub-cell of a cell has the value at its centre, so the error goes
// as the edge times the width, over the square of their number.
int sub_cells_at_edge_of_tiles(bool is_exact, double edge, double width, const Grid& grid) {
  if (is_exact) return edge * width > 0.1 ? 2 : 1;
  return static_cast<int>(
      std::ceil(std::min(std::sqrt(13 * edge * width), grid.is_slab() ? 4.0 : 8)));
}

}  // namespace

int sub_cells_for(const CellLayout& layout, const ModelSettings& settings, const Box& points) {
  if (is_uncoupled(settings)) return uncoupled;
  const Grid& grid = settings.grid;
  const int parts = parts_of_spacing(settings);
  int sub_cells = parts;
  for (std::size_t k = 0; k < layout.parameters.size(); ++k) {
    const std::string& name = layout.parameters[k].name;
    if (!settings.heterogeneity.contains(name)) continue;
    const ParameterProfile profile{settings.heterogeneity.at(name), settings.grid,
                                   settings.parameters.at(name)};
    double edge = 0;
    points.each([&](const Index& index) {
      const std::int64_t point = grid.point_at(index);
      each_spacing_from(grid, point, [&](int axis) {
        edge = std::max(edge, sharpest_edge(profile, point, axis, parts));
      });
    });
    const double width = relative_widths(settings)[1];
    sub_cells = std::max(
        sub_cells, grid.is_cable()
                       ? sub_cells_at_edge(layout, k, edge, width)
                       : sub_cells_at_edge_of_tiles(is_conductance(layout, k), edge, width, grid));
  }
  const double refine = sub_cells > 1 ? number(settings.options, "numerics.refine") : 1;
  return static_cast<int>(std::ceil(sub_cells * std::sqrt(refine)));
}

ModelSettings as_carried(const CellLayout& layout, ModelSettings settings) {
  if (!resolves_fronts(settings)) return settings;
  const int sub_cells = sub_cells_for(layout, settings, settings.grid.box());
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
  const std::int64_t in_cell = std::int64_t{profile_samples(grid)} * parts_of_spacing(settings);
  for (const ParameterSpec& spec : layout.parameters) {
    if (!settings.heterogeneity.contains(spec.name)) continue;
    const ParameterProfile profile{settings.heterogeneity.at(spec.name), grid,
                                   settings.parameters.at(spec.name)};
    std::optional<Objection> objection;
    for (std::int64_t point = 0; point < grid.points && !objection; ++point) {
      each_spacing_from(grid, point, [&](int axis) {
        for (std::int64_t k = 1; k < in_cell && !objection; ++k) {
          Place place = profile.place_of(point);
          place[axis] += static_cast<double>(k) / static_cast<double>(in_cell);
          const double value = profile.at(place);
          if (spec.range.contains(value)) continue;
          objection = {
              "heterogeneity." + spec.name,
              fmt::format("it is {:.6g} at {} = {:.6g}, between two cells, which is out of "
                          "range; weaken the variation",
                          value, axis_names[axis], place[axis] * grid.dx)};
        }
      });
    }
    if (objection) return objection;
  }
  return {};
}

}  // namespace alternans::ionic

#include "alternans/amplitude/profiles.hpp"

#include <Random123/philox.h>

#include <Random123/uniform.hpp>
#include <cmath>
#include <numbers>

#include "alternans/amplitude/kernels.hpp"

namespace alternans::amplitude {
namespace {

/// For an amplitude of 1.
double shape_at(const InitialShape& shape, const Grid& grid, std::int64_t point) {
  switch (shape.kind) {
    case InitialShape::Kind::step:
      // A point at the step belongs before it, however i dx is rounded.
      return grid.x(point) <= shape.at + 1e-6 * grid.dx ? 1 : -1;
    case InitialShape::Kind::cosine:
      return std::cos(2 * std::numbers::pi * grid.x(point) / shape.wavelength);
    case InitialShape::Kind::random: {
      const r123::Philox2x64 generator;
      const auto bits = generator({{static_cast<std::uint64_t>(point), 0}}, {{shape.seed}});
      return r123::uneg11<double>(bits[0]);
    }
    case InitialShape::Kind::uniform:
      break;
  }
  return 1;
}

}  // namespace

std::vector<double> initial_profile(const Cable& cable, const InitialShape& shape) {
  std::vector<double> values(cable.local_points());
  for (std::int64_t i = 0; i < cable.local_points(); ++i) {
    values[i] = shape.amplitude * shape_at(shape, cable.grid(), cable.begin() + i);
  }
  return values;
}

std::vector<double> parameter_profile(const Cable& cable, const ModelSettings& settings,
                                      const std::string& name) {
  const double nominal = settings.parameters.at(name);
  const auto variation = settings.heterogeneity.find(name);
  std::vector<double> values(kernels::in_whole_vectors(cable.local_points()));
  for (std::int64_t point = cable.begin(); point < cable.end(); ++point) {
    values[point - cable.begin()] = variation == settings.heterogeneity.end()
                                        ? nominal
                                        : variation->second(nominal, point, cable.grid().x(point));
  }
  return values;
}

}  // namespace alternans::amplitude

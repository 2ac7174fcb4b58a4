#include "alternans/amplitude/profiles.hpp"

#include <cmath>
#include <numbers>

#include "alternans/amplitude/kernels.hpp"
#include "alternans/parallel/philox.hpp"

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
      const std::uint64_t bits = philox({static_cast<std::uint64_t>(point), 0}, shape.seed)[0];
      // The middle of one of 2^64 equal parts of [-1, 1].
      return static_cast<double>(static_cast<std::int64_t>(bits)) * 0x1p-63 + 0x1p-64;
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
    values[point - cable.begin()] =
        variation == settings.heterogeneity.end()
            ? nominal
            : variation->second(nominal, point, cable.grid().position(point));
  }
  return values;
}

}  // namespace alternans::amplitude

// Modes that are known in closed form, on cables, sheets and slabs.

#include "alternans/stability/mode_shape.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace alternans::stability {
namespace {

constexpr double wavelength = 0.8;
constexpr double growth = 1.5;
constexpr double turn = 0.1;  // [rad/beat]

/// The ranks share out the columns, so no rank's points are a stretch of the grid's numbering.
Domain in_columns(const Grid& grid) {
  const Communicator ranks = Communicator::world();
  Domain::Cuts cuts = {{{}, {0, grid.rows}}};
  for (int rank = 0; rank <= ranks.size(); ++rank)
    cuts[0].push_back(grid.columns() * rank / ranks.size());
  return {ranks, grid, cuts};
}

/// exp((growth + i k) r), where r is the `distance` of a place.
template <class Distance>
void expect_travelling_mode(const Grid& grid, const Region& stimulated, double length,
                            Distance distance) {
  const Transect transect(in_columns(grid), stimulated);
  const Domain& domain = transect.domain();
  const std::complex rate(growth, 2 * std::numbers::pi / wavelength);
  ModeProfile mode;
  for (std::int64_t cell = 0; cell < domain.local_points(); ++cell)
    mode.a.push_back(std::exp(rate * distance(grid.position(domain.point_of(cell)))));
  mode.c = mode.a;

  EXPECT_NEAR(transect.length(), length, 1e-12);
  EXPECT_NEAR(spatial_growth_of(transect, mode), growth, 0.02 * growth);
  const ModeShape shape = shape_of(transect, mode, -std::polar(1.0, turn));
  EXPECT_NEAR(shape.wavelength, wavelength, 0.03 * wavelength);
  EXPECT_NEAR(shape.drift, turn / rate.imag(), 0.03 * turn / rate.imag());
  EXPECT_NEAR(shape_of(transect, mode, -1).wavelength, wavelength, 0.02 * wavelength);
  normalise(domain, mode);
  EXPECT_NEAR(std::abs(transect.sample(mode.c).back() - 1.0), 0, 1e-12);
}

TEST(ModeShapeOnRanks, OfAPlaneWaveIsThatOfACable) {
  const auto along_x = [](const Place& place) { return place[0]; };
  expect_travelling_mode(Grid{201, 0.02}, Region::strip(0.1), 4, along_x);
  expect_travelling_mode(Grid{201, 0.02}, Region{}, 4, along_x);
  expect_travelling_mode(Grid::of({201, 7, 1}, 0.02, 2), Region::strip(0.1), 4, along_x);
  expect_travelling_mode(Grid::of({5, 201, 3}, 0.02, 3), {.y = {3.9, 4}}, 4,
                         [](const Place& place) { return 4 - place[1]; });
  expect_travelling_mode(Grid::of({2, 3, 201}, 0.02, 3), {.z = {0, 0.1}}, 4,
                         [](const Place& place) { return place[2]; });
}

TEST(ModeShapeOnRanks, OfARoundWaveIsTakenAlongARadius) {
  expect_travelling_mode(Grid::of({201, 151, 1}, 0.02, 2), {{0, 0.1}, {2.9, 3}}, 5,
                         [](const Place& place) { return std::hypot(place[0], place[1] - 3); });
  expect_travelling_mode(Grid::of({251, 201, 1}, 0.02, 2), {{1, 1}, {1, 1}, {}, 0.11}, 5,
                         [](const Place& place) { return std::hypot(place[0] - 1, place[1] - 1); });
}

}  // namespace
}  // namespace alternans::stability

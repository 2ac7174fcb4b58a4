#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "alternans/ionic/descriptions.hpp"

namespace alternans::ionic {
namespace {

constexpr double calcium_coefficient = 2e-6, diffusing_time = 100;  // [cm^2/ms], [ms]

/// Nothing enters or leaves its cytosol.
std::unique_ptr<Model> without_fluxes(const Grid& grid, const char* front, const char* stepper) {
  const ModelDescription cell = descriptions().front();
  ModelSettings settings = cell.default_settings(grid);
  for (const auto& [name, value] : Parameters{{"v_up", 0},
                                              {"tau_s", 1e12},
                                              {"g_naca", 0},
                                              {"p_ca", 0},
                                              {"g_release", 0},
                                              {"calcium_diffusion", calcium_coefficient},
                                              {"bcl", diffusing_time}})
    settings.parameters.at(name) = value;
  settings.options["numerics.front"] = front;
  settings.options["numerics.stepper"] = stepper;
  return cell.create(Communicator::world(), settings);
}

// A small cosine of calcium decays as on any lattice.
void expect_decay_of_cosine(const Grid& grid, const char* front, const char* stepper) {
  constexpr double mean = 0.5, height = 0.002;
  const auto model = without_fluxes(grid, front, stepper);
  const Domain& domain = model->domain();

  const Place waves = {4 * std::numbers::pi / grid.length(),
                       grid.is_cable() ? 0 : std::numbers::pi / grid.height()};
  const auto shape = [&](std::int64_t point) {
    return std::cos(waves[0] * grid.x(point)) * std::cos(waves[1] * grid.y(point));
  };
  State state = model->save();
  for (std::int64_t k = 0; k < domain.local_points(); ++k)
    state.fields.at("c_i")[k] = mean + height * shape(domain.point_of(k));
  model->restore(state);
  model->advance(nullptr);

  double rate = 0;
  for (const double k : waves)
    rate += calcium_coefficient * (2 - 2 * std::cos(k * grid.dx)) / grid.dx / grid.dx;
  ASSERT_GT(rate * diffusing_time, 0.05);
  const std::vector<double> calcium = model->save().field("c_i");
  for (std::int64_t k = 0; k < domain.local_points(); ++k) {
    EXPECT_NEAR(calcium[k],
                mean + height * std::exp(-rate * diffusing_time) * shape(domain.point_of(k)), 4e-6);
  }
}

TEST(CalciumDiffusion, KeepsTheTotalAcrossAJump) {
  const auto model = without_fluxes({20, 0.01}, "grid", "multirate");
  const auto total_of = [](const std::vector<double>& calcium) {
    double sum = 0;
    for (std::size_t k = 0; k < calcium.size(); ++k) {
      const double c = calcium[k];
      const double share = k == 0 || k + 1 == calcium.size() ? 0.5 : 1;
      sum += share * c * (1 + 47 / (c + 0.6) + 24 / (c + 7) + 70 / (c + 19.6 / 37.7));
    }
    return sum;
  };
  State state = model->save();
  std::fill_n(state.fields.at("c_i").begin(), 10, 1.0);
  model->restore(state);
  model->advance(nullptr);
  const std::vector<double> after = model->save().field("c_i");
  EXPECT_LT(after[9] - after[10], 0.2);
  EXPECT_NEAR(total_of(after) / total_of(state.field("c_i")), 1, 3e-4);
}

TEST(CalciumDiffusionOnRanks, DampsACosineOnACable) {
  expect_decay_of_cosine({41, 0.01}, "resolved", "multirate");
  expect_decay_of_cosine({33, 0.02}, "grid", "uniform");
}

TEST(CalciumDiffusionOnRanks, DampsACosineOnASheet) {
  expect_decay_of_cosine(Grid::of({25, 13, 1}, 0.02, 2), "grid", "multirate");
}

}  // namespace
}  // namespace alternans::ionic

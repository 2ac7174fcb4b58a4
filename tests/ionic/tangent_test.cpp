// The derivative of a beat, against differences of whole beats.

#include <gtest/gtest.h>

#include "ionic/pacing.hpp"

namespace alternans::ionic {
namespace {

/// The largest error in the change of the SR's load, over the largest change.
double error_of_derivative(const Cells& cells, const char* load,
                           const Communicator& ranks = Communicator::self()) {
  const ModelSettings settings = cells.settings();
  const auto map = cells.description().beat_map.create(ranks, settings);
  map->set_parameters(settings.parameters, 1);
  State state = map->start();
  for (int beat = 0; beat < 5; ++beat) state = map->apply(state);

  Fields change = state.fields;
  for (auto& [name, values] : change) {
    for (double& value : values) value *= 0;  // a NaN stays, as the mark of no value
  }
  const Domain& domain = map->domain();
  for (std::int64_t k = 0; k < domain.local_points(); ++k) {
    change["f"][k] = -0.02 * std::cos(2 * domain.grid().x(domain.point_of(k)));
    change[load][k] = 0.5;
  }
  const auto moved_by = [&](double factor) {
    State moved = state;
    for (const char* name : {"f", load}) {
      for (std::size_t k = 0; k < change[name].size(); ++k)
        moved.fields[name][k] += factor * change[name][k];
    }
    return map->apply(moved).field(load);
  };
  const std::vector<double> above = moved_by(1);
  const std::vector<double> below = moved_by(-1);
  const std::vector<double> found = map->apply_derivative(state, change).at(load);
  double error = 0;
  double size = 0;
  for (std::size_t k = 0; k < found.size(); ++k) {
    error = std::max(error, std::fmin(std::abs(found[k] - (above[k] - below[k]) / 2), infinity));
    size = std::max(size, std::abs(found[k]));
  }
  return ranks.max(error) / ranks.max(size);
}

TEST(TangentOnRanks, IsTheLimitOfDifferences) {
  Cells scaled = {1.4};
  scaled.heterogeneity["tau_j_scale"] = [](double, std::int64_t, const Place& at) {
    return 1 + 5 * at[0];
  };
  Cells computed = {1.4};
  computed.heterogeneity["g_k1"] = [](double g, std::int64_t, const Place& at) {
    return g * (1 + at[0] / 20);
  };
  for (const Cells& cells : {Cells{0}, Cells{3}, scaled, computed,
                             Cells{1.4}.with("numerics.instructions", "portable")}) {
    EXPECT_LT(error_of_derivative(cells.on_grid(), "c_j", Communicator::world()), 0.02)
        << cells.length;
    EXPECT_LT(error_of_derivative(cells.resolved(), "c_j", Communicator::world()), 0.02)
        << cells.length;
  }
  const Cells turning = {0.4,
                         {{"diffusion_across", 2e-4}, {"fibre_angle", 30}, {"fibre_rotation", 60}}};
  for (const Cells& cells :
       {scaled.sheet(0.1), turning.slab(0.1, 0.04, Region{{0, 0.2}, {0, 0.06}})}) {
    for (const Cells& front : {cells.on_grid(), cells.resolved()})
      EXPECT_LT(error_of_derivative(front, "c_j", Communicator::world()), 0.02) << cells.axes;
  }
  const Cells fox = {9, {{"bcl", 230}}, {}, 0.02, "fox"};  // with a front in flight
  for (const Cells& cells : {fox.resolved(), fox.sheet(0.02).resolved()})
    EXPECT_LT(error_of_derivative(cells, "c_sr", Communicator::world()), 0.02) << cells.axes;
}

}  // namespace
}  // namespace alternans::ionic

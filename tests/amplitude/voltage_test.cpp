#include <gmock/gmock.h>

#include <numbers>

#include "alternans/parallel/errors.hpp"
#include "amplitude/simulation.hpp"

namespace alternans {
namespace {

using std::numbers::pi;
using testing::DoubleNear;
using testing::Pointwise;

const char* const model = "voltage_amplitude";

TEST(Voltage, AUniformCableSaturatesAsOneCell) {
  ModelSettings settings =
      settings_for(model, 5, 0.1, {{"lambda", infinity}, {"chi", 2}, {"w", 0.5}});
  settings.initial = {.kind = InitialShape::Kind::uniform, .amplitude = 0.01};
  Simulation cable(model, settings);
  cable.hold(31);
  const double logistic = 1 / std::sqrt(20 + (1e4 - 20) * std::exp(-2 * 0.1 * 31));
  EXPECT_THAT(cable.field("a"), testing::Each(DoubleNear(-logistic, 5e-5)));
  EXPECT_EQ(cable.field("c"), cable.field("a"));
}

TEST(Voltage, ControlTakesItsGainFromTheGrowthOfAUniformCable) {
  ModelSettings settings =
      settings_for(model, 5, 0.1, {{"lambda", infinity}, {"chi", 0}, {"control_gain", 0.3}});
  settings.initial = {.kind = InitialShape::Kind::uniform, .amplitude = 1};
  Simulation cable(model, settings);
  cable.hold(10);
  EXPECT_THAT(cable.field("a"), testing::Each(DoubleNear(std::exp(10 * (0.1 - 0.3)), 2e-4)));
}

// With k^2 = 1 / (w lambda), advection and the integral cancel on cos kx.
TEST(Voltage, TheStandingModeGrowsAtItsExactRate) {
  const double xi = 1.3, w = 0.8, k = 2 * pi / 20;
  ModelSettings settings =
      settings_for(model, 30, 0.025,
                   {{"lambda", 1 / (w * k * k)}, {"chi", 0}, {"xi", xi}, {"w", w}, {"sigma", 0.2}});
  settings.initial = {.kind = InitialShape::Kind::cosine, .amplitude = 1, .wavelength = 20};
  Simulation cable(model, settings);
  std::vector<double> expected = cable.field("a");
  for (double& a : expected) a *= std::exp(10 * (0.2 - xi * xi * k * k));
  cable.hold(10);
  EXPECT_THAT(cable.field("a"), Pointwise(DoubleNear(2e-3), expected));
}

/// The same equation by the method of lines, with short explicit steps.
std::vector<double> by_short_steps(const ModelSettings& settings, std::vector<double> a,
                                   int beats) {
  const Parameters& p = settings.parameters;
  const double dx = settings.grid.dx, xi = p.at("xi"), w = p.at("w"), lambda = p.at("lambda");
  const double sigma = p.at("sigma"), chi = p.at("chi"), dt = 1.0 / 2000;
  const auto stepped = [&](const std::vector<double>& v, double time) {
    std::vector<double> next = a;
    double integral = 0;
    for (std::int64_t i = 0; i < std::ssize(v); ++i) {
      const double left = v[settings.grid.mirrored(i - 1)],
                   right = v[settings.grid.mirrored(i + 1)];
      if (i > 0) integral += dx * (left + v[i]) / 2;
      next[i] += time * (sigma * v[i] - chi * v[i] * v[i] * v[i] +
                         xi * xi * (left - 2 * v[i] + right) / (dx * dx) -
                         w * (right - left) / (2 * dx) - integral / lambda);
    }
    return next;
  };
  for (int step = 0; step < 2000 * beats; ++step) a = stepped(stepped(a, dt / 2), dt);
  return a;
}

TEST(Voltage, ConvergesToAnIndependentSolution) {
  ModelSettings settings =
      settings_for(model, 20, 0.05, {{"sigma", 0.2}, {"w", 0.3}, {"lambda", 25}});
  settings.initial = {.kind = InitialShape::Kind::cosine, .amplitude = 0.4, .wavelength = 20};
  const auto expected = by_short_steps(settings, Simulation(model, settings).field("a"), 6);
  for (const auto& [steps, tolerance] : {std::pair{4.0, 1e-3}, {16.0, 1e-4}}) {
    settings.options["numerics.steps_per_beat"] = steps;
    Simulation cable(model, settings);
    cable.hold(6);
    EXPECT_THAT(cable.field("a"), Pointwise(DoubleNear(tolerance), expected)) << steps << " steps";
  }
}

TEST(Voltage, NodesMoveBothWays) {
  Simulation cable(model,
                   settings_for(model, 30, 0.2, {{"w", 1}, {"lambda", 30}, {"sigma", 0.05}}));
  const Pattern start = cable.hold(2000);
  const Pattern closer = cable.ramp("lambda", 22, 2, 1000);
  const Pattern back = cable.ramp("lambda", 30, 2, 1000);
  EXPECT_TRUE(start.steady);
  EXPECT_EQ(start.regime, Regime::smooth_alternans);
  EXPECT_LT(closer.nodes.at(0).x, start.nodes.at(0).x - 1);
  EXPECT_NEAR(back.nodes.at(0).x, start.nodes.at(0).x, 1e-4);
}

TEST(Voltage, ObjectsToAGridTooCoarseForItsSteps) {
  const auto object_to = described(model).object_to;
  EXPECT_FALSE(object_to(settings_for(model, 20, 0.25)));
  EXPECT_TRUE(object_to(settings_for(model, 20, 1)));
  EXPECT_TRUE(object_to(settings_for(model, 20, 0.05, {{"sigma", 1e300}})));
}

TEST(VoltageOnRanks, GivesTheBitsOfOneRankAcrossARestart) {
  for (const double length : {0.05, 0.4, 0.8, 7.0, 60.0}) {
    ModelSettings settings = settings_for(model, length, 0.05, {{"w", 0.3}});
    settings.heterogeneity["sigma"] = [](double sigma, std::int64_t, const Place& at) {
      return sigma + at[0] / 50;
    };
    Simulation alone(model, settings), first(model, settings, Communicator::world());
    Simulation second(model, settings, Communicator::world());
    alone.hold(3);
    first.hold(1);
    second.model().restore(first.model().save());
    second.hold(2);
    EXPECT_TRUE(second.field("a") == alone.field("a")) << "length " << length;
  }
}

TEST(VoltageOnRanks, ReportsDivergence) {
  Simulation cable(model, settings_for(model, 5, 0.1, {{"chi", 0}, {"sigma", 1}}),
                   Communicator::world());
  EXPECT_THROW(cable.hold(100), SimulationFailure);
}

}  // namespace
}  // namespace alternans

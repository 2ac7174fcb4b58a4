#include "alternans/analysis/pseudo_ecg.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>

namespace alternans::analysis {
namespace {

using std::numbers::pi;
/// [mV] at a place [cm] and a time [ms].
using Voltage = std::function<double(double x, double time)>;

EcgSegment beat_of(PseudoEcg& ecg, const Cable& cable, const Voltage& voltage, int start, int end) {
  std::vector<double> v(cable.local_points());
  // Beyond the ends of a cable there is no voltage, and so no current.
  const Links links{
      1 / cable.grid().dx, {{-1, 0, 0}, {1, 0, 0}}, {2, std::vector<float>(v.size(), 1)}};
  for (int time = start; time < end; ++time) {
    for (std::int64_t k = 0; k < std::ssize(v); ++k) {
      v[k] = voltage(cable.grid().x(cable.begin() + k), time - start);
    }
    ecg.sample(time, v, links);
  }
  return ecg.conclude(start);
}

std::vector<double> potentials(const Cable& cable, const std::vector<Electrode>& electrodes,
                               const Voltage& voltage, int samples = 1) {
  PseudoEcg ecg(cable, electrodes);
  return beat_of(ecg, cable, voltage, 0, samples).potentials;
}

// A fall of A over a width w gives A / w times the change of 1/r across it.
TEST(PseudoEcg, AFrontHasItsClosedForm) {
  const Cable cable(Communicator::world(), {601, 0.02});
  const std::vector<Electrode> electrodes = {{14}, {-1}, {5, 0.5}};
  const double width = 0.2;
  const auto front = [&](double x, double time) {
    return 20 - 100 * std::clamp((x - time) / width, 0.0, 1.0);
  };
  const std::vector<double> found = potentials(cable, electrodes, front, 11);
  auto value = found.begin();
  for (int place = 0; place < 11; ++place) {
    for (const auto [x, y, z] : electrodes) {
      const double change = 1 / std::hypot(x - place - width, y) - 1 / std::hypot(x - place, y);
      EXPECT_NEAR(*value++, 100 / width * change, 1e-8);
    }
  }
  EXPECT_GT(found[0], 0) << "a front that comes nearer is positive";
}

// Far away, V = A cos(angle) on a ring is a dipole: 1/r = 1/d - R cos(angle) / d^2 + ...
TEST(PseudoEcg, ARingHasItsClosedForm) {
  const Cable ring(Communicator::world(), {500, 0.02, true});
  const double radius = 10 / (2 * pi), distance = 200;
  const auto wave = [&](double x, double) { return 50 * std::cos(x / radius); };
  const std::vector<double> found = potentials(ring, {{radius + distance}, {radius}}, wave);
  EXPECT_NEAR(found[0] * distance * distance, 50 * pi, 0.02);
  EXPECT_NEAR(found[1], 0, 1e-8) << "at its centre";
}

TEST(PseudoEcg, ItsBitsDoNotDependOnTheRanks) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    std::mt19937_64 random(seed);
    const Grid grid{static_cast<std::int64_t>(4 + random() % 300), 0.03, seed % 2 == 0};
    const auto rough = [&](double x, double time) { return 90 * std::sin(1e4 * x * x + time); };
    const std::vector<Electrode> electrodes = {{-0.03}, {1, 7}};
    EXPECT_EQ(potentials(Cable(Communicator::world(), grid, 16), electrodes, rough, 3),
              potentials(Cable(Communicator::self(), grid), electrodes, rough, 3));
  }
}

// The second wave is slower, which moves its front but not its back, or it has a later back.
TEST(PseudoEcg, TWaveAlternansIsThatOfTheBackOfTheWaveAlone) {
  const Cable cable(Communicator::world(), {601, 0.02});
  const auto wave = [](double speed, double back) -> Voltage {
    return [=](double x, double time) {
      const double behind = std::min((speed * time - x) / 0.2, (x - 0.04 * (time - back)) / 2);
      return -80 + 100 * std::clamp(behind, 0.0, 1.0);
    };
  };
  const auto alternans = [&](const Voltage& second) {
    PseudoEcg ecg(cable, {{14}});
    EXPECT_TRUE(std::isnan(beat_of(ecg, cable, wave(0.04, 200), 0, 600).t_wave_alternans.at(0)));
    return beat_of(ecg, cable, second, 600, 1200).t_wave_alternans.at(0);
  };
  EXPECT_NEAR(alternans(wave(0.038, 200)), 0, 1e-9);
  double largest = 0;
  for (int time = 400; time < 600; ++time) {
    const auto potential = [&](double back) {
      const double from = 0.04 * (time - back);
      return 50 * (1 / (14 - std::min(from + 2, 12.0)) - 1 / (14 - std::min(from, 12.0)));
    };
    largest = std::max(largest, std::abs(potential(200) - potential(210)));
  }
  EXPECT_NEAR(alternans(wave(0.04, 210)), largest, 1e-8);
}

}  // namespace
}  // namespace alternans::analysis

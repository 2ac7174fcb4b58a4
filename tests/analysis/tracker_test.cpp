#include "alternans/analysis/tracker.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>
#include <set>
#include <sstream>

#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

using std::numbers::pi;
/// (-1)^beat c at a place and a beat.
using Profile = std::function<double(double x, double beat)>;

constexpr double papers_dx[] = {0.005, 0.02, 0.04, 0.05};

/// Shows a tracker a profile that is given by a formula.
struct Replay {
  Replay(double length, double dx, Profile formula,
         const Communicator& ranks = Communicator::self())
      : cable(ranks, {std::lround(length / dx) + 1, dx}),
        tracker(cable),
        profile(std::move(formula)) {}

  Pattern until(std::int64_t last) {
    std::vector<double> c(cable.local_points()), a(c.size());
    while (beat < last) {
      ++beat;
      for (std::int64_t i = 0; i < cable.local_points(); ++i) {
        c[i] = (beat % 2 == 0 ? 1 : -1) *
               profile(cable.grid().x(cable.begin() + i), static_cast<double>(beat));
        a[i] = c[i] / 2;
      }
      tracker.observe({beat, c, a, scales});
    }
    return tracker.describe({beat, c, a, scales});
  }

  Cable cable;
  PatternTracker tracker;
  Profile profile;
  PatternScales scales;
  std::int64_t beat = 0;
};

/// The steady state of (r - 1) c - c^3 = A on the branch that has the sign of `side`.
double branch(double r, double forcing, double side) {
  double c = 2 * side;
  for (int step = 0; step < 200; ++step)
    c -= (c * c * c - (r - 1) * c + forcing) / (3 * c * c - (r - 1));
  return c;
}

/// A node at `at` with flat CV restitution, where the forcing is odd about the node.
Profile flat_node(double r, double at) {
  return [=](double x, double) {
    return branch(r, -0.15 * std::erf((x - at) / std::sqrt(2)), x > at ? 1 : -1);
  };
}

/// A normal jump: the forcing reaches the end of the lower branch at `at`.
Profile normal_jump(double r, double at) {
  return [=](double x, double) {
    const double forcing = -2 * std::pow((r - 1) / 3, 1.5) - 0.08 * std::tanh(x - at);
    return branch(r, forcing, x > at ? 1 : -1);
  };
}

Profile wave(double wavelength, double velocity) {
  return [=](double x, double beat) {
    return 0.4 * std::cos(2 * pi * (x + velocity * beat) / wavelength);
  };
}

std::string exactly(const Pattern& pattern) {
  std::ostringstream text;
  text << std::hexfloat;
  for (const auto& [name, value] : to_row(pattern)) {
    std::visit([&](const auto& held) { text << held << ' '; }, value);
  }
  for (const Node& node : pattern.nodes) {
    text << node.id << ' ' << node.x << ' ' << node.velocity << ' ' << node.c_minus << ' '
         << node.reversals << '\n';
  }
  return text.str();
}

TEST(Analysis, MeasuresAStandingWave) {
  const Pattern pattern = Replay(20, 0.05, wave(9.1, 0)).until(41);
  EXPECT_EQ(pattern.regime, Regime::smooth_alternans);
  EXPECT_DOUBLE_EQ(pattern.c_max, 0.4);
  EXPECT_DOUBLE_EQ(pattern.a_max, 0.2);
  EXPECT_NEAR(pattern.wavelength, 9.1, 1e-4);
  EXPECT_EQ(pattern.velocity, 0);
  EXPECT_TRUE(pattern.steady);
  ASSERT_EQ(pattern.nodes.size(), 4);
  for (int i = 0; i < 4; ++i) {
    EXPECT_NEAR(pattern.nodes[i].x, 9.1 * (2 * i + 1) / 4, 1e-5);
    EXPECT_EQ(pattern.nodes[i].rises, i % 2 == 1);
    EXPECT_NEAR(pattern.nodes[i].reversal_length, 9.1 / pi, 1e-3);
    EXPECT_TRUE(std::isnan(pattern.nodes[i].c_minus));
  }
}

TEST(Analysis, FollowsNodesAsTheyAppearAndLeave) {
  for (const double velocity : {0.15, -0.05, 0.9}) {
    Replay replay(25, 0.1, wave(18, velocity));
    replay.scales.phase_speed = velocity > 0.5 ? 2 * pi * velocity / 18 : 0;
    std::map<long, std::set<std::int64_t>> ids_of_each_zero;
    std::set<std::int64_t> ids;
    for (std::int64_t beat = 48; beat < 800; beat += 16) {
      const Pattern pattern = replay.until(beat);
      EXPECT_NEAR(pattern.velocity, velocity, 1e-4);
      EXPECT_FALSE(pattern.steady);
      for (const Node& node : pattern.nodes) {
        const double zero = (node.x + velocity * static_cast<double>(beat)) / 9 - 0.5;
        ids_of_each_zero[std::lround(zero)].insert(node.id);
        ids.insert(node.id);
      }
    }
    EXPECT_THAT(ids_of_each_zero, testing::Each(testing::Pair(testing::_, testing::SizeIs(1))));
    EXPECT_EQ(ids.size(), ids_of_each_zero.size());
    EXPECT_GE(ids.size(), 6);
  }
}

TEST(Analysis, GivesNoIdTwiceBetweenSightings) {
  Replay replay(25, 0.1, wave(18, 0.25));
  std::map<std::int64_t, long> zero_of_each_id;
  for (std::int64_t beat = 1; beat < 400; ++beat) {
    for (const Node& node : replay.until(beat).nodes) {
      const long zero = std::lround((node.x + 0.25 * static_cast<double>(beat)) / 9 - 0.5);
      EXPECT_EQ(zero_of_each_id.emplace(node.id, zero).first->second, zero) << "beat " << beat;
    }
  }
}

TEST(Analysis, TellsJumpsFromSteepFrontsOnEveryGrid) {
  for (const double dx : papers_dx) {
    for (const double within_cell : {1e-9, 0.1, 0.5, 0.8, 0.999}) {
      for (const double r : {0.8, 0.95, 0.99, 1.01, 1.05, 1.3}) {
        EXPECT_EQ(Replay(4, dx, flat_node(r, 2 + within_cell * dx)).until(1).regime,
                  r > 1 ? Regime::discontinuous_alternans : Regime::smooth_alternans)
            << "dx " << dx << ", r " << r << ", at " << within_cell;
      }
    }
  }
}

TEST(Analysis, MeasuresANormalJump) {
  const double r = 1.2, c_minus = -std::sqrt((r - 1) / 3);
  for (const double normal : {-c_minus, undefined}) {
    Replay replay(4, 0.005, normal_jump(r, 2 + 1e-9));
    replay.scales.normal_jump = normal;
    for (const std::int64_t beat : {1, 2}) {
      const Node node = replay.until(beat).nodes.at(0);
      EXPECT_TRUE(node.jumps);
      EXPECT_NEAR(node.c_minus, c_minus, 1e-4);
      EXPECT_NEAR(node.c_plus, -2 * c_minus, 1e-3);
      EXPECT_NEAR(node.asymmetry, 1, 5e-3);
      EXPECT_NEAR(node.x, 2 + 0.005 / 3, 1e-5);
    }
  }
  EXPECT_NEAR(Replay(4, 0.02, flat_node(r, 2.01)).until(1).nodes.at(0).asymmetry, 0, 1e-9);
}

TEST(Analysis, LooksPastACellInTheMiddleOfAJump) {
  for (const double dx : {0.005, 0.02, 0.05, 0.1}) {
    const Profile jump = normal_jump(1.2, 2);
    for (const double middle : {-0.1, -0.02, 0.0, 0.03, 0.2, 0.4}) {
      SCOPED_TRACE(testing::Message() << "dx " << dx << ", middle " << middle);
      const auto profile = [&](double x, double) {
        return std::abs(x - 2) < dx / 2 ? middle : jump(x, 0);
      };
      const Pattern pattern = Replay(4, dx, profile).until(2);
      EXPECT_EQ(pattern.regime, Regime::discontinuous_alternans);
      EXPECT_NEAR(pattern.nodes.at(0).c_minus, jump(2 - dx, 0), 1e-9);
      EXPECT_NEAR(pattern.nodes.at(0).c_plus, jump(2 + dx, 0), 1e-9);
    }
  }
}

// Ten cells across a node of the Shiferaw-Fox cable at BCL 330. With u = 10 the cells of all nodes
// lie on one curve of finite slope; with u = 10.3 one step takes most of the reversal.
TEST(Analysis, JudgesTheIonicCablesNodes) {
  const auto node_of = [](const std::vector<double>& cells) {
    Replay replay(0.18, 0.02, [&](double x, double) { return cells.at(std::lround(x / 0.02)); });
    replay.scales.coupling_length = 0.4;
    return replay.until(2).nodes.at(0);
  };
  EXPECT_FALSE(node_of({-.403, -.381, -.332, -.251, -.101, .142, .271, .343, .380, .397}).jumps);
  EXPECT_FALSE(node_of({-.396, -.371, -.313, -.225, -.016, .204, .303, .362, .388, .401}).jumps);
  EXPECT_FALSE(node_of({-.392, -.366, -.309, -.223, -.096, .122, .314, .372, .392, .404}).jumps);
  const Node jump = node_of({-.426, -.420, -.409, -.388, -.274, .388, .404, .414, .420, .424});
  EXPECT_EQ(jump.c_minus, -.274);
  EXPECT_EQ(jump.c_plus, .388);
  const Node split = node_of({-.426, -.420, -.409, -.380, .020, .388, .404, .414, .420, .424});
  EXPECT_EQ(split.c_minus, -.380);
  EXPECT_EQ(split.c_plus, .388);
}

TEST(Analysis, TakesANodalAreaAsOneNode) {
  const auto profile = [](double x, double) {
    double c = 0.4;
    // A nodal area, an island that reverses nothing, and a single jump.
    for (const double at : {3.01, 3.09, 3.11, 3.21, 3.31, 6.01, 6.05, 9.01}) c *= x > at ? -1 : 1;
    return c;
  };
  const Pattern pattern = Replay(12, 0.02, profile).until(2);
  EXPECT_EQ(pattern.regime, Regime::discontinuous_alternans);
  ASSERT_EQ(pattern.nodes.size(), 2);
  EXPECT_EQ(pattern.reversals, 8);
  EXPECT_EQ(pattern.nodes[0].reversals, 5);
  EXPECT_NEAR(pattern.nodes[0].x, 3.01 + 0.02 + 0.1, 1e-9);
  EXPECT_NEAR(pattern.nodes[0].area_width, 0.3, 1e-9);
  EXPECT_EQ(pattern.nodes[1].reversals, 1);
  EXPECT_NEAR(pattern.wavelength, 2 * (9.01 - 3.13), 1e-9);
}

TEST(Analysis, FindsNoJumpInNoiseOrANearTouch) {
  std::mt19937 random(5);
  Replay noisy(20, 0.005, [&](double x, double) {
    return wave(9, 0)(x, 0) + 4e-3 * (static_cast<double>(random() % 1000) / 500 - 1);
  });
  EXPECT_EQ(noisy.until(1).regime, Regime::smooth_alternans);
  noisy.scales.noise = 4e-3;
  EXPECT_THAT(noisy.until(2).nodes, testing::Each(testing::Field(&Node::reversals, 1)));

  const Pattern touch =
      Replay(6, 0.05, [](double x, double) { return (x - 3) * (x - 3) - 0.02; }).until(1);
  EXPECT_EQ(touch.regime, Regime::smooth_alternans);
  EXPECT_TRUE(touch.nodes.empty());
}

TEST(Analysis, AveragesTheChangeOverTwoBeats) {
  Replay replay(1, 0.1, [](double x, double beat) { return 0.3 + 1e-4 * x * beat; });
  EXPECT_TRUE(std::isnan(replay.until(2).change));
  for (std::int64_t beat = 3; beat < 100; ++beat)
    EXPECT_NEAR(replay.until(beat).change, 2e-4, 1e-12);
}

TEST(Analysis, HandlesCablesWithNothingToMeasure) {
  const Pattern faint =
      Replay(20, 0.1, [](double x, double) { return 1e-7 * std::cos(x); }).until(3);
  EXPECT_EQ(faint.regime, Regime::no_alternans);
  EXPECT_TRUE(faint.nodes.empty());

  Replay cell(0, 0.02, [](double, double beat) { return beat == 1 ? undefined : 0.2; });
  EXPECT_EQ(cell.until(1).regime, Regime::no_alternans);
  EXPECT_TRUE(std::isnan(cell.until(3).change));
  const Pattern later = cell.until(4);
  EXPECT_EQ(later.regime, Regime::smooth_alternans);
  EXPECT_TRUE(later.steady);
  EXPECT_TRUE(std::isnan(later.wavelength));
}

TEST(AnalysisOnRanks, FindsNoNodeOrSpacingAcrossAGap) {
  // The zeros are at 2, 6, 10, 14 and 18. The gaps hide 6, and then 14 and 18 to the end.
  const auto gapped = [](double x, double) {
    return (x > 4.5 && x < 7.5) || x > 12 ? undefined : std::cos(pi * x / 4);
  };
  const Pattern pattern = Replay(20, 0.1, gapped, Communicator::world()).until(2);
  ASSERT_EQ(pattern.nodes.size(), 2);
  EXPECT_NEAR(pattern.nodes[0].x, 2, 1e-9);
  EXPECT_NEAR(pattern.nodes[1].x, 10, 1e-9);
  EXPECT_EQ(pattern.reversals, 2);
  EXPECT_TRUE(std::isnan(pattern.wavelength));
  EXPECT_EQ(pattern.c_max, 1);
}

TEST(AnalysisOnRanks, ANodeOutlastsTheGapThatHidesIt) {
  for (const double block_at : {0.0, 8.0}) {
    const auto gapped = [=](double x, double beat) {
      const bool is_hidden = beat > 40 && beat < 70 && x >= block_at;
      return is_hidden ? undefined : std::cos(pi * (x + 0.01 * beat) / 4);
    };
    Replay replay(20, 0.1, gapped, Communicator::world());
    const Pattern before = replay.until(40);
    const Pattern during = replay.until(64);
    const Pattern after = replay.until(80);
    ASSERT_EQ(during.nodes.size(), block_at == 0 ? 0 : 2);
    ASSERT_EQ(after.nodes.size(), 5);
    for (const Pattern& pattern : {during, after}) {
      for (std::size_t i = 0; i < pattern.nodes.size(); ++i) {
        EXPECT_EQ(pattern.nodes[i].id, before.nodes.at(i).id);
        EXPECT_NEAR(pattern.nodes[i].velocity, 0.01, 1e-5);
      }
    }
  }
}

TEST(Analysis, RefusesAMemoryThatIsCutShort) {
  Replay replay(20, 0.1, wave(9, 0));
  replay.until(20);
  State state;
  replay.tracker.save(state);
  state.numbers.at("analysis_tracks").pop_back();
  EXPECT_THROW(replay.tracker.restore(state), SystemError);
}

TEST(AnalysisOnRanks, DoesNotDependOnRanksRestartsOrWhenItIsAsked) {
  // Rounding makes runs of zeros and jumps, which cross the ranks' boundaries as they travel.
  const auto steps = [](double x, double beat) { return std::round(wave(7, 0.04)(x, beat) * 3); };
  const auto jumps = [](double x, double beat) {
    return std::copysign(0.3, wave(7, 0.002)(x, beat)) + x / 100;
  };
  for (const Profile& profile : {wave(7, 0.1), Profile(steps), Profile(jumps)}) {
    for (const double length : {0.1, 5.3, 15.6}) {
      Replay often(length, 0.1, profile, Communicator::world());
      for (std::int64_t beat = 1; beat < 100; beat += 7) {
        EXPECT_EQ(exactly(often.until(beat)), exactly(Replay(length, 0.1, profile).until(beat)));
        State state;
        often.tracker.save(state);
        often.tracker = PatternTracker(often.cable);
        often.tracker.restore(state);
      }
    }
  }
}

}  // namespace
}  // namespace alternans

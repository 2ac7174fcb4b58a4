#include "alternans/ionic/events/detector.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "alternans/ionic/events/format_1.hpp"

namespace alternans::ionic {
namespace {

/// One cell whose voltage runs in straight lines, with the crossings worked out by hand.
class StraightLines {
 public:
  explicit StraightLines(double threshold) : detector_(1, threshold) {}

  StraightLines& to(double time, double v, double current = 1) {
    detector_.observe(0, MidpointStep{.time = time_,
                                      .length = time - time_,
                                      .v_before = v_,
                                      .v_after = v,
                                      .v_slope_change = 0,
                                      .current = current,
                                      .calcium_after = 0,
                                      .calcium_slope_before = 0,
                                      .calcium_slope = 0});
    time_ = time;
    v_ = v;
    return *this;
  }
  /// From -90 to 10 mV in the first millisecond.
  StraightLines& upstroke() { return to(time_ + 1, 10, -100); }
  StraightLines& stimulate() {
    detector_.stimulate(0, time_, {}, time_);
    return *this;
  }

  std::vector<ActionPotential> logged() {
    std::vector<ActionPotential> potentials;
    detector_.take_log().each_of(0, [&](const ActionPotential& potential) {
      if (!potential.is(ActionPotential::ongoing)) potentials.push_back(potential);
    });
    return potentials;
  }

 private:
  Detector detector_;
  double time_ = 0;
  double v_ = -90;
};

TEST(Detector, TimesTheCrossingsAndTheIntervalBetween) {
  const auto found =
      StraightLines(-70).upstroke().to(201, -90).to(300, -90).upstroke().to(401, -90).logged();
  ASSERT_EQ(found.size(), 2U);
  EXPECT_DOUBLE_EQ(found[0].activation, 0.2);
  EXPECT_DOUBLE_EQ(found[0].repolarisation, 161);
  EXPECT_EQ(found[0].marks, ActionPotential::regenerative);
  EXPECT_TRUE(std::isnan(found[0].diastolic_interval));
  EXPECT_DOUBLE_EQ(found[1].diastolic_interval, 300.2 - 161);
  EXPECT_NEAR(found[1].duration(), 80.8, 1e-12);
}

TEST(Detector, IgnoresARiseThatDoesNotFire) {
  EXPECT_TRUE(StraightLines(-70).to(1, -40).to(10, -90).logged().empty());
}

TEST(Detector, MarksNoPassiveRiseAsRegenerative) {
  EXPECT_EQ(StraightLines(-70).to(1, 10).to(50, -90).logged().at(0).marks, 0);
}

TEST(Detector, BridgesAnEarlyNotchOfAnyDepthAboveRest) {
  for (const double bottom : {-20, -50}) {
    const auto found =
        StraightLines(-10).upstroke().to(10, bottom).to(50, 10).to(150, -90).logged();
    ASSERT_EQ(found.size(), 1U);
    EXPECT_DOUBLE_EQ(found[0].repolarisation, 70);
  }
}

TEST(Detector, EndsAnActionPotentialAtADepolarisedRest) {
  const auto found = StraightLines(-40).upstroke().to(121, -50).to(300, -50).stimulate().logged();
  ASSERT_EQ(found.size(), 1U);
  EXPECT_DOUBLE_EQ(found[0].repolarisation, 101);
  EXPECT_FALSE(found[0].is(ActionPotential::stimulated));
}

TEST(Detector, MarksAStimulusOnThePlateau) {
  EXPECT_TRUE(StraightLines(-70).upstroke().to(100, 0).stimulate().to(200, -90).logged().at(0).is(
      ActionPotential::stimulated));
}

TEST(Detector, PartsTwoActionPotentialsThatNeverFallToTheThreshold) {
  const auto found = StraightLines(-70).upstroke().to(200, -65).upstroke().to(301, -90).logged();
  ASSERT_EQ(found.size(), 2U);
  EXPECT_TRUE(std::isnan(found[0].duration()));
  EXPECT_TRUE(std::isnan(found[1].diastolic_interval));
  EXPECT_DOUBLE_EQ(found[1].repolarisation, 281);
}

// Feedback control needs it for its first wait.
TEST(Detector, KnowsTheLastApdOfACheckpointOfTheFirstFormat) {
  const State old{{{"fired", {1}},
                   {"activation_0", {2}},
                   {"apd_0", {200}},
                   {"ca_peak_0", {1}},
                   {"rise_time", {undefined}},
                   {"running_ca_peak", {1}}},
                  {{"beat_ages", {0}}, {"beat_bcls", {400}}},
                  {{"oldest_beat", 2}}};
  Detector detector(1, -70);
  detector.restore(migrate_format_1(old));
  EXPECT_EQ(detector.latest(0).activation, 2 - 400);
  EXPECT_EQ(detector.latest(0).duration, 200);
}

}  // namespace
}  // namespace alternans::ionic

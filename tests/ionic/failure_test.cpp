#include <gmock/gmock.h>

#include "alternans/parallel/errors.hpp"
#include "ionic/assertions.hpp"

namespace alternans::ionic {
namespace {

using testing::HasSubstr;

/// Paces until the cable fails.
std::pair<SimulationFailure, std::size_t> failure_of(TimedModel& model) {
  std::vector<Beat> beats;
  try {
    while (beats.size() < 20) pace_once(model, beats);
  } catch (const SimulationFailure& failure) {
    return {failure, beats.size()};
  }
  throw std::logic_error("the cable did not fail");
}

TEST(CableOnRanks, ReportsAWeakStimulus) {
  for (const double length : {0.0, 2.0}) {
    // 22 mV takes the cell past -70 mV, but not to its threshold.
    const Cells cable = Cells{length}.with("stimulus.amplitude", 22.0);
    const auto [failure, beats] = failure_of(*cable.create(Communicator::world()));
    EXPECT_EQ(failure.kind(), FailureKind::no_capture);
    EXPECT_EQ(failure.beat(), 1);
    EXPECT_EQ(beats, 0U);
  }
}

// The far part recovers in time for every second wave, which must not be filed under the first.
TEST(CableOnRanks, ReportsTwoToOneBlock) {
  Cells cable = {3, {{"bcl", 300}}};
  cable.heterogeneity["tau_f"] = [](double tau, std::int64_t, const Place& at) {
    return at[0] < 1.5 ? tau : 150;
  };
  const auto [failure, beats] = failure_of(*cable.create(Communicator::world()));
  EXPECT_EQ(failure.kind(), FailureKind::conduction_block);
  EXPECT_EQ(failure.beat(), std::int64_t(beats) + 1);
  EXPECT_LE(failure.beat(), 3);
  EXPECT_NEAR(failure.position(), 1.5, 0.5);
}

TEST(CableOnRanks, ReportsDivergenceAlsoAfterARestart) {
  const Cells cable = {3};
  const auto whole = cable.create();
  pace(*whole, 2);
  State state = whole->save();
  state.fields.at("c_j")[100] = undefined;
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(state, split->domain()));
  const SimulationFailure failure = failure_of(*split).first;
  EXPECT_EQ(failure.kind(), FailureKind::divergence);
  EXPECT_EQ(failure.beat(), 2);
  EXPECT_DOUBLE_EQ(failure.position(), 2);
}

TEST(CableOnRanks, ReportsWhereDivergenceBegan) {
  Cells cable = {4};
  cable.heterogeneity["p_ca"] = [](double nominal, std::int64_t point, const Place&) {
    return point == 150 ? nominal : 0.56;
  };
  const auto model = cable.create(Communicator::world());
  pace(*model, 1);
  Parameters parameters = cable.settings().parameters;
  parameters["p_ca"] = 1e30;
  model->set_parameters(parameters);
  const SimulationFailure failure = failure_of(*model).first;
  EXPECT_EQ(failure.kind(), FailureKind::divergence);
  EXPECT_EQ(failure.beat(), 2);
  EXPECT_NEAR(failure.position(), 3, 0.1);
  model->restore(model->save());
  EXPECT_EQ(failure_of(*model).first.position(), failure.position());
}

TEST(CableOnRanks, ReportsAWaveFromElsewhere) {
  const Cells cable = {3, {{"bcl", 600}}};
  const auto whole = cable.create();
  pace(*whole, 1);
  State state = whole->save();
  std::fill_n(state.fields.at("v").rbegin(), 10, -40);
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(state, split->domain()));
  split->wait();
  const SimulationFailure failure = failure_of(*split).first;
  EXPECT_EQ(failure.kind(), FailureKind::extra_activation);
  EXPECT_EQ(failure.beat(), 2);
}

/// Both steppers must give the same verdict.
class VerdictOnRanks : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    if (GetParam() == std::string("uniform") && Communicator::world().size() > 1) {
      GTEST_SKIP() << "UniformStepsGiveTheBitsOfOneRank covers this, in far less time";
    }
  }
  static std::unique_ptr<TimedModel> create(const Cells& cells) {
    return cells.with("numerics.stepper", GetParam()).create(Communicator::world());
  }
  static Cells fox(double bcl) { return {0, {{"bcl", bcl}}, {}, 0.02, "fox"}; }
};
INSTANTIATE_TEST_SUITE_P(Each, VerdictOnRanks, testing::Values("multirate", "uniform"));

TEST_P(VerdictOnRanks, AStimulusOnThePlateauMakesNoLongApd) {
  for (const double length : {0.0, 0.4}) {
    const auto [failure, beats] = failure_of(*create({length, {{"bcl", 80}}}));
    EXPECT_EQ(failure.kind(), FailureKind::no_capture);
    EXPECT_EQ(failure.beat(), 2);
    EXPECT_EQ(beats, 0U);
  }
}

TEST_P(VerdictOnRanks, NoStimulusFollowsTheLastBeat) {
  const reference::FoxBeat& first = reference::fox_cell.front();
  EXPECT_NEAR(pace(*create(fox(150)), 1)[0].at("apd")[0], first.apd, 0.05);
}

// The notch falls below -10 mV within 15 ms, and the dome stays above it until after 80 ms.
TEST_P(VerdictOnRanks, ANotchEndsNoActionPotential) {
  const Cells cell = fox(330).with("measure.threshold", -10.0);
  double last_above = 0;
  bool has_notch = false;
  const TraceListener listener{0.25, [&](double time, const auto& values) {
                                 if (values[0].empty() || values[0][0] < -10) return;
                                 has_notch = has_notch || time > last_above + 2;
                                 last_above = time;
                               }};
  const auto model = create(cell);
  std::vector<Beat> beats;
  pace_once(*model, beats, &listener);
  const Communicator world = Communicator::world();
  EXPECT_TRUE(world.any(has_notch));
  ASSERT_EQ(beats.size(), 1U);
  EXPECT_NEAR(beats[0].at("activation")[0] + beats[0].at("apd")[0], world.max(last_above), 0.3);
}

TEST_P(VerdictOnRanks, APassiveResponseIsNoActionPotential) {
  for (const double length : {0.0, 0.08, 0.6}) {
    const auto [failure, beats] = failure_of(*create({length, {{"g_na", 0}, {"p_ca", 0}}}));
    EXPECT_EQ(failure.kind(), FailureKind::no_capture);
    EXPECT_EQ(failure.beat(), 1);
    EXPECT_EQ(beats, 0U);
  }
}

TEST_P(VerdictOnRanks, ACalciumActionPotentialIsOne) {
  Cells cell = fox(330).with("stimulus.amplitude", 100.0);
  cell.parameters["g_na"] = 0;
  EXPECT_GT(pace(*create(cell), 1)[0].at("apd")[0], 100);
}

// The Nernst potential of potassium is -66.9 mV.
TEST_P(VerdictOnRanks, ARestAboveTheThresholdIsNamed) {
  const Cells cell = {0, {{"k_o", 12}}};
  const SimulationFailure failure = failure_of(*create(cell)).first;
  EXPECT_EQ(failure.kind(), FailureKind::rest_above_threshold);
  EXPECT_EQ(failure.beat(), 1);
  EXPECT_THAT(failure.what(), testing::AllOf(HasSubstr("-66."), HasSubstr("measure.threshold")));
  EXPECT_GT(pace(*create(cell.with("measure.threshold", -60.0)), 2)[1].at("apd")[0], 50);
}

TEST(Failure, ARestAboveTheThresholdEndsEvenARunThatGoesOnAtBlock) {
  const Cells cell = Cells{0, {{"k_o", 12}}}.with("on_block", "continue");
  EXPECT_THAT([&] { pace(cell, 3); },
              testing::ThrowsMessage<SimulationFailure>(HasSubstr("measure.threshold")));
}

}  // namespace
}  // namespace alternans::ionic

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "alternans/parallel/errors.hpp"
#include "ionic/assertions.hpp"

namespace alternans::ionic {
namespace {

// The uniform stepper has the grid's front, so a cable that is compared with it has that too.

class Instructions : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    try {
      on_these({0}).create();
    } catch (const InputError& error) {
      GTEST_SKIP() << error.what();
    }
  }
  static Cells on_these(const Cells& cells) {
    return cells.with("numerics.instructions", GetParam());
  }
};
INSTANTIATE_TEST_SUITE_P(Each, Instructions, testing::Values("avx512", "avx2", "neon", "portable"));

TEST_P(Instructions, CableMeetsTheContract) {
  EXPECT_TRUE(meets_contract(reference_errors(pace(on_these(reference_cable), reference_beats))));
}

TEST_P(Instructions, ResolvedFrontMeetsItsContract) {
  const auto beats = pace(on_these(continuum_cable).resolved(), continuum_beats);
  EXPECT_TRUE(meets_resolved_contract(continuum_errors(beats, continuum_cable.dx)));
}

// The first leaves a factor out of the tables, and the second leaves no tables.
TEST_P(Instructions, CurvesThatMayVaryMeetTheContract) {
  Cells cable = on_these(reference_cable);
  cable.parameters["tau_j_scale"] = 1;
  cable.heterogeneity["tau_j_scale"] = [](double, std::int64_t, const Place&) { return 9; };
  EXPECT_TRUE(meets_contract(reference_errors(pace(cable, 3))));
  cable.heterogeneity["g_k1"] = [](double nominal, std::int64_t, const Place&) { return nominal; };
  EXPECT_TRUE(meets_contract(reference_errors(pace(cable, 3))));
}

TEST_P(Instructions, UniformStepsMatchCvodes) {
  const reference::FoxBeat& first = reference::fox_cell.front();
  Errors worst;
  worst.add(pace(on_these({0, {{"bcl", 180}}, {}, 0.02, "fox"}).uniform(), 1)[0], 0, 0, 0,
            first.apd, first.ca_peak);
  EXPECT_TRUE(meets_contract(worst, 0.01));
}

TEST_P(Instructions, FoxCableMeetsTheContract) {
  const Cells cable = Cells{0.6, {{"bcl", 230}}, {}, 0.02, "fox"}.on_grid();
  static const std::vector<Beat> truth = pace(cable.uniform(), 3);
  EXPECT_TRUE(meets_contract(errors(pace(on_these(cable), 3), truth, cable.dx)));
}

TEST(Accuracy, ShiferawFoxCellMatchesCvodes) {
  std::vector<Beat> beats;
  for (const auto& [bcl, u, tau_f, gamma, beat, apd, ca_peak] : reference::shiferaw_fox_cell) {
    if (beat == 2)
      beats = pace({0, {{"bcl", bcl}, {"u", u}, {"tau_f", tau_f}, {"gamma", gamma}}}, 200);
    Errors worst;
    worst.add(beats[beat - 1], 0, 0, 0, apd, ca_peak);
    EXPECT_TRUE(meets_contract(worst)) << "BCL " << bcl << ", u " << u << ", beat " << beat;
  }
}

TEST(Accuracy, FoxCellMatchesCvodes) {
  std::map<double, std::vector<Beat>> runs;
  for (const auto& [bcl, beat, apd, ca_peak] : reference::fox_cell) {
    if (!runs.contains(bcl)) runs[bcl] = pace({0, {{"bcl", bcl}}, {}, 0.02, "fox"}, 100);
    Errors worst;
    worst.add(runs[bcl][beat - 1], 0, 0, 0, apd, ca_peak);
    EXPECT_TRUE(meets_contract(worst)) << "BCL " << bcl << ", beat " << beat;
  }
}

// A single cell takes shorter steps than a cable, which this one must do without.
TEST(Accuracy, EvenlyStimulatedCableMatchesTheCell) {
  const auto beats = pace({0.1, {{"bcl", 300}}}, 200);
  for (const auto& [bcl, u, tau_f, gamma, beat, apd, ca_peak] : reference::shiferaw_fox_cell) {
    if (bcl != 300 || u != 9) continue;
    Errors worst;
    worst.add(beats[beat - 1], 3, 0, 0, apd, ca_peak);
    EXPECT_TRUE(meets_contract(worst)) << "beat " << beat;
  }
}

TEST(Accuracy, UniformStepsMatchTheReferenceCable) {
  EXPECT_TRUE(meets_contract(reference_errors(pace(reference_cable.uniform(), 4)), 0.1));
}

TEST(Accuracy, RefiningTightensIt) {
  const auto beats = pace(reference_cable.with("numerics.refine", 3.0), reference_beats);
  EXPECT_TRUE(meets_contract(reference_errors(beats), 0.03));
}

TEST(Accuracy, AnyGridAndBclMeetTheContract) {
  for (const auto& [dx, bcl] : {std::pair{0.005, 332.1}, {0.0125, 301.37}, {0.04, 1000.5}}) {
    const Cells cable = Cells{0.6, {{"bcl", bcl}, {"tau_j_scale", 5}}, {}, dx}.on_grid();
    EXPECT_TRUE(meets_contract(errors(pace(cable, 2), pace(cable.uniform(), 2), dx))) << dx;
  }
}

TEST(Accuracy, VoltagesBeyondTheTablesMeetTheContract) {
  const Cells cable = Cells{0.6}.on_grid().with("stimulus.amplitude", 250.0);
  EXPECT_TRUE(meets_contract(errors(pace(cable, 2), pace(cable.uniform(), 2), cable.dx)));
}

// The values are converged ones. A sum in single precision would lose the small changes of the SR's
// load.
TEST(Accuracy, FoxCellAtOneHertzDoesNotDrift) {
  for (const double refine : {1.0, 2.0}) {
    const Cells cell = Cells{0, {{"bcl", 1000}}, {}, 0.02, "fox"}.with("numerics.refine", refine);
    Errors worst;
    worst.add(pace(cell, 100).back(), 0, 0, 0, 210.19, 2.1441);
    EXPECT_TRUE(meets_contract(worst, 0.05)) << refine;
  }
}

TEST(Accuracy, StrongStimulusMeetsTheContract) {
  const Cells cable =
      Cells{1}.on_grid().with("stimulus.amplitude", 500.0).with("stimulus.duration", 2.0);
  EXPECT_NEAR(pace(cable, 3)[2].at("ca_peak")[0] / 0.6907, 1, 0.001);
}

// This stimulus takes the Fox cell to a pole of I_CaK, which a long step would jump.
TEST(Accuracy, StepsFollowAStimulusToAPole) {
  const Cells cell = Cells{0, {}, {}, 0.02, "fox"}
                         .with("stimulus.amplitude", 500.0)
                         .with("stimulus.duration", 2.0);
  const auto truth = pace(cell.uniform().with("numerics.refine", 4.0), 1);
  EXPECT_TRUE(meets_contract(errors(pace(cell, 1), truth, cell.dx)));
  EXPECT_TRUE(meets_contract(errors(pace(cell.uniform(), 1), truth, cell.dx)));
}

// At this threshold the action potential ends while the calcium still rises.
TEST(Accuracy, SteppersAgreeOnTheCalciumAtRepolarisation) {
  const Cells cable =
      Cells{0.6, {{"bcl", 400}}, {}, 0.02, "fox"}.on_grid().with("measure.threshold", 0.0);
  EXPECT_TRUE(meets_contract(errors(pace(cable, 1), pace(cable.uniform(), 1), cable.dx)));
}

TEST(Accuracy, HeterogeneousCableMeetsTheContract) {
  Cells cable = Cells{0.9}.on_grid();
  cable.heterogeneity["u"] = [](double u, std::int64_t point, const Place&) {
    return point % 3 == 0 ? u : 6;
  };
  cable.heterogeneity["g_ks"] = [](double g, std::int64_t, const Place& at) {
    return g * (1 + 2 * at[0]);
  };
  const auto beats = pace(cable, 3);
  EXPECT_TRUE(meets_contract(errors(beats, pace(cable.uniform(), 3), cable.dx)));
  // More outward current shortens the far end's action potential.
  cable.heterogeneity.erase("g_ks");
  EXPECT_LT(beats[1].at("apd").back(), pace(cable, 2)[1].at("apd").back() - 5);
}

TEST(Accuracy, AnySpreadOfTauJScaleMeetsTheContract) {
  Cells cable = Cells{0.6, {{"bcl", 290}}}.on_grid();
  cable.heterogeneity["tau_j_scale"] = [](double, std::int64_t, const Place& at) {
    return 0.02 * std::pow(500, at[0] / 0.6);
  };
  EXPECT_TRUE(meets_contract(errors(pace(cable, 3), pace(cable.uniform(), 3), cable.dx)));
}

// These are the ranges in which no trial checks the steps.
TEST(Accuracy, DrawnParametersMeetTheContract) {
  const auto draw = [](int low, int high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(10 * low, 10 * high)) / 10.0;
  };
  EXPECT_TRUE(rc::check([&] {
    const Cells cable = {0.5,
                         {{"bcl", draw(330, 600)},
                          {"u", draw(0, 12)},
                          {"tau_f", draw(28, 40)},
                          {"gamma", draw(0, 2)},
                          {"tau_j_scale", draw(1, 12)}}};
    RC_ASSERT(static_cast<bool>(meets_contract(
        errors(pace(cable, 3), pace(cable.with("numerics.refine", 3.0), 3), cable.dx))));
  }));
}

/// The order of convergence of a quantity, from steps that halve twice.
double order(const Cells& cells, const char* field, double coarsest) {
  std::vector<double> values;
  for (const double refine : {coarsest, 2 * coarsest, 4 * coarsest}) {
    values.push_back(pace(cells.with("numerics.refine", refine), 1)[0].at(field).back());
  }
  return std::log2((values[0] - values[1]) / (values[1] - values[2]));
}

TEST(Convergence, UniformStepsAreOfFourthOrder) {
  EXPECT_NEAR(order(Cells{0.6, {{"bcl", 280}}}.uniform(), "activation", 1), 4, 0.6);
}

TEST(Convergence, TheErrorFallsAsTheStepsAreRefined) {
  const Cells cable = Cells{0.4, {{"bcl", 280}}}.on_grid();
  const auto truth = pace(cable.uniform().with("numerics.refine", 4.0), 2);
  Errors coarser = errors(pace(cable, 2), truth, cable.dx);
  for (const double refine : {2.0, 4.0, 16.0}) {
    const Errors finer = errors(pace(cable.with("numerics.refine", refine), 2), truth, cable.dx);
    EXPECT_LT(finer.apd, coarser.apd / 2) << refine;
    constexpr double rounding = 3e-5;  // of the power in the calcium inactivation
    EXPECT_LT(finer.ca_peak, std::max(coarser.ca_peak / 2, rounding)) << refine;
    coarser = finer;
  }
}

// Its upstroke is of fourth order, and all else of second.
TEST(Convergence, MultirateStepsAreAtLeastOfSecondOrder) {
  const Errors coarse = reference_errors(pace(reference_cable, reference_beats));
  const Errors fine =
      reference_errors(pace(reference_cable.with("numerics.refine", 2.0), reference_beats));
  EXPECT_GT(coarse.activation / fine.activation, 4);
  EXPECT_GT(coarse.apd / fine.apd, 4);
  EXPECT_GT(coarse.ca_peak / fine.ca_peak, 4);
}

}  // namespace
}  // namespace alternans::ionic

// The resolved front against the continuum. docs/method/validation.md has the results of the long
// forms.

#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "ionic/assertions.hpp"
#include "ionic/continuum.hpp"
#include "ionic/drawn_cases.hpp"
#include "ionic/patterns.hpp"

namespace alternans::ionic {
namespace {

struct Protocol {
  const char* name;
  Cells cells;
  std::size_t beats;
  std::vector<double> bcls = {};
};

Cells varied(Cells cells, const std::string& name, double (*factor)(double x)) {
  cells.heterogeneity[name] = [=](double nominal, std::int64_t, const Place& at) {
    return nominal * factor(at[0]);
  };
  return cells;
}

Cells fox(double length, const Parameters& parameters) {
  return {length, parameters, {}, 0.02, "fox"};
}

/// The worst error at both spacings, in units of the contract.
double worst_error(const Protocol& protocol, int coarse, int fine) {
  const Cells cells = protocol.cells.with("stimulus.length", midway_stimulus);
  const std::vector<Beat> limit =
      continuum_limit(cells, protocol.beats, protocol.bcls, coarse, fine);
  double worst = 0;
  for (const double dx : {0.02, 0.01}) {
    const std::vector<Beat> found =
        beats_of(cells.spaced(dx).resolved(), protocol.beats, protocol.bcls);
    if (found.size() != limit.size()) return infinity;
    for (std::size_t n = 0; n < limit.size(); ++n) {
      worst = std::max(worst, resolved_error(found[n], dx, limit[n]));
    }
  }
  return limit.empty() ? undefined : worst;
}

TEST(ResolvedFront, MatchesTheContinuumOnAnySpacing) {
  for (const double dx : {0.5, 0.1, 0.05, 0.02, 0.01, 0.005, 0.0025}) {
    const Errors worst =
        continuum_errors(pace(continuum_cable.spaced(dx).resolved(), continuum_beats), dx);
    EXPECT_TRUE(meets_resolved_contract(worst)) << dx;
  }
}

TEST(ResolvedFront, RefiningTightensIt) {
  const Cells cable = continuum_cable.resolved().with("numerics.refine", 4.0);
  EXPECT_TRUE(
      meets_resolved_contract(continuum_errors(pace(cable, continuum_beats), cable.dx), 0.1));
}

TEST(ResolvedFront, MeetsItsContractAtEveryCell) {
  const std::vector<Protocol> protocols = {
      {"slow wave", {0.7, {{"tau_j_scale", 9}}}, 3, {330, 266}},
      {"slow Fox wave", fox(0.7, {}), 2, {194}},
      {"a gradient of tau",
       varied({0.7}, "tau_j_scale", [](double x) { return 1 + 15 * x; }),
       3,
       {330, 275}}};
  for (const Protocol& protocol : protocols)
    EXPECT_LT(worst_error(protocol, 3, 5), 1) << protocol.name;
}

// Half a spacing's shift of this edge would break the contract.
TEST(ResolvedFront, AnEdgeThroughACellKeepsItsPlace) {
  const auto with_edge_at = [](double edge, double dx) {
    Cells cable = Cells{0.8}.spaced(dx).resolved();
    cable.heterogeneity["g_k1"] = [=](double g, std::int64_t, const Place& at) {
      return at[0] < edge ? g : g / 2;
    };
    return pace(cable, 2)[1];
  };
  const Beat found = with_edge_at(0.4, 0.02);
  const Beat fine = with_edge_at(0.4, 0.005);
  EXPECT_NEAR(found.at("apd").back(), fine.at("apd").back(), 0.2);
  EXPECT_GT(std::abs(with_edge_at(0.39, 0.02).at("apd")[20] - found.at("apd")[20]), 1);
  EXPECT_NEAR(found.at("apd")[20], fine.at("apd")[80], 0.2);
}

Cells with_region(Cells cells, const std::string& name, double value, double from, double to) {
  cells.heterogeneity[name] = [=](double nominal, std::int64_t, const Place& at) {
    return at[0] >= from && at[0] <= to ? value : nominal;
  };
  return cells;
}

struct Edge {
  const char* name;
  double value;
  double from;  // [cm]
  double to;    // [cm]
  const char* cell = "shiferaw_fox";
};

/// In units of the contract, against one fine grid. The region is widened by half a spacing of
/// that, so that its edges lie midway between two of its points, and nearly on the cells.
double error_at(const Edge& edge, double length, std::size_t beats) {
  constexpr int parts = 6;
  constexpr double half = limit_spacing / parts / 2;
  const Cells cells = with_region({length, {{"bcl", 400}}, {}, 0.02, edge.cell}, edge.name,
                                  edge.value, edge.from - half, edge.to + half)
                          .with("stimulus.length", 0.1 + half);
  const std::vector<Beat> found = pace(cells.resolved(), beats);
  std::vector<Beat> fine = pace(cells.spaced(2 * half).on_grid(), beats);
  double worst = 0;
  for (std::size_t n = 0; n < beats; ++n) {
    for (auto& [name, values] : fine[n]) values = every(values, parts);
    worst = std::max(worst, resolved_error(found[n], cells.dx, fine[n]));
  }
  return worst;
}

TEST(ResolvedFront, MeetsItsContractAtSharpEdges) {
  for (const Edge& edge : {Edge{"tau_f", 90, 0.4, 0.46}, {"g_k1", 14, 0.405, 0.415}})
    EXPECT_LT(error_at(edge, 0.6, 1), 1) << edge.name;
}

TEST(ResolvedFront, OnlyAnEdgeCostsSubCells) {
  const Cells gradient = varied({1}, "tau_f", [](double x) { return 1 + x / 3; });
  ModelSettings settings = gradient.settings();
  const auto method = [&] {
    return gradient.description().create(Communicator::self(), settings)->method();
  };
  EXPECT_THAT(method(), testing::Not(testing::HasSubstr("sub-cells")));
  settings.grid.is_ring = true;  // whose seam joins the gradient's ends
  EXPECT_THAT(method(), testing::HasSubstr("2 sub-cells"));
}

TEST(ResolvedFront, RefusesAValueOutOfRangeBetweenTwoCells) {
  const Cells narrow = with_region({0.7}, "g_na", -1, 0.503, 0.517).resolved();
  EXPECT_EQ(narrow.description().object_to(narrow.settings()).value_or(Objection{}).key,
            "heterogeneity.g_na");
}

// The equation is the same if D is divided by s^2, and every length by s.
TEST(ResolvedFront, LessDiffusionIsAShorterCable) {
  for (const double s : {2.5, 25.0}) {
    Cells cable = continuum_cable.with("stimulus.length", 0.1 / s).resolved();
    cable.length /= s;
    cable.parameters["diffusion"] = 5e-4 / (s * s);
    EXPECT_TRUE(
        meets_resolved_contract(continuum_errors(pace(cable, continuum_beats), cable.dx * s)))
        << s;
  }
}

TEST(ResolvedFront, CellsWithNextToNoDiffusionAreSingleCells) {
  for (const double diffusion : {1e-8, 1e-12}) {
    const Cells cable = with_region({0.04, {{"diffusion", diffusion}}}, "tau_f", 45, 0.02, 0.02);
    const Beat beat = pace(cable.resolved(), 2)[1];
    Errors worst;
    for (std::size_t i = 0; i < 3; ++i) {
      const Beat cell = pace({0, {{"tau_f", i == 1 ? 45 : 30}}}, 2)[1];
      worst.add(beat, i, 0, 0, cell.at("apd")[0], cell.at("ca_peak")[0]);
    }
    EXPECT_TRUE(meets_resolved_contract(worst)) << diffusion;
  }
}

TEST(ResolvedFront, AStimulusOfNoLengthReachesOneCell) {
  for (const double dx : {0.02, 0.1}) {
    const Cells cable = Cells{0.6}.spaced(dx).resolved();
    EXPECT_TRUE(same_bits(pace(cable.with("stimulus.length", 0.0), 1),
                          pace(cable.with("stimulus.length", dx), 1)));
  }
}

// The ramp takes each cell from four sub-cells to five, and back, with a wave in flight. Cells that
// lie five times closer need none.
TEST(ResolvedFrontOnRanks, SubCellsOutlastARampAndARestart) {
  const auto ramp = [](TimedModel& model, const Cells& cable,
                       const std::vector<double>& diffusions) {
    std::vector<Beat> beats;
    for (const double diffusion : diffusions) {
      Parameters parameters = cable.settings().parameters;
      parameters.at("diffusion") = diffusion;
      model.set_parameters(parameters);
      pace_once(model, beats);
    }
    return beats;
  };
  const Cells cable = Cells{34}.spaced(0.1).resolved();
  const auto whole = cable.create();
  ASSERT_EQ(ramp(*whole, cable, {5e-4, 3e-4}).size(), 0U);
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(whole->save(), split->domain()));
  const std::vector<Beat> unbroken = ramp(*whole, cable, {3e-4, 2e-4, 5e-4});
  EXPECT_TRUE(same_bits(ramp(*split, cable, {3e-4, 2e-4, 5e-4}), unbroken));

  const Cells close = cable.spaced(0.02);
  std::vector<Beat> expected = ramp(*close.create(), close, {5e-4, 3e-4, 3e-4, 2e-4, 5e-4});
  ASSERT_GE(unbroken.size(), 2U);
  for (Beat& beat : expected) {
    for (auto& [name, values] : beat) values = every(values, 5);
  }
  EXPECT_TRUE(meets_resolved_contract(errors(unbroken, expected, cable.dx)));
}

TEST(ResolvedFrontOnRanks, AnEdgeGivesTheBitsOfOneRank) {
  const Cells cable = with_region({3}, "tau_f", 40, 2.6, 2.8).resolved();
  EXPECT_TRUE(same_bits(pace(*cable.create(Communicator::world()), 1), pace(cable, 1)));
}

TEST(ResolvedFront, LeavesASingleCellAsItIs) {
  EXPECT_TRUE(same_bits(pace(Cells{0}.resolved(), 2), pace({0}, 2)));
}

TEST(ResolvedFront, EvenlyStimulatedCableMatchesTheCell) {
  for (const double length : {0.02, 0.1, 3.0}) {
    const Cells cable = Cells{length}.with("stimulus.length", length).resolved();
    const Beat cell = pace({0}, 2)[1];
    const Beat beat = pace(cable, 2)[1];
    Errors worst;
    for (std::size_t i = 0; i < beat.at("apd").size(); ++i) {
      worst.add(beat, i, 0, 0, cell.at("apd")[0], cell.at("ca_peak")[0]);
    }
    EXPECT_TRUE(meets_contract(worst)) << length;
  }
}

// The first wave is at about 24 cm when the second stimulus comes.
TEST(ResolvedFront, FrontsInFlightOutlastAChangeOfResolution) {
  const Cells cable = Cells{26}.resolved();
  const auto trunk = cable.create();
  std::vector<Beat> beats;
  pace_once(*trunk, beats);
  const State state = trunk->save();
  const auto speed_after = [&](const Cells& cells) {
    const auto model = cells.create();
    model->restore(state);
    std::vector<Beat> ended;
    while (ended.empty()) {
      model->wait();
      collect(*model, ended);
    }
    const std::vector<double>& activation = ended[0].at("activation");
    EXPECT_LT(activation[1150], 330);
    EXPECT_GT(activation[1250], 330);
    return 2 / (activation[1250] - activation[1150]);
  };
  const double usual = speed_after(cable);
  EXPECT_NEAR(speed_after(cable.with("numerics.refine", 2.0)) / usual, 1, 0.005);
  EXPECT_LT(speed_after(cable.on_grid()) / usual, 0.9);
}

std::optional<GridError> grid_error(const Cells& cells) {
  return cells.description().grid_error(cells.settings());
}

// The speeds [cm/ms] are those of a first beat, on the grid and in the limit of fine grids.
TEST(GridError, IsTheSlowingOfTheWave) {
  for (const auto& [dx, speed] : {std::pair{0.02, 0.0408}, {0.01, 0.0583}, {0.005, 0.0686}}) {
    const GridError error = grid_error(Cells{2}.on_grid().spaced(dx)).value_or(GridError{});
    EXPECT_NEAR(error.size, 1 - speed / 0.0723, 0.015) << dx;
    EXPECT_THAT(error.effect, testing::HasSubstr("numerics.front"));
  }
  EXPECT_NEAR(grid_error(fox(2, {}).on_grid()).value_or(GridError{}).size, 1 - 0.0296 / 0.0372,
              0.02);
  EXPECT_EQ(grid_error(Cells{2}.on_grid().spaced(0.2)).value_or(GridError{}).size, 1);
}

TEST(GridError, IsNoneWhereTheContractHolds) {
  for (const Cells& cells :
       {Cells{0}, Cells{2}.spaced(0.05).resolved(), Cells{2}.on_grid().spaced(0.0025),
        Cells{2}.on_grid().spaced(0.001), Cells{2, {{"g_na", 0}}}.on_grid()}) {
    EXPECT_FALSE(grid_error(cells).has_value()) << cells.dx;
  }
}

TEST(ResolvedFront, DISABLED_ManyProtocols) {
  const std::vector<Protocol> protocols = {
      {"the paper's cable", paper_cable(8, 330), 12},
      {"the defaults", {1.5}, 6},
      {"slow pacing", {1.5, {{"bcl", 1000}}}, 3},
      {"negative coupling", {1.5, {{"gamma", 1.5}, {"tau_f", 40}}}, 4},
      {"DI 20 at tau 9", {1.5, {{"tau_j_scale", 9}}}, 3, {330, 265}},
      {"DI 29 at tau 12", {1.5, {{"tau_j_scale", 12}}}, 3, {330, 275}},
      {"DI 11", {1.5}, 3, {330, 256}},
      {"Fox", fox(1.5, {{"bcl", 300}}), 6},
      {"Fox in alternans", fox(1.5, {{"bcl", 200}}), 8},
      {"Fox at DI 23 and tau 9", fox(1.5, {{"tau_j_scale", 9}}), 2, {205}},
      {"Fox at DI 10", fox(1.5, {}), 2, {193}},
      {"a third of g_na", {1.5, {{"g_na", 4}}}, 4},
      {"a third of Fox's g_na", fox(1.5, {{"g_na", 4.3}}), 4},
      {"high k_o", {1.5, {{"k_o", 7}}}, 4},
      {"half of D", {1, {{"diffusion", 2.5e-4}}}, 4},
      {"four times D", {3, {{"diffusion", 2e-3}}}, 4},
      {"a gradient of g_na", varied({1.5}, "g_na", [](double x) { return 1.2 - x / 2; }), 4},
      {"a step of g_na", varied({1.5}, "g_na", [](double x) { return x < 0.805 ? 1 : 0.5; }), 4},
      {"a step of g_kr", varied({1.5}, "g_kr", [](double x) { return x < 0.805 ? 1 : 2.0; }), 4},
      {"a gradient of tau", varied({1.5}, "tau_j_scale", [](double x) { return 1 + 7 * x; }), 4},
      {"a gradient of u", varied({1.5}, "u", [](double x) { return 0.8 + x / 4; }), 4},
      {"a gradient of Fox's g_to", varied(fox(1.5, {}), "g_to", [](double x) { return 0.3 + x; }),
       4}};
  for (const Protocol& protocol : protocols) {
    const double worst = worst_error(protocol, 5, 9);
    fmt::print("{:.2f} of the contract with {}\n", worst, protocol.name);
    EXPECT_LT(worst, 1) << protocol.name;
  }
}

TEST(ResolvedFront, DISABLED_ManyEdges) {
  const std::vector<Edge> edges = {{"tau_f", 33, 0.5, 1},
                                   {"tau_f", 60, 0.5, 1},
                                   {"tau_f", 10, 0.5, 1},
                                   {"tau_f", 90, 0.5, 0.56},
                                   {"tau_f", 3, 0.5, 0.54},
                                   {"tau_f", 300, 0.5, 0.54},
                                   {"tau_f", 90, 0.505, 0.515},
                                   {"tau_f", 300, 0.505, 0.515},
                                   {"u", 14, 0.5, 1},
                                   {"gamma", 1, 0.5, 1},
                                   {"v_up", 0.1, 0.5, 1},
                                   {"g_release", 0, 0.5, 1},
                                   {"p_ca", 0, 0.5, 0.6},
                                   {"g_naca", 18, 0.5, 0.6},
                                   {"k_o", 8, 0.5, 1},
                                   {"k_o", 2, 0.5, 0.6},
                                   {"na_i", 14, 0.5, 1},
                                   {"tau_j_scale", 9, 0.5, 1},
                                   {"g_na", 3, 0.5, 1},
                                   {"g_na", 0, 0.5, 0.52},
                                   {"g_na", 40, 0.5, 0.51},
                                   {"g_k1", 0, 0.5, 0.6},
                                   {"g_k1", 56, 0.505, 0.51},
                                   {"g_to", 1, 0.5, 0.7},
                                   {"g_kr", 0.1, 0.5, 1},
                                   {"p_rel", 2, 0.5, 0.7, "fox"},
                                   {"tau_f_ca", 60, 0.5, 0.6, "fox"},
                                   {"g_to", 0, 0.505, 0.515, "fox"}};
  for (const Edge& edge : edges) {
    const double worst = error_at(edge, 1, 4);
    fmt::print("{:.2f} of the contract with {} {} from {} to {} in {}\n", worst, edge.name,
               edge.value, edge.from, edge.to, edge.cell);
    EXPECT_LT(worst, 1) << edge.name;
  }
}

TEST(ResolvedFront, DISABLED_DrawnCases) {
  for (unsigned seed = 3000; seed < 3100; ++seed) {
    const Cells cells = draw_case(seed, 0.8);
    if (cells.length == 0) continue;
    const int parts = cells.settings().parameters.at("g_na") > 20 ? 9 : 5;
    const double worst = worst_error({"", cells, 3}, parts, parts + 2);
    fmt::print("{:.2f} of the contract at seed {}: {}\n", worst, seed, summary_of(cells));
    EXPECT_FALSE(worst > 1) << seed;
  }
}

/// [ms] The BCL at which a cable first fails, when that falls by a quarter of a millisecond a beat.
double first_block(const Cells& cells, double from) {
  std::vector<double> bcls(20, from);
  while (bcls.back() > 50) bcls.push_back(bcls.back() - 0.25);
  return bcls.at(beats_of(cells, bcls.size(), bcls).size());
}

TEST(ResolvedFront, DISABLED_FirstBlock) {
  for (const auto& [cells, from] : {std::pair{paper_cable(3, 330), 330.0},
                                    {Cells{3}, 330.0},
                                    {fox(3, {}), 220.0},
                                    {fox(3, {{"tau_j_scale", 9}}), 240.0}}) {
    const double fine = first_block(cells.on_grid().spaced(0.0025), from);
    const double coarse = first_block(cells.on_grid(), from);
    for (const double dx : {0.02, 0.01}) {
      const double found = first_block(cells.spaced(dx).resolved(), from);
      fmt::print("{} ms at dx {}, {} on the fine grid and {} on the paper's: {}\n", found, dx, fine,
                 coarse, summary_of(cells));
      EXPECT_NEAR(found, fine, 2);
    }
  }
}

TEST(ResolvedFront, DISABLED_PatternIsThatOfAFineGrid) {
  for (const auto& [u, bcl, tau] : {std::array{9.0, 330.0, 9.0}, {10, 320, 12}, {10.2, 340, 9}}) {
    const Cells cable = {8, {{"u", u}, {"bcl", bcl}, {"tau_j_scale", tau}}};
    const std::array profiles = {pace(cable.resolved(), 1000).back().at("c"),
                                 pace_fine_grid(cable, 8, 1000).at("c")};
    for (const std::vector<double>& c : profiles) {
      fmt::print("c_max {:.4f}, steepness {:.3f}, roughness {:.4f}, nodes {:.3f} at {}\n",
                 largest(c), steepness(c), roughness(c), fmt::join(nodes(c), " "),
                 summary_of(cable));
    }
    const auto& [found, fine] = profiles;
    ASSERT_EQ(nodes(found).size(), nodes(fine).size());
    for (std::size_t k = 0; k < std::min<std::size_t>(2, nodes(fine).size()); ++k) {
      EXPECT_NEAR(nodes(found)[k] / nodes(fine)[k], 1, 0.1);
    }
    EXPECT_EQ(steepness(found) > 0.5, steepness(fine) > 0.5);
  }
}

}  // namespace
}  // namespace alternans::ionic

// The resolved front of sheets and slabs against the continuum. docs/method/validation.md has the
// results of the long forms.

#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <random>

#include "alternans/ionic/band/heat_passes.hpp"
#include "ionic/assertions.hpp"
#include "ionic/continuum.hpp"
#include "ionic/patterns.hpp"
#include "ionic/spiral.hpp"

namespace alternans::ionic {
namespace {

Cells with_fibres(Cells cells, double along, double across, double angle, double rotation = 0) {
  cells.parameters["diffusion"] = along;
  cells.parameters["diffusion_across"] = across;
  cells.parameters["fibre_angle"] = angle;
  if (rotation != 0) cells.parameters["fibre_rotation"] = rotation;
  return cells;
}

Region round_origin(double radius, bool is_ball = false) {
  return {{0, 0}, {0, 0}, is_ball ? Extent{0, 0} : Extent{}, radius};
}

/// The values on the line from `first`, in `steps`.
std::vector<Beat> on_line(std::vector<Beat> beats, const Cells& cells, const Index& first,
                          const Index& step) {
  const Box box = cells.settings().grid.box();
  for (Beat& beat : beats) {
    for (auto& [name, values] : beat) {
      std::vector<double> line;
      for (Index at = first; box.holds(at); at = shifted(at, step))
        line.push_back(values[box.offset_of(at)]);
      values = line;
    }
  }
  return beats;
}

TEST(HeatPasses, SpreadAsTheTensorDoes) {
  std::mt19937 random(25);
  const auto draw = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const Grid grid = Grid::of({3, 3, 3}, 0.02, 3);
  constexpr double step = 0.008;
  for (int drawn = 0; drawn < 200; ++drawn) {
    const Parameters fibres = {{"diffusion", 2e-4 * draw(1, most_anisotropy_in_rotation)},
                               {"diffusion_across", 2e-4},
                               {"fibre_angle", draw(-180, 180)},
                               {"fibre_rotation", draw(-180, 180)}};
    const HeatPasses passes = HeatPasses::on(grid, fibres, {10, 10, 10}, step);
    ASSERT_EQ(passes.layers.size(), 20U);
    for (std::size_t layer = 0; layer < 20; ++layer) {
      const Tensor d = tensor_at((static_cast<double>(layer) + 0.5) / 20, grid, fibres);
      Box{{}, {3, 3, 1}}.each([&](const Index& axes) {
        double covariance = 0;  // [points^2]
        for (const LineHeat& heat : passes.layers[layer]) {
          const Index& line = heat_lines[heat.line];
          for (int k = 1; k <= LineHeat::reach; ++k) {
            covariance +=
                2.0 * k * k * heat.weights[k] * static_cast<double>(line[axes[0]] * line[axes[1]]);
          }
        }
        ASSERT_NEAR(covariance, 2 * d[axes[0]][axes[1]] * step / (0.002 * 0.002), 1e-4) << drawn;
      });
    }
  }
}

TEST(ResolvedBand, PlaneWavesMatchTheContinuumOnAnySpacing) {
  for (const double dx : {0.25, 0.1, 0.05, 0.02, 0.005}) {
    const Cells cells = continuum_cable.spaced(dx).sheet(dx);
    const auto found = on_line(pace(cells, continuum_beats), cells, {0, 1, 0}, {1, 0, 0});
    EXPECT_TRUE(meets_resolved_contract(continuum_errors(found, dx))) << dx;
  }
}

// The equation is the same if D is divided by s^2, and every length by s.
TEST(ResolvedBand, PlaneWavesMatchItAlongAndAcrossTheFibres) {
  Cells cells = with_fibres(continuum_cable, 5e-4, 5e-5, 0).sheet(0.02);
  EXPECT_TRUE(meets_resolved_contract(
      continuum_errors(on_line(pace(cells, continuum_beats), cells, {}, {1, 0, 0}), 0.02)));

  cells = with_fibres(continuum_cable, 8e-4, 8e-5, 0).sheet(0.8, Region{{}, {0, 0.04}});
  cells.length = 0.02;
  EXPECT_TRUE(meets_resolved_contract(
      continuum_errors(on_line(pace(cells, continuum_beats), cells, {}, {0, 1, 0}), 0.05)));

  // Through the wall, the fibres' angle makes no difference.
  cells = with_fibres(continuum_cable, 1e-3, 5e-4, 20, 100).slab(0.02, 2, Region{{}, {}, {0, 0.1}});
  cells.length = 0.02;
  EXPECT_TRUE(meets_resolved_contract(
      continuum_errors(on_line(pace(cells, continuum_beats), cells, {}, {0, 0, 1}), 0.02)));
}

// What the edges do to the wave does not reach the middle of so tall a sheet.
TEST(SlowResolvedBand, ObliquePlaneWavesAreThoseOfACable) {
  for (const double angle : {20.0, 45.0, -70.0}) {
    const Cells cells = with_fibres({0.6, {{"tau_j_scale", 9}}}, 1e-3, 1e-4, angle).sheet(3);
    const double sine = std::sin(angle * std::numbers::pi / 180);
    const Cells cable = {0.6, {{"tau_j_scale", 9}, {"diffusion", 1e-3 - 9e-4 * sine * sine}}};
    const std::vector<double> bcls = {275};  // so the second beat is premature
    EXPECT_TRUE(meets_resolved_contract(
        errors(on_line(beats_of(cells, 2, bcls), cells, {0, 75, 0}, {1, 0, 0}),
               beats_of(cable.with("numerics.refine", 2.0), 2, bcls), 0.02)))
        << angle;
  }
}

// No current crosses a strip, which leaves less diffusion along it.
TEST(ResolvedBand, NarrowStripsWithObliqueFibresAreCables) {
  for (const double angle : {20.0, 45.0, -70.0}) {
    const Cells cells = with_fibres({1}, 5e-3, 5e-4, angle).spaced(0.01).sheet(0.01);
    const double sine = std::sin(angle * std::numbers::pi / 180);
    const Cells cable = Cells{1, {{"diffusion", 5e-3 / (1 + 9 * sine * sine)}}}.spaced(0.01);
    EXPECT_LT(
        resolved_error(on_line(pace(cells, 1), cells, {}, {1, 0, 0})[0], 0.01, pace(cable, 1)[0]),
        1)
        << angle;
  }
}

/// Along some `rays` from the origin, whose steps must be 0.1 cm long.
Errors round_wave_errors(const Cells& cells, const std::vector<Index>& rays, std::size_t beats) {
  const std::vector<Beat> found = pace(cells, beats);
  Errors worst;
  for (const Index& ray : rays) {
    std::vector<Beat> line = on_line(found, cells, {}, ray);
    for (const auto& [axes, beat, r, travel, apd, ca_peak] : reference::round_waves) {
      if (axes != cells.axes) continue;
      Beat own = line.at(beat - 1);
      const auto cell = static_cast<std::size_t>(std::lround(r / 0.1));
      own.at("activation")[cell] -= own.at("activation")[3];
      worst.add(own, cell, r, travel, std::isnan(apd) ? own.at("apd")[cell] : apd,
                std::isnan(ca_peak) ? own.at("ca_peak")[cell] : ca_peak);
    }
  }
  return worst;
}

TEST(ResolvedBand, RoundWavesMatchTheContinuum) {
  EXPECT_TRUE(meets_resolved_contract(
      round_wave_errors(continuum_cable.sheet(2, round_origin(0.2)), {{5, 0, 0}, {3, 4, 0}}, 3)));
}

TEST(SlowResolvedBand, SphericalWavesMatchTheContinuum) {
  Cells cells = continuum_cable.slab(0.6, 0.6, round_origin(0.2, true));
  cells.length = 0.6;
  EXPECT_TRUE(meets_resolved_contract(
      round_wave_errors(cells, {{5, 0, 0}, {0, 0, 5}, {3, 4, 0}, {0, 4, 3}}, 1)));
}

/// Of each cell, in units of the contract, against Richardson's limit of two finer grids. The
/// stimulus must have its edges midway between the points of both.
double error_against_fine_grids(const Cells& cells, int coarse, int fine) {
  const Box box = cells.settings().grid.box();
  const auto on_grid = [&](int parts) {
    const Cells divided = cells.on_grid().spaced(cells.dx / parts);
    const Box all = divided.settings().grid.box();
    Beat beat = pace(divided, 1)[0];
    for (auto& [name, values] : beat) {
      std::vector<double> picked;
      box.each([&, &from = values](const Index& index) {
        picked.push_back(from[all.offset_of(shifted({}, index, parts))]);
      });
      values = picked;
    }
    return beat;
  };
  const Beat rough = on_grid(coarse);
  Beat limit = on_grid(fine);
  const double weight = 1.0 * coarse * coarse / (fine * fine - coarse * coarse);
  for (auto& [name, values] : limit) {
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] += weight * (values[k] - rough.at(name)[k]);
  }
  const Beat found = pace(cells, 1)[0];
  Errors worst;
  for (std::size_t k = 0; k < found.at("apd").size(); ++k) {
    const double activation = limit.at("activation")[k];
    worst.add(found, k, activation > 2 ? 1 : 0, activation, limit.at("apd")[k],
              limit.at("ca_peak")[k]);
  }
  fmt::print("activation {:.2f}%, APD {:.3f} ms, peak calcium {:.2f}%\n", 100 * worst.activation,
             worst.apd, 100 * worst.ca_peak);
  return std::max({worst.activation / 0.01, worst.apd / 0.5, worst.ca_peak / 0.01});
}

const Parameters short_potentials = {{"g_kr", 0.6}, {"p_ca", 0.1}, {"bcl", 70}};

// A mirror is a collision with the wave's own image, and an oblique edge is not even that.
TEST(SlowResolvedBand, MeetsItsContractAtEveryEdge) {
  const Region square = {{0, 0.11}, {0, 0.11}};
  EXPECT_LT(error_against_fine_grids(Cells{0.4, short_potentials}.sheet(0.3, square), 7, 11), 1);
  EXPECT_LT(error_against_fine_grids(
                with_fibres({0.4, short_potentials}, 2e-3, 5e-4, -30).sheet(0.3, square), 7, 11),
            1);
  EXPECT_LT(error_against_fine_grids(
                with_fibres({0.4, short_potentials}, 4e-3, 4e-4, 30).sheet(0.2, Region{{0, 0.11}}),
                7, 11),
            1);
}

TEST(ResolvedBand, DISABLED_RotatingFibresMeetTheContract) {
  for (const double ratio : {4.0, 10.0}) {
    const Cells cells = with_fibres({0.6, short_potentials}, 5e-4 * ratio, 5e-4, 60, -120)
                            .slab(0.12, 0.08, Region{{0, 0.11}});
    EXPECT_LT(error_against_fine_grids(cells, 5, 7), 1) << ratio;
  }
}

Cells with_step(Cells cells, const std::string& name, double value, double from) {
  cells.heterogeneity[name] = [=](double nominal, std::int64_t, const Place& at) {
    return at[0] >= from ? value : nominal;
  };
  return cells;
}

TEST(ResolvedBand, MeetsItsContractAtSharpEdges) {
  for (const auto& [name, value] :
       {std::pair{"g_ks", 0.1}, {"g_na", 5}, {"tau_f", 60}, {"k_o", 6}, {"u", 4}}) {
    const Cells cable = with_step({0.8, {{"tau_j_scale", 9}}}, name, value, 0.401);
    const Cells cells = cable.sheet(0.02);
    EXPECT_TRUE(meets_resolved_contract(
        errors(on_line(pace(cells, 3), cells, {}, {1, 0, 0}), pace(cable, 3), 0.02)))
        << name;
  }
}

// The wave all but fails in the gap, and so feels just how wide that is.
TEST(ResolvedBand, AWeakGapDelaysAndBlocksAWaveAsInACable) {
  for (const double g_na : {2.0, 1.9, 1.75}) {
    Cells cable = Cells{0.6, {{"bcl", 500}}}.with("on_block", "continue");
    cable.heterogeneity["g_na"] = [=](double nominal, std::int64_t, const Place& at) {
      return at[0] >= 0.25 && at[0] <= 0.35 ? g_na : nominal;
    };
    const auto arrival = [](const Cells& cells) {
      return pace(cells, 1)[0].at("activation").back();
    };
    const double truth = arrival(cable.with("numerics.refine", 2.0));
    ASSERT_EQ(std::isnan(truth), g_na < 1.8);
    EXPECT_THAT(arrival(cable.sheet(0.02)),
                testing::NanSensitiveDoubleNear(truth, std::fmax(0.01 * truth, 0)))
        << g_na;
  }
}

TEST(ResolvedBand, EvenlyStimulatedTissueMatchesTheCellAndHasNoFinePoints) {
  const Cells cells = Cells{0.1}.slab(0.06, 0.04).with("stimulus.length", 1.0);
  const Beat cell = pace({0}, 2)[1];
  const Beat beat = pace(cells, 2)[1];
  Errors worst;
  for (std::size_t i = 0; i < beat.at("apd").size(); ++i)
    worst.add(beat, i, 0, 0, cell.at("apd")[0], cell.at("ca_peak")[0]);
  EXPECT_TRUE(meets_contract(worst));

  Cells brief = cells;
  brief.parameters["bcl"] = 1.2;  // which ends in the upstroke
  const auto model = brief.with("on_block", "continue").create();
  model->advance(nullptr);
  EXPECT_TRUE(model->save().tables.empty());
}

TEST(ResolvedBand, CellsWithNextToNoDiffusionAreSingleCells) {
  const Beat beat = pace(Cells{0.04, {{"diffusion", 1e-12}}}.sheet(0.04), 1)[0];
  EXPECT_NEAR(beat.at("apd").back(), pace({0}, 1)[0].at("apd")[0], 0.5);
}

/// Its first wave is half-way across when the first beat ends.
Cells in_flight(Cells cells) {
  cells.parameters["bcl"] = 6;
  return cells.with("on_block", "continue");
}

TEST(ResolvedBand, AStateHoldsOnlyTheFinePointsOfTheFront) {
  const auto cells_with_points = [](double length) {
    const auto model = in_flight(Cells{length}.sheet(0.18)).create();
    model->advance(nullptr);
    const Table table = model->save().table("fine_v");
    EXPECT_EQ(table.width, 36);
    return table.rows;
  };
  EXPECT_THAT(cells_with_points(1) / 10, testing::AllOf(testing::Ge(3), testing::Le(8)));
  EXPECT_EQ(cells_with_points(4), cells_with_points(1));
}

/// The first beat, if the run goes on from its end as `later`.
std::vector<Beat> resumed_as(const Cells& cells, const Cells& later, const Communicator& ranks) {
  const auto first = cells.create();
  first->advance(nullptr);
  const auto second = later.create(ranks);
  second->restore(local_part(first->save(), second->domain()));
  second->rest(400, nullptr);
  std::vector<Beat> beats;
  collect(*second, beats);
  return beats;
}

TEST(ResolvedBandOnRanks, FrontsInFlightGiveTheBitsOfOneRankAcrossARestart) {
  for (const Cells& plain : {with_fibres({0.7}, 1e-3, 2e-4, 30).sheet(0.4, corner),
                             with_step({0.7}, "tau_f", 60, 0.3).sheet(0.2, round_origin(0.1)),
                             Cells{0.7}.spaced(0.005).sheet(0.06, Region{{0, 0.1}, {0, 0.04}})}) {
    const Cells cells = in_flight(plain);
    const auto whole = cells.create();
    whole->advance(nullptr);
    ASSERT_FALSE(whole->save().tables.empty());
    whole->rest(400, nullptr);
    std::vector<Beat> unbroken;
    collect(*whole, unbroken);
    EXPECT_TRUE(same_bits(resumed_as(cells, cells, Communicator::world()), unbroken)) << cells.dx;
  }
}

TEST(ResolvedBand, FrontsInFlightOutlastAChangeOfResolution) {
  const Cells cells = in_flight(Cells{1}.sheet(0.04));
  const auto arrival = [&](const Cells& later) {
    return resumed_as(cells, later, Communicator::self()).at(0).at("activation").back();
  };
  EXPECT_NEAR(arrival(cells.with("numerics.refine", 2.0)) / arrival(cells), 1, 0.004);
}

// The ramp takes each cell from one sub-cell to two along each axis, and back.
TEST(ResolvedBandOnRanks, SubCellsOutlastARamp) {
  const auto ramp = [](const Cells& cells, const Communicator& ranks) {
    const auto model = cells.create(ranks);
    std::vector<Beat> beats;
    for (const double diffusion : {5e-4, 1e-4, 5e-4, 5e-4}) {
      Parameters parameters = cells.settings().parameters;
      parameters.at("diffusion") = diffusion;
      model->set_parameters(parameters);
      pace_once(*model, beats);
    }
    return beats;
  };
  const Cells cells = Cells{0.6}.spaced(0.05).sheet(0.4, corner);
  const std::vector<Beat> found = ramp(cells, Communicator::world());
  EXPECT_TRUE(same_bits(found, ramp(cells, Communicator::self())));
  const Cells close = cells.spaced(0.025);
  EXPECT_TRUE(meets_resolved_contract(
      errors(on_line(found, cells, {}, {1, 1, 0}),
             on_line(ramp(close, Communicator::self()), close, {}, {2, 2, 0}), 0.07)));
}

/// [cm] The least disc round a corner that starts a wave, to a part in 200.
double smallest_disc(Cells cells) {
  double small = 0.005;
  double large = 0.1;
  while (large > 1.005 * small) {
    const double radius = std::sqrt(small * large);
    cells.region = round_origin(radius);
    const std::vector<Beat> beats = pace(cells.with("on_block", "continue"), 1);
    (std::isnan(beats[0].at("activation").back()) ? small : large) = radius;
  }
  return large;
}

TEST(SlowResolvedBand, TheSmallestDiscThatStartsAWaveIsThatOfAFineGrid) {
  for (const double amplitude : {40.0, 80.0}) {
    const Cells cells =
        Cells{0.16, short_potentials}.sheet(0.16).with("stimulus.amplitude", amplitude);
    const double found = smallest_disc(cells);
    const double fine = smallest_disc(cells.on_grid().spaced(0.002));
    fmt::print("{:.4f} cm at {} uA/uF, and {:.4f} on the fine grid\n", found, amplitude, fine);
    EXPECT_NEAR(found / fine, 1, 0.05);
  }
}

/// [ms] When the far corner fires, up to `rest` after a second stimulus at `interval`.
std::vector<double> turns_after(const Cells& cells, double interval, double rest) {
  const auto model = cells.create();
  std::vector<Beat> beats;
  start_spiral(*model, cells, beats, interval);
  std::vector<double> firings;
  double before = 0;
  const TraceListener listener{0.1, [&](double time, const auto& all) {
                                 if (std::exchange(before, all[0].back()) < -30 && before >= -30)
                                   firings.push_back(time);
                               }};
  model->rest(rest, &listener);
  return firings;
}

// Each end of the window lies between the same two intervals for both fronts.
TEST(ResolvedBand, DISABLED_SpiralsAreThoseOfAFineGrid) {
  const std::array fronts = {spiral_sheet(2).resolved(), spiral_sheet(2).spaced(0.0025)};
  for (const auto& [starts, fails] : {std::pair{47.5, 46.0}, {55.0, 56.5}}) {
    for (const Cells& cells : fronts) {
      EXPECT_FALSE(turns_after(cells, starts, 60).empty()) << starts << " at " << cells.dx;
      EXPECT_TRUE(turns_after(cells, fails, 60).empty()) << fails << " at " << cells.dx;
    }
  }
  std::vector<double> periods;
  for (const Cells& cells : fronts) {
    const std::vector<double> firings = turns_after(cells, 51, 230);
    periods.push_back((firings.back() - firings.front()) / static_cast<double>(firings.size() - 1));
    fmt::print("a period of {:.2f} ms at dx {}\n", periods.back(), cells.dx);
  }
  EXPECT_NEAR(periods[0] / periods[1], 1, 0.01);
}

// The cable's own pattern is that of a fine grid.
TEST(ResolvedBand, DISABLED_PatternIsThatOfACable) {
  for (const auto& [u, bcl, tau] : {std::array{9.0, 330.0, 9.0}, {10, 320, 12}, {10.2, 340, 9}}) {
    const Cells cable = {8, {{"u", u}, {"bcl", bcl}, {"tau_j_scale", tau}}};
    const Cells strip = cable.sheet(0.06);
    const std::array profiles = {
        on_line({pace(strip, 1000).back()}, strip, {}, {1, 0, 0})[0].at("c"),
        pace(cable, 1000).back().at("c")};
    for (const std::vector<double>& c : profiles) {
      fmt::print("c_max {:.4f}, steepness {:.3f}, roughness {:.4f}, nodes {:.3f}\n", largest(c),
                 steepness(c), roughness(c), fmt::join(nodes(c), " "));
    }
    const auto& [found, truth] = profiles;
    ASSERT_EQ(nodes(found).size(), nodes(truth).size());
    for (std::size_t k = 0; k < std::min<std::size_t>(2, nodes(truth).size()); ++k)
      EXPECT_NEAR(nodes(found)[k] / nodes(truth)[k], 1, 0.1);
    EXPECT_EQ(steepness(found) > 0.5, steepness(truth) > 0.5);
  }
}

// The ramp pulls the line inwards, and the lattice must not hold it in any direction.
TEST(ResolvedBand, DISABLED_ARoundNodalLineStaysRound) {
  const Cells cells = Cells{2.2, {{"u", 9.5}}}.sheet(2.2, round_origin(0.2));
  const auto model = cells.create();
  Parameters parameters = cells.settings().parameters;
  std::vector<double> along_x;
  for (const double tau : {12, 12, 13, 14, 15, 12}) {
    parameters.at("tau_j_scale") = tau;
    model->set_parameters(parameters);
    const Beat last = pace(*model, 70).back();
    const auto radius = [&](const Index& ray) {
      return nodes(on_line({last}, cells, {}, ray)[0].at("c")).at(0) * std::hypot(ray[0], ray[1]);
    };
    along_x.push_back(radius({1, 0, 0}));
    fmt::print("{:.3f} cm along x, {:.3f} on the diagonal\n", along_x.back(), radius({1, 1, 0}));
    EXPECT_NEAR(radius({1, 1, 0}), along_x.back(), cells.dx);
  }
  EXPECT_LT(along_x.back(), along_x[1] - 0.2);
}

}  // namespace
}  // namespace alternans::ionic

#include <gtest/gtest.h>

#include "ionic/assertions.hpp"
#include "ionic/plain_euler.hpp"

namespace alternans::ionic {
namespace {

const Parameters oblique = {{"diffusion", 1e-3}, {"diffusion_across", 2.5e-4}, {"fibre_angle", 30}};

/// Every `stride`th value from `first` on, `count` in all.
std::vector<Beat> along_a_line(std::vector<Beat> beats, std::size_t first, std::size_t stride,
                               std::size_t count) {
  for (Beat& beat : beats) {
    for (auto& [name, values] : beat) {
      for (std::size_t k = 0; k < count; ++k) values[k] = values[first + k * stride];
      values.resize(count);
    }
  }
  return beats;
}

/// Activation counts where it comes after 8 ms.
Errors sheet_errors(const std::vector<Beat>& found, const std::vector<Beat>& truth) {
  Errors worst;
  for (std::size_t n = 0; n < truth.size(); ++n) {
    const Beat& beat = truth[n];
    for (std::size_t cell = 0; cell < beat.at("apd").size(); ++cell) {
      const double activation = beat.at("activation")[cell];
      worst.add(found.at(n), cell, activation > 8 ? infinity : 0, activation, beat.at("apd")[cell],
                beat.at("ca_peak")[cell]);
    }
  }
  return worst;
}

TEST(Sheet, PlaneWavesMatchTheCablesReferenceAlongAndAcrossTheFibres) {
  const auto with_fibres = [](double along, double across, double angle) {
    Cells cells = reference_cable;
    cells.parameters.insert(
        {{"diffusion", along}, {"diffusion_across", across}, {"fibre_angle", angle}});
    return cells;
  };
  for (const Cells& cells :
       {reference_cable, with_fibres(5e-4, 1.25e-4, 0), with_fibres(2e-3, 5e-4, 90)}) {
    const auto beats = pace(cells.sheet(0.08), reference_beats);
    for (const std::size_t row : {0, 2, 4}) {
      EXPECT_TRUE(meets_contract(reference_errors(along_a_line(beats, 101 * row, 1, 101))));
    }
  }
  for (Cells cells : {with_fibres(5e-4, 1.25e-4, 90), with_fibres(2e-3, 5e-4, 0)}) {
    cells.length = 0.18;
    const auto beats = pace(cells.sheet(2, Region{{}, {0, 0.1}}), reference_beats);
    EXPECT_TRUE(meets_contract(reference_errors(along_a_line(beats, 9, 10, 101))));
  }
}

// The speeds, in cm/ms, are those of an independent solver with these nine points, which gives
// 0.0645 along the diagonal with five.
TEST(Sheet, FrontsStayRound) {
  const Cells cells =
      Cells{1.2, {{"u", 10.2}, {"tau_j_scale", 9}}}.on_grid().spaced(0.01).sheet(1.2, corner);
  const std::vector<double> times = pace(cells, 1)[0].at("activation");
  const double along_axis = 0.4 / (times[110] - times[70]);
  const double along_diagonal = 0.28 * std::sqrt(2) / (times[78UL * 122] - times[50UL * 122]);
  EXPECT_NEAR(along_diagonal / along_axis, 1, 0.05);
  EXPECT_NEAR(along_axis, 0.0583, 0.002);
  EXPECT_NEAR(along_diagonal, 0.0607, 0.002);
}

TEST(Sheet, FibresLeadTheWaveAndTheirMirrorImageMirrorsIt) {
  const auto activation = [](double angle, const Region& region) {
    Cells cells = Cells{0.8, oblique}.sheet(0.8, region);
    cells.parameters.at("fibre_angle") = angle;
    return pace(cells, 1)[0].at("activation");
  };
  const Region middle = {{0.32, 0.48}, {0.32, 0.48}};
  const std::vector<double> rising = activation(45, middle);
  const std::vector<double> falling = activation(135, middle);
  EXPECT_LT(rising[40 * 41 + 40], 0.6 * rising[40]);
  Box{{}, {41, 41, 1}}.each([&](const Index& index) {
    const auto [column, row, layer] = index;
    ASSERT_NEAR(rising[row * 41 + column], falling[row * 41 + 40 - column], 0.02);
  });
}

Cells with_noise(Cells cells, const std::string& name) {
  cells.heterogeneity[name] = [](double nominal, std::int64_t point, const Place&) {
    return nominal * (1 + 0.02 * static_cast<double>(point * 7 % 11));
  };
  return cells;
}

TEST(SheetOnRanks, GivesTheBitsOfOneRank) {
  // Cuts in y and in x, patches thinner than a halo, ranks with no tiles, and voltages past the
  // tables.
  const std::vector<Cells> sheets = {
      Cells{0.5, oblique}.sheet(0.62, corner),
      with_noise(Cells{1.5, oblique}.sheet(0.06), "u"),
      with_noise(Cells{0.14}.sheet(0.3, Region{{}, {0.2, 1}}), "g_na"),
      Cells{0.02}.sheet(0.02),
      Cells{0.25}.spaced(0.01).sheet(0.2),
      Cells{0.7}.sheet(0.04, Region{{0.2, 0.4}, {}}).with("stimulus.amplitude", 300.0),
      Cells{0.2, {{"bcl", 100}, {"g_kr", 2}}}.sheet(0.14).uniform()};
  for (const Cells& cells : sheets) {
    for (const Cells& front : {cells, cells.on_grid()}) {
      EXPECT_TRUE(same_bits(pace(*front.create(Communicator::world()), 2), pace(front, 2)))
          << cells.length << " by " << cells.height;
    }
  }
}

TEST(Slab, PlaneWavesAlongEachAxisMatchTheCablesReference) {
  Cells cells = reference_cable;
  cells.parameters.insert({{"diffusion", 5e-4}, {"diffusion_across", 1e-4}});
  const auto along_x = pace(cells.slab(0.04, 0.04), reference_beats);
  EXPECT_TRUE(meets_contract(reference_errors(along_a_line(along_x, 101UL * 5, 1, 101))));

  cells.length = 0.06;
  cells.parameters["fibre_angle"] = 90;
  const auto along_y = pace(cells.slab(2, 0.04, Region{{}, {0, 0.1}}), reference_beats);
  EXPECT_TRUE(meets_contract(reference_errors(along_a_line(along_y, 404 + 1, 4, 101))));

  // Through the wall, the fibres' angle makes no difference.
  cells.parameters.insert_or_assign("diffusion", 1.5e-3);
  cells.parameters.insert_or_assign("diffusion_across", 5e-4);
  cells.parameters["fibre_rotation"] = -120;
  const auto along_z = pace(cells.slab(0.06, 2, Region{{}, {}, {0, 0.1}}), reference_beats);
  for (const std::size_t first : {0, 6}) {
    EXPECT_TRUE(meets_contract(reference_errors(along_a_line(along_z, first, 16, 101))));
  }
}

const Parameters rotating = {{"diffusion", 1e-3},
                             {"diffusion_across", 2.5e-4},
                             {"fibre_angle", 60},
                             {"fibre_rotation", -120}};
const Region ball = {{0.1, 0.1}, {0.06, 0.06}, {0, 0}, 0.15};

TEST(SlabOnRanks, GivesTheBitsOfOneRankAcrossARestart) {
  // The second beat meets the first wave's front. The finer grid has margins and stencils that
  // reach past the ghosts.
  Cells slow =
      with_noise(Cells{0.5, rotating}, "u").slab(0.34, 0.12, ball).with("on_block", "continue");
  slow.parameters["bcl"] = 6;
  const Cells small = slow.slab(0.16, 0.04, ball);
  for (const Cells& cells :
       {slow.on_grid(), small,
        Cells{0.22, rotating}.on_grid().spaced(0.01).slab(0.13, 0.05, Region::strip(0.05)),
        Cells{0}.slab(0, 0.4, Region{{}, {}, {0, 0.1}})}) {
    const auto whole = cells.create();
    std::vector<Beat> unbroken;
    pace_once(*whole, unbroken);
    std::vector<Beat> resumed = unbroken;
    const auto split = cells.create(Communicator::world());
    split->restore(local_part(whole->save(), split->domain()));
    for (const auto& [model, beats] :
         {std::pair(whole.get(), &unbroken), {split.get(), &resumed}}) {
      pace_once(*model, *beats);
      model->rest(350, nullptr);
      collect(*model, *beats);
    }
    ASSERT_EQ(unbroken.size(), 2U);
    EXPECT_FALSE(std::isnan(unbroken[0].at("apd").back()));
    EXPECT_TRUE(same_bits(resumed, unbroken)) << cells.length;
  }
}

TEST(SlowSlab, ARoundWaveThroughRotatingFibresMatchesUniformSteps) {
  const Cells cells = Cells{0.5, rotating}.slab(0.3, 0.16, ball);
  EXPECT_TRUE(meets_contract(sheet_errors(pace(cells.on_grid(), 1), pace(cells.uniform(), 1))));
}

TEST(SlowSheet, ACurvedWaveMatchesScalarCode) {
  // Forward Euler, extrapolated to a step of 0.
  std::array<std::vector<Beat>, 2> beats;
  for (const int halvings : {0, 1}) {
    PlainEuler euler(0.5, 330, 9, 1, 0.02 / (1 + halvings));
    euler.make_square();
    euler.pace();
    beats[halvings] = euler.beats();
  }
  for (auto& [name, values] : beats[1][0]) {
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] += values[k] - beats[0][0].at(name)[k];
  }
  EXPECT_TRUE(
      meets_contract(sheet_errors(pace(Cells{0.5}.on_grid().sheet(0.5, corner), 1), beats[1])));
}

TEST(SlowSheet, ObliqueWavesMatchUniformSteps) {
  Parameters fast = oblique;
  fast.insert({"bcl", 220});
  for (const Cells& cells : {with_noise(Cells{0.6, oblique}, "tau_f").sheet(0.5, corner),
                             Cells{0.5, fast, {}, 0.02, "fox"}.sheet(0.4, corner)}) {
    EXPECT_TRUE(meets_contract(sheet_errors(pace(cells.on_grid(), 2), pace(cells.uniform(), 2))))
        << cells.cell;
  }
}

}  // namespace
}  // namespace alternans::ionic

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numbers>

#include "alternans/ionic/cells/cell_model.hpp"
#include "alternans/ionic/geometry/dealing.hpp"
#include "alternans/ionic/geometry/tile_diffusion.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/ionic/tissue.hpp"
#include "ionic/pacing.hpp"

namespace alternans::ionic {

namespace passive {
CompiledCell compiled();
}

namespace {

/// A passive sheet or slab on all ranks.
class PassiveTissue {
 public:
  using Function = std::function<double(const Place&)>;

  PassiveTissue(const Grid& grid, Parameters parameters, const Function& start,
                const Function& source, double refinement, const std::string& stepper = "multirate")
      : geometry_(Communicator::world(), grid, {{}, parameters}),
        detector_(geometry_.order(), -70) {
    static const CellModel cell = built_in_cell("passive", passive::compiled(), {});
    ModelSettings settings{grid, {}, default_options(option_specs()), {}, {}};
    settings.options["numerics.stepper"] = stepper;
    settings.heterogeneity["source"] = [=](double, std::int64_t point, const Place&) {
      return source(grid.position(point));
    };
    parameters["source"] = 0;
    geometry_.set_diffusion(parameters);
    tissue_ = std::make_unique<Tissue>(cell.code(own_instructions()), geometry_, settings);
    tissue_->set(parameters, refinement);
    for (std::ptrdiff_t k = 0; k < geometry_.cells(); ++k) {
      tissue_->variables()[0][k] = start(grid.position(geometry_.point_of(k)));
    }
  }

  std::vector<double> voltage_after(double duration, const std::vector<Stimulus>& stimuli = {}) {
    tissue_->stepper().advance(duration, stimuli, detector_, {});
    return whole_field(geometry_.domain(),
                       geometry_.to_domain(tissue_->stepper().snapshot().field("v")));
  }

 private:
  Geometry geometry_;
  Detector detector_;
  std::unique_ptr<Tissue> tissue_;
};

/// With U below, V = U exp(-t / 2 ms) is exact, and no current crosses an edge. Neither of its
/// derivatives in a layer vanishes there, so that needs the cross term. In a slab the fibres turn.
struct ManufacturedSolution {
  static constexpr double width = 0.4, height = 0.32, depth = 0.24;  // [cm]
  static constexpr double along = 1e-3, across = 2.5e-4, angle = 35, rotation = -110;
  bool is_slab;

  /// xx, yy and xy.
  std::array<double, 3> tensor(double z) const {
    const double turned = (angle + rotation * z / depth) * std::numbers::pi / 180;
    const double xx = across + (along - across) * std::pow(std::cos(turned), 2);
    return {xx, along + across - xx, (along - across) * std::sin(turned) * std::cos(turned)};
  }

  // A ramp is flat to second order at both ends. A wave is 0 there, with the slope 1.
  static double ramp(double s) {
    return s - std::sin(2 * std::numbers::pi * s) / (2 * std::numbers::pi);
  }
  static double ramp_slope(double s) { return 1 - std::cos(2 * std::numbers::pi * s); }
  static double wave(double s) { return s * (1 - s) * (1 - 2 * s); }

  double shape(const Place& at) const {
    const double s = at[0] / width, t = at[1] / height, u = at[2] / depth;
    const auto [xx, yy, xy] = tensor(at[2]);
    const double in_layer = ramp(s) + ramp(t) - xy / xx * width * wave(s) * ramp_slope(t) / height -
                            xy / yy * height * wave(t) * ramp_slope(s) / width;
    return 10 *
           (is_slab ? in_layer * std::pow(std::sin(std::numbers::pi * u), 2) + ramp(u) : in_layer);
  }

  double source(const Place& place) const {
    constexpr double h = 1e-4;
    const auto at = [&](int i, int j, int k = 0) {
      return shape({place[0] + i * h, place[1] + j * h, place[2] + (is_slab ? k * h : 0)});
    };
    const auto [xx, yy, xy] = tensor(place[2]);
    const double spread = xx * (at(1, 0) - 2 * at(0, 0) + at(-1, 0)) +
                          yy * (at(0, 1) - 2 * at(0, 0) + at(0, -1)) +
                          across * (at(0, 0, 1) - 2 * at(0, 0) + at(0, 0, -1)) +
                          xy * (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 2;
    return -at(0, 0) / 2 - spread / (h * h);
  }

  /// [mV] The root mean square and the largest, after 4 ms. The steps shrink with the spacing.
  std::array<double, 2> errors(int refinement, const std::vector<Stimulus>& stimuli,
                               const std::string& stepper) const {
    const Grid grid =
        Grid::of({20 * refinement + 1, 16 * refinement + 1, is_slab ? 12 * refinement + 1 : 1},
                 0.02 / refinement, is_slab ? 3 : 2);
    PassiveTissue tissue(
        grid,
        {{"diffusion", along},
         {"diffusion_across", across},
         {"fibre_angle", angle},
         {"fibre_rotation", rotation}},
        [&](const Place& at) { return shape(at); }, [&](const Place& at) { return source(at); },
        refinement, stepper);
    const std::vector<double> v = tissue.voltage_after(4, stimuli);
    double squares = 0;
    double largest = 0;
    for (std::int64_t point = 0; point < grid.points; ++point) {
      const double error = v[point] - shape(grid.position(point)) * std::exp(-2);
      squares += error * error;
      largest = std::max(largest, std::abs(error));
    }
    return {std::sqrt(squares / static_cast<double>(grid.points)), largest};
  }
};

TEST(TileDiffusion, AManufacturedSolutionConvergesAtSecondOrder) {
  const ManufacturedSolution solution{false};
  // A stimulus that is too weak to matter makes fronts of its tiles.
  const std::vector<Stimulus> in_part = {{{4, 1e-12, {{0, 0.15}, {0, 0.2}}}}};
  const std::vector<Stimulus> everywhere = {{{4, 1e-12, {}}}};
  for (const auto& [stimuli, stepper] : std::vector<std::pair<std::vector<Stimulus>, std::string>>{
           {{}, "multirate"}, {in_part, "multirate"}, {everywhere, "multirate"}, {{}, "uniform"}}) {
    const bool is_partial = !stimuli.empty() && stimuli[0].region == in_part[0].region;
    const auto coarse = solution.errors(1, stimuli, stepper);
    const auto fine = solution.errors(2, stimuli, stepper);
    const auto finest = solution.errors(4, stimuli, stepper);
    for (const int norm : {0, 1}) {
      EXPECT_GT(std::log2(coarse[norm] / finest[norm]) / 2, 1.9) << stepper << " " << finest[norm];
      // The border of a partial front moves with the tiles, so its error falls unevenly.
      if (is_partial) continue;
      EXPECT_GT(std::log2(coarse[norm] / fine[norm]), 1.8) << stepper << " " << fine[norm];
      EXPECT_GT(std::log2(fine[norm] / finest[norm]), 1.8) << stepper << " " << finest[norm];
    }
  }
}

void expect_second_order_in_slab(const std::vector<Stimulus>& stimuli, int coarsest) {
  const auto coarse = ManufacturedSolution{true}.errors(coarsest, stimuli, "multirate");
  const auto fine = ManufacturedSolution{true}.errors(2 * coarsest, stimuli, "multirate");
  for (const int norm : {0, 1}) EXPECT_GT(std::log2(coarse[norm] / fine[norm]), 1.8) << fine[norm];
}

TEST(TileDiffusion, AManufacturedSolutionConvergesAtSecondOrderWithRotatingFibres) {
  expect_second_order_in_slab({}, 1);
  expect_second_order_in_slab({}, 2);
  expect_second_order_in_slab({{{4, 1e-12, {}}}}, 1);  // all of it is a front
}

TEST(TileDiffusionOnRanks, ChargeIsConservedAtAnyAngle) {
  for (const double angle : {0.0, 30.0, 45.0, 110.0, -20.0}) {
    for (const Grid& grid : {Grid::of({43, 37, 1}, 0.02, 2), Grid::of({23, 18, 11}, 0.02, 3)}) {
      PassiveTissue tissue(
          grid,
          {{"diffusion", 2e-3},
           {"diffusion_across", 2e-4},
           {"fibre_angle", angle},
           {"fibre_rotation", 120}},
          [](const Place&) { return -80; }, [](const Place&) { return 0; }, 1);
      // The corner's 11 by 6 by 3 points stand for 10.5 by 5.5 by 2.5 cubes, which gain 40 mV.
      const std::vector<double> v =
          tissue.voltage_after(10, {{{2, 20, {{0, 0.2}, {0, 0.1}, {0, 0.04}}}}});
      double charge = 0;
      grid.box().each([&](const Index& index) {
        double volume = 1;
        for (int axis = 0; axis < grid.axes; ++axis)
          volume /= index[axis] % (grid.shape()[axis] - 1) == 0 ? 2 : 1;
        charge += (v[grid.point_at(index)] + 80) * volume;
      });
      EXPECT_NEAR(charge / (10.5 * 5.5 * (grid.is_slab() ? 2.5 : 1) * 40), 1, 2e-4) << angle;
    }
  }
}

double draw_between(double low, double high) {
  return std::lerp(low, high,
                   *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 1001)) / 1000.0);
}

TEST(TileDiffusion, ThePolynomialFollowsTheHeatEquation) {
  EXPECT_TRUE(rc::check([] {
    const double reach = draw_between(0.01, 80 / 3.0);
    const double z = -draw_between(0, reach);
    double value = 0;
    const std::vector<double> polynomial = heat_polynomial(reach);
    for (auto power = polynomial.size(); power-- > 0;) {
      value = value * (1 + 2 * z / reach) + polynomial[power];
    }
    const double factor = 1 + z + z * z * value;
    RC_ASSERT(factor <= 1);
    RC_ASSERT(std::abs(factor - std::exp(z)) <= std::min(0.031, -z * z * z / 5) + 1e-12);
  }));
}

TEST(TileDiffusion, WeightsHaveTheTensorsMomentsAndAreNotNegative) {
  EXPECT_TRUE(rc::check([] {
    const double ratio = draw_between(1, 5.8);
    const double degrees = draw_between(-360, 360);
    const double angle = degrees * std::numbers::pi / 180;
    const std::int64_t layers = *rc::gen::element(1, 3);
    const auto weights =
        StencilWeights(Grid::of({3, 3, layers}, 1, 3),
                       {{"diffusion", ratio}, {"diffusion_across", 1}, {"fibre_angle", degrees}})
            .at({1, 1, layers / 2});
    const auto spread = [&](double x, double y, double z) {
      double sum = 0;
      for (std::size_t k = 0; k < weights.size(); ++k) {
        const auto along = [&](int axis) { return static_cast<double>(directions[k][axis]); };
        sum += weights[k] * std::pow(x * along(0) + y * along(1) + z * along(2), 2) / 2;
      }
      return sum;
    };
    RC_ASSERT(std::abs(spread(std::cos(angle), std::sin(angle), 0) - ratio) < 1e-4);
    RC_ASSERT(std::abs(spread(-std::sin(angle), std::cos(angle), 0) - 1) < 1e-4);
    RC_ASSERT(std::abs(spread(0, 0, 1) - (layers > 1 ? 1 : 0)) < 1e-4);
    RC_ASSERT(std::ranges::min(weights) > -1e-5);
  }));
}

TEST(Tiling, EachTileHasOneOwnerAndEachGhostKnowsItsBlockThere) {
  EXPECT_TRUE(rc::check([] {
    const auto count = [](double most) { return static_cast<std::int64_t>(draw_between(1, most)); };
    const Grid grid = Grid::of({count(70), count(70), count(3)}, 1, 3);
    const auto ranks = static_cast<int>(count(12));
    const double x = draw_between(0, grid.length());
    const std::vector<int> owners = deal_tiles(grid, ranks,
                                               {{{x, x + 1}, {0, draw_between(0, 90)}},
                                                {{"diffusion", 1}},
                                                *rc::gen::arbitrary<bool>(),
                                                *rc::gen::arbitrary<bool>()});
    std::vector<Tiling> tilings;
    tilings.reserve(ranks);
    std::vector<int> times_owned(tiles_of(grid).size());
    for (int rank = 0; rank < ranks; ++rank) {
      const Tiling& tiling = tilings.emplace_back(grid, owners, rank);
      for (std::ptrdiff_t block = 0; block < tiling.own(); ++block) {
        ++times_owned[tiles_of(grid).offset_of(tiling.tile_of(block))];
      }
    }
    RC_ASSERT(std::ranges::count(times_owned, 1) == std::ssize(times_owned));
    for (const Tiling& tiling : tilings) {
      for (const auto [block, owner, there] : tiling.ghosts()) {
        RC_ASSERT(there < tilings[owner].shared());
        RC_ASSERT(tilings[owner].tile_of(there) == tiling.tile_of(block));
      }
    }
  }));
}

}  // namespace
}  // namespace alternans::ionic

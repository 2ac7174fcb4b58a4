#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numbers>

#include "alternans/ionic/cells/cell_model.hpp"
#include "alternans/ionic/geometry/sheet_diffusion.hpp"
#include "alternans/ionic/tissue.hpp"
#include "ionic/pacing.hpp"

namespace alternans::ionic {

namespace passive {
CompiledCell compiled();
}

namespace {

/// A passive sheet on all ranks.
class PassiveSheet {
 public:
  using Function = std::function<double(double x, double y)>;

  PassiveSheet(const Grid& grid, Parameters parameters, const Function& start,
               const Function& source, double refinement, const std::string& stepper = "multirate")
      : geometry_(Communicator::world(), grid), detector_(geometry_.order(), -70) {
    static const CellModel cell = built_in_cell("passive", passive::compiled(), {});
    ModelSettings settings{grid, {}, {{"numerics.stepper", stepper}}, {}, {}};
    settings.heterogeneity["source"] = [=](double, std::int64_t point, double x) {
      return source(x, grid.y(point));
    };
    parameters["source"] = 0;
    geometry_.set_diffusion(parameters);
    tissue_ = std::make_unique<Tissue>(cell.code(own_instructions()), geometry_, settings);
    tissue_->set(parameters, refinement);
    for (std::ptrdiff_t k = 0; k < geometry_.cells(); ++k) {
      const std::int64_t point = geometry_.domain().point_of(k);
      tissue_->variables()[0][k] = start(grid.x(point), grid.y(point));
    }
  }

  std::vector<double> voltage_after(double duration, const std::vector<Stimulus>& stimuli = {}) {
    tissue_->stepper().advance(duration, stimuli, detector_, {});
    return whole_field(geometry_.domain(), tissue_->variables()[0]);
  }

 private:
  SheetGeometry geometry_;
  Detector detector_;
  std::unique_ptr<Tissue> tissue_;
};

/// With U below, V = U exp(-t / 2 ms) is exact, and no current crosses an edge. Neither of
/// its derivatives vanishes there, so that needs the cross term.
struct ManufacturedSolution {
  static constexpr double width = 0.4, height = 0.32;  // [cm]
  static constexpr double along = 1e-3, across = 2.5e-4, angle = 35 * std::numbers::pi / 180;
  const double xx = across + (along - across) * std::pow(std::cos(angle), 2);
  const double yy = along + across - xx;
  const double xy = (along - across) * std::sin(angle) * std::cos(angle);

  // A ramp is flat to second order at both ends. A wave is 0 there, with the slope 1.
  static double ramp(double s) {
    return s - std::sin(2 * std::numbers::pi * s) / (2 * std::numbers::pi);
  }
  static double ramp_slope(double s) { return 1 - std::cos(2 * std::numbers::pi * s); }
  static double wave(double s) { return s * (1 - s) * (1 - 2 * s); }

  double shape(double x, double y) const {
    const double s = x / width, t = y / height;
    return 10 * (ramp(s) + ramp(t) - xy / xx * width * wave(s) * ramp_slope(t) / height -
                 xy / yy * height * wave(t) * ramp_slope(s) / width);
  }

  double source(double x, double y) const {
    constexpr double h = 1e-4;
    const auto at = [&](int i, int j) { return shape(x + i * h, y + j * h); };
    const double spread = xx * (at(1, 0) - 2 * at(0, 0) + at(-1, 0)) +
                          yy * (at(0, 1) - 2 * at(0, 0) + at(0, -1)) +
                          xy * (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 2;
    return -at(0, 0) / 2 - spread / (h * h);
  }

  /// [mV] The root mean square and the largest, after 4 ms. The steps shrink with the spacing.
  std::array<double, 2> errors(int refinement, const std::vector<Stimulus>& stimuli,
                               const std::string& stepper) const {
    const std::int64_t rows = 16 * refinement + 1;
    const Grid grid{(20 * refinement + 1) * rows, 0.02 / refinement, false, 2, rows};
    PassiveSheet sheet(
        grid, {{"diffusion", along}, {"diffusion_across", across}, {"fibre_angle", 35}},
        [&](double x, double y) { return shape(x, y); },
        [&](double x, double y) { return source(x, y); }, refinement, stepper);
    const std::vector<double> v = sheet.voltage_after(4, stimuli);
    double squares = 0;
    double largest = 0;
    for (std::int64_t point = 0; point < grid.points; ++point) {
      const double error = v[point] - shape(grid.x(point), grid.y(point)) * std::exp(-2);
      squares += error * error;
      largest = std::max(largest, std::abs(error));
    }
    return {std::sqrt(squares / static_cast<double>(grid.points)), largest};
  }
};

TEST(SheetDiffusion, AManufacturedSolutionConvergesAtSecondOrder) {
  const ManufacturedSolution solution;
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

TEST(SheetDiffusionOnRanks, ChargeIsConservedAtAnyAngle) {
  for (const double angle : {0.0, 30.0, 45.0, 110.0, -20.0}) {
    const Grid grid{43L * 37, 0.02, false, 2, 37};
    PassiveSheet sheet(
        grid, {{"diffusion", 2e-3}, {"diffusion_across", 2e-4}, {"fibre_angle", angle}},
        [](double, double) { return -80; }, [](double, double) { return 0; }, 1);
    // The corner's 11 by 6 points stand for 10.5 by 5.5 squares, which gain 40 mV.
    const std::vector<double> v = sheet.voltage_after(10, {{{2, 20, {{0, 0.2}, {0, 0.1}}}}});
    double charge = 0;
    Patch::of(grid).each([&](auto column, auto row) {
      charge +=
          (v[row * 43 + column] + 80) * (column % 42 == 0 ? 0.5 : 1) * (row % 36 == 0 ? 0.5 : 1);
    });
    EXPECT_NEAR(charge / (10.5 * 5.5 * 40), 1, 2e-4) << angle;
  }
}

double draw_between(double low, double high) {
  return std::lerp(low, high,
                   *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 1001)) / 1000.0);
}

TEST(SheetDiffusion, ThePolynomialFollowsTheHeatEquation) {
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

TEST(SheetDiffusion, WeightsHaveTheTensorsMomentsAndAreNotNegative) {
  EXPECT_TRUE(rc::check([] {
    const double ratio = draw_between(1, 5.8);
    const double degrees = draw_between(-360, 360);
    const double angle = degrees * std::numbers::pi / 180;
    const NinePoints w =
        nine_points(1, {{"diffusion", ratio}, {"diffusion_across", 1}, {"fibre_angle", degrees}});
    const auto spread = [&](double direction) {
      const double c = std::cos(direction), s = std::sin(direction);
      return w.along_x * c * c + w.along_y * s * s + w.rising * std::pow(c + s, 2) +
             w.falling * std::pow(c - s, 2);
    };
    RC_ASSERT(std::abs(spread(angle) - ratio) < 1e-4);
    RC_ASSERT(std::abs(spread(angle + std::numbers::pi / 2) - 1) < 1e-4);
    RC_ASSERT(std::min({w.along_x, w.along_y, w.rising, w.falling}) > -1e-5);
  }));
}

TEST(SheetPartition, CutsBothWaysAndLeavesNoTileOut) {
  EXPECT_TRUE(rc::check([] {
    const auto columns = static_cast<std::int64_t>(draw_between(2, 600));
    const auto rows = static_cast<std::int64_t>(draw_between(2, 600));
    const int ranks = static_cast<int>(draw_between(1, 100));
    const Partition tiles = partition_tiles({columns * rows, 1, false, 2, rows}, ranks);
    RC_ASSERT(tiles.patches() <= ranks);
    std::int64_t count = 0;
    for (int rank = 0; rank < tiles.patches(); ++rank) {
      const Patch patch = tiles.patch_of(rank);
      RC_ASSERT(patch.size() > 0);
      RC_ASSERT(tiles.owner_of(patch.right - 1, patch.bottom) == rank);
      count += patch.size();
    }
    RC_ASSERT(count == (columns + 7) / 8 * ((rows + 1) / 2));
  }));
  const Partition square = partition_tiles({512L * 512, 1, false, 2, 512}, 16);
  EXPECT_GT(square.across(), 1);
  EXPECT_GT(square.up(), 1);
}

}  // namespace
}  // namespace alternans::ionic

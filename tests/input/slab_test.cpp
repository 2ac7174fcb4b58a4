#include <fmt/format.h>

#include <cmath>
#include <random>

#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

const std::string one_beat = "model: ionic\nprotocol: [{beats: 1}]\n";
const std::string slab = one_beat + "slab: {width: 0.4, height: 0.3, depth: 0.2, dx: 0.05}\n";
const std::string flat = one_beat + "sheet: {width: 0.4, height: 0.3, dx: 0.05}\n";

ModelSettings settings_of(const std::string& text) {
  return Plan::from_text(Communicator::self(), text, {}).experiment(0).settings;
}

/// Compares the local values of `u` with a formula.
void expect_u(const std::string& text, const std::function<double(double, double, double)>& exact) {
  const ModelSettings settings = settings_of(text);
  for (std::int64_t point = 0; point < settings.grid.points; ++point) {
    const auto [x, y, z] = settings.grid.position(point);
    ASSERT_NEAR(settings.heterogeneity.at("u")(9, point, {x, y, z}), exact(x, y, z), 1e-12) << text;
  }
}

TEST(Slab, HasOnePointAlongASideOfZero) {
  EXPECT_EQ(settings_of(slab).grid, Grid::of({9, 7, 5}, 0.05, 3));
  EXPECT_EQ(settings_of(one_beat + "slab: {width: 0, height: 0.1, depth: 0}").grid,
            Grid::of({1, 6, 1}, 0.02, 3));
  EXPECT_EQ(settings_of(one_beat + "sheet: {width: 0.1, height: 0}").grid,
            Grid::of({6, 1, 1}, 0.02, 2));
}

TEST(Slab, HasDiscsThroughItsWallAndBalls) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(-0.02, 0.2);
  for (int round = 0; round < 10; ++round) {
    const double cx = place(random), cy = place(random), cz = place(random);
    const double radius = 0.1 + place(random);
    const bool is_ball = round % 2 == 0;
    const std::string region = fmt::format("centre: [{}, {}{}], radius: {}", cx, cy,
                                           is_ball ? fmt::format(", {}", cz) : "", radius);
    const auto is_inside = [&](double x, double y, double z) {
      return std::hypot(x - cx, y - cy, is_ball ? z - cz : 0) <= radius;
    };
    expect_u(slab + "heterogeneity: {u: {shape: region, value: 5, " + region + "}}",
             [&](double x, double y, double z) { return is_inside(x, y, z) ? 5 : 9; });
    const ModelSettings paced = settings_of(slab + "stimulus: {region: {" + region + "}}");
    for (std::int64_t point = 0; point < paced.grid.points; ++point) {
      ASSERT_EQ(paced.stimulus_sites.at(0).region.holds(paced.grid, point),
                std::apply(is_inside, paced.grid.position(point)));
    }
  }
}

TEST(Slab, IsPacedFromTheCentreOfARoundRegionThatTouchesItsFaces) {
  const auto site_of = [](const std::string& region) {
    const ModelSettings paced = settings_of(slab + "stimulus: {region: " + region + "}");
    return paced.stimulus_sites.at(0).region.site_on(paced.grid);
  };
  EXPECT_EQ(site_of("{centre: [0.1, 0.1], radius: 0.1}"),
            (Region{{0.1, 0.1}, {0.1, 0.1}, {0, 0.2}}));
  EXPECT_EQ(site_of("{centre: [0.1, 0.1, -0.05], radius: 0.15}"),
            (Region{{0.1, 0.1}, {0.1, 0.1}, {0, 0}}));
}

TEST(Slab, VariesAlongZ) {
  expect_u(slab + "heterogeneity: {u: {shape: gradient, axis: z, start: 8, end: 10}}",
           [](double, double, double z) { return 8 + 10 * z; });
  expect_u(slab + "heterogeneity: {u: {shape: region, y: [0, 0.1], z: [0.1, 1], value: 5}}",
           [](double, double y, double z) { return y < 0.11 && z > 0.09 ? 5 : 9; });
}

TEST(Slab, InterpolatesATableWhoseRowsComeInAnyOrder) {
  const auto trilinear = [](double x, double y, double z) { return 8 + x + 2 * y * z + x * y * z; };
  std::vector<std::string> rows;
  for (const double x : {0.0, 0.13, 0.5}) {
    for (const double y : {0.0, 0.3}) {
      for (const double z : {0.0, 0.125, 0.25}) {
        rows.push_back(fmt::format("{},{},{},{}\n", 10 * z, trilinear(x, y, z), x, y));
      }
    }
  }
  std::ranges::shuffle(rows, std::mt19937(2));
  std::string text = "z (mm),u,x,y\n";
  for (const std::string& row : rows) text += row;
  const ScratchFolder folder;
  const std::string input =
      slab + fmt::format("heterogeneity: {{u: {{file: {}}}}}", (folder.path() / "u.csv").string());
  folder.write("u.csv", text);
  expect_u(input, trilinear);
  folder.write("u.csv", "z,value\n0.2,10\n0,8\n");
  expect_u(input, [](double, double, double z) { return 8 + 10 * z; });
  folder.write("u.csv", "x,z,u\n0,0,9\n1,0,9\n0,1,9\n");
  EXPECT_THAT(refusal_by([&] { settings_of(input); }), HasSubstr("no row has x = 1, z = 1"));
}

TEST(Slab, IsRefusedWithTheCause) {
  const std::string region = "stimulus: {region: ";
  for (const auto& example : std::vector<std::pair<std::string, std::string>>{
           {slab + "sheet: {width: 1}", "takes the place of `sheet`"},
           {slab + "cable: {length: 1}", "takes the place of `cable`"},
           {"model: amplitude\nslab: {}\nprotocol: [{beats: 1}]", "does not apply to the model"},
           {one_beat + "slab: {depth: 0.01}", "more than the depth"},
           {one_beat + "slab: {depth: -1}", "at least 0"},
           {one_beat + "slab: {depth: 3, dx: 1e-3}", "3 by 3 by 3 at dx = 0.001"},
           {one_beat + "sheet: {depth: 1}", "give `slab` in place of `sheet`"},
           {flat + "parameters: {fibre_rotation: 30}", "needs a slab"},
           {flat + region + "{z: [0, 1]}}", "needs a slab"},
           {flat + region + "{centre: [0, 0, 0], radius: 1}}", "no centre on a sheet"},
           {flat + "heterogeneity: {u: {shape: gradient, axis: z, start: 8, end: 9}}",
            "needs a slab"},
           {slab + region + "{z: [0.3, 1]}}", "from 0 to 0.2"},
           {slab + region + "{centre: 0, radius: 1}}", "[x, y, z] for a ball"},
           {slab + region + "{centre: [0, 0]}}", "radius"},
           {slab + region + "{radius: 1}}", "centre"},
           {slab + region + "{centre: [0, 0], radius: 1, z: [0, 1]}}", "does not go with `centre`"},
           // Its box holds a point, at the origin.
           {slab + region + "{centre: [-0.1, -0.1], radius: 0.12}}", "holds no point"},
           {slab + "output: {traces: {points: [[0, 0]]}}", "Give [x, y, z]"},
           {slab + "output: {traces: {points: [[0, 0, 0.3]]}}", "out of range"},
           {slab + "output: {ecg: {at: [4]}}", "is no position"},
           {slab + "heterogeneity: {bcl: {shape: noise, sd: 1}}", "over the slab"},
           {"model: ionic\nslab: {}\nrestitution: {}", "in place of `slab`"}}) {
    EXPECT_THAT(refusal_by([&] { settings_of(example.first); }), HasSubstr(example.second));
  }
}

}  // namespace
}  // namespace alternans::input

#include <cmath>

#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

/// A cable with points at x = 0, 1, 2, 3 and 4.
const std::string five_points = toy + "cable: {length: 4, dx: 1}\nheterogeneity:\n  ";

std::vector<double> along(const Plan& plan, const std::string& name, double nominal = 2) {
  const ModelSettings settings = plan.experiment(0).settings;
  std::vector<double> values;
  for (std::int64_t point = 0; point < settings.grid.points; ++point) {
    values.push_back(
        settings.heterogeneity.at(name)(nominal, point, settings.grid.position(point)));
  }
  return values;
}

std::vector<double> shaped(const std::string& shape) {
  return along(plan_of(five_points + "r: " + shape), "r");
}

std::vector<double> from_csv(const std::string& bytes, const std::string& more = "") {
  const ScratchFolder folder;
  folder.write("r.csv", bytes);
  return along(folder.load(five_points + "r: {file: r.csv" + more + "}"), "r");
}

TEST(Heterogeneity, HasGradientsAndRegionsThatStack) {
  EXPECT_THAT(shaped("{shape: gradient, start: 1, end: 3}"), ElementsAre(1, 1.5, 2, 2.5, 3));
  EXPECT_THAT(shaped("{shape: gradient, mode: add, start: 0, end: 1, from: 1, to: 3}"),
              ElementsAre(2, 2, 2.5, 3, 3));
  EXPECT_THAT(shaped("[{shape: region, value: 5, to: 1}, {shape: region, mode: multiply, value: "
                     "2, from: 1, to: 2}]"),
              ElementsAre(5, 10, 4, 2, 2));
}

TEST(Heterogeneity, RefusesAValueThatItHides) {
  const std::string gradient = five_points + "r: {shape: gradient, start: 1, end: 3}\n";
  const std::string sweep = "sweep: {parameters.r: [1, 2]}\n";
  expect_refusal(gradient, {"parameters.r: '2' has no effect"}, {"parameters.r=2"});
  expect_refusal(gradient + "parameters: {r: 2}", {"parameters.r: '2' has no effect"});
  expect_refusal(gradient + sweep, {"parameters.r: '1' has no effect"});
  EXPECT_EQ(plan_of(gradient + sweep + "cases: {added: {heterogeneity.r.mode: add}, b: {}}").size(),
            4);
  EXPECT_EQ(plan_of(five_points + "r: {shape: region, value: 5, to: 3}\n" + sweep).size(), 2);
}

TEST(Heterogeneity, HasNoiseOfTheStatedSpreadThatFollowsItsSeed) {
  const auto noise = [](const std::string& more) {
    return plan_of(toy +
                   "cable: {length: 1e4}\nheterogeneity:\n  r: &noise {shape: noise, sd: 0.1" +
                   more + "}\n  beta: *noise");
  };
  for (const auto& [name, kurtosis] : {std::pair("normal", 3.0), std::pair("uniform", 1.8)}) {
    const Plan plan = noise(std::string(", distribution: ") + name);
    const std::vector<double> r = along(plan, "r", 0);
    const std::vector<double> beta = along(plan, "beta", 0);
    const auto mean = [&](const auto& term) {
      double sum = 0;
      for (std::size_t point = 1; point < r.size(); ++point) sum += term(point);
      return sum / static_cast<double>(r.size() - 1);
    };
    // Each tolerance is about four standard errors of 20,000 samples.
    EXPECT_NEAR(mean([&](auto i) { return r[i] / 0.1; }), 0, 0.03);
    EXPECT_NEAR(mean([&](auto i) { return std::pow(r[i] / 0.1, 2); }), 1, 0.04);
    EXPECT_NEAR(mean([&](auto i) { return std::pow(r[i] / 0.1, 4); }), kurtosis, 0.3);
    EXPECT_NEAR(mean([&](auto i) { return r[i] * r[i - 1] / 0.01; }), 0, 0.03);
    EXPECT_NEAR(mean([&](auto i) { return r[i] * beta[i] / 0.01; }), 0, 0.03);
  }
  EXPECT_EQ(shaped("{shape: noise, sd: 0.1, seed: 1}"), shaped("{shape: noise, sd: 0.1, seed: 1}"));
  EXPECT_NE(shaped("{shape: noise, sd: 0.1, seed: 1}"), shaped("{shape: noise, sd: 0.1, seed: 2}"));
}

TEST(Heterogeneity, RefusesWhatCannotHold) {
  expect_refusal(five_points + "lambda: {shape: noise, sd: 1}", {"cannot vary"});
  expect_refusal(five_points + "r: 3", {"has no shape"});
  expect_refusal(five_points + "r: {shape: region, value: 1, from: 5}", {"r.from", "beyond"});
  expect_refusal(five_points + "r: {shape: gradient, start: 1, end: -1}",
                 {"at x = 3", "at least 0"});
  expect_refusal(five_points + "r: {shape: region, mode: add, value: -1}", {"out of range"},
                 {"protocol.0.set.r=0.5"});
  expect_refusal(five_points + "r: {shape: gradient, start: 1, end: 2}", {"mode: add"},
                 {"protocol.0.set.r=0.5"});
  expect_refusal(five_points + "r: {file: none.csv}", {"r.file", "no file 'none.csv'"});
}

TEST(Csv, IsReadAsSpreadsheetsSaveIt) {
  for (const std::string& bytes : std::vector<std::string>{
           "x,r\n0,1\n1,1.5\n4,3\n", "\xef\xbb\xbfX (cm);R\r\n0;1\r\n1;1,5\r\n4;3\r\n",
           "Tissue, sample;2014;\n;;\nx;note;r\ncm;;\xb5\n0;a;1\n;;\n\n1;\"b;\nc\";1,5\n4;;3;\n;;",
           "sep=;\nr;x\n3;4\n1,5;1\n1;0",
           "\xff\xfe" + widened("x\tr\n0\t1\n1\t1,5\n4\t3", 2, false),
           "\"x\",\"r\"\n\"0\",\"1\"\n\"1\",\"1,5\"\n\"4\",\"3\"", "# x r\n0  1\n1  1.5e0\n4  3\n",
           ",x,r\n0,0,1\n1,1,1.5\n2,4,3", "0, 1\n1, 1.5\n4, 3", "x,other name\n0,1\n1,1.5\n4,3",
           "r\n1\n1,5\n2\n2,5\n3\n", "r;\n1;\n1,5;\n2;\n2,5;\n3;",
           "x,r,note\n0,1,a;\n1,1.5,b\n4,3,c", "My title\n\nr\n1\n1.5\n2\n2.5\n3",
           "1\n1.5\n2\n2.5\n3"}) {
    EXPECT_THAT(from_csv(bytes), ElementsAre(1, 1.5, 2, 2.5, 3)) << bytes;
  }
  EXPECT_THAT(from_csv("x,a,b\n0,1,7\n4,1,7", ", column: B"), testing::Each(7));
  EXPECT_THAT(from_csv("0,1,7\n4,1,7", ", column: 3"), testing::Each(7));
}

TEST(Csv, HasItsPositionsConvertedToTheCentimetresOfTheCable) {
  for (const char* csv :
       {"x (mm);g_Na\n0;1\n80;5", "# 37 \xb0\nx (\xb5m);g_Na\n0;1\n8e4;5",
        "g_Na,X [µm]\n1,0\n5,8e4", "G_NA,X (ΜM)\n1,0\n5,8e4", "x/m,g_Na\n0,1\n0.08,5",
        "x;g_Na\nmm;mS\n0;1\n80;5", "x (cm);g_Na\n0;1\n8;5", "x,g_Na\n0,1\n8,5"}) {
    const ScratchFolder folder;
    folder.write("g.csv", csv);
    const Plan plan = folder.load(
        "model: tissue\nprotocol: [{beats: 1}]\ncable: {length: 4, dx: 2}\n"
        "heterogeneity: {g_Na: {file: g.csv}}");
    EXPECT_THAT(along(plan, "g_Na"), ElementsAre(1, 2, 3)) << csv;
  }
}

TEST(Csv, IsRefusedWithTheCause) {
  for (const auto& example : std::vector<std::pair<std::string, std::string>>{
           {"", "no rows of numbers"},
           {"x,a,b\n0,1,2", "r.csv:1: no column is headed 'r'"},
           {"x,r,R\n0,1,2", "two columns"},
           {"x,r\n0,1\n\n2,\n4,1", "r.csv:4: column 2: an empty cell"},
           {"x,r\n0,#N/A\n4,1", "r.csv:2: column 2: '#N/A'"},
           {"x,r\n0,1\n#NAME?,2\n4,1", "r.csv:3: column 1: '#NAME?'"},
           {"x,r\n0,nan\n4,1", "not a finite number"},
           {"x,r\n0,1,5\n4,2,5", "r.csv:2: has 3 cells under 2 headings"},
           {"x;r\n0;1.234\n4;1,5", "decimals or thousands"},
           {"x,r\n0,\"1,234\"\n4,1", "decimals or thousands"},
           {"0,5\n4,5", "Add a row of headings"},
           {"x,r\n0,1\n3,1\n2,1\n4,1", "r.csv:4: x: 2 follows 3"},
           {"x,r\n0,\"1\n4,1", "never closed"},
           {"x,r\n0,1\n3,1", "cover the whole cable"},
           {"r\n1\n2", "2 values, and the cable 5 points"}}) {
    EXPECT_THAT(refusal_by([&] { from_csv(example.first); }), HasSubstr(example.second));
  }
}

TEST(Csv, IsCarriedByTheResolvedInput) {
  const auto load = [](const std::string& csv) {
    const ScratchFolder folder;
    folder.write("r.csv", csv);
    return folder.load(five_points + "r: {file: r.csv}");
  };
  const Plan plan = load("x,r\n0,1\n4,3");
  EXPECT_THAT(along(plan_of(plan.yaml()), "r"), ElementsAre(1, 1.5, 2, 2.5, 3));
  EXPECT_EQ(load("x,r\n0,1\n4,2").compare_with(plan.yaml()).key, "tables.r.csv.r.values.1");
}

}  // namespace
}  // namespace alternans::input

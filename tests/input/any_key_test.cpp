// Any key that can be written can be set and swept.

#include "alternans/input/yaml.hpp"
#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

/// The built-in models, with names such as an imported cell's that end like keys of a shape.
const Catalog& catalog_with_dotted_names() {
  static const Catalog catalog = [] {
    Catalog changed = built_in_catalog();
    for (const char* name : {"ikr.x", "ina.start", "ikr.g"}) {
      changed.models.front().parameters.push_back({name, 1, Range::finite(), "1", "", true});
    }
    return changed;
  }();
  return catalog;
}

Plan plan_with(const std::string& text, std::vector<std::string> overrides = {}) {
  return Plan::from_text(
      Communicator::self(), text,
      {.overrides = std::move(overrides), .catalog = &catalog_with_dotted_names()});
}

void visit_keys(const Tree& tree, const Path& path,
                const std::function<void(const Path&, const Tree&)>& visit) {
  if (!path.empty()) visit(path, tree);
  for (std::size_t index = 0; index < tree.entries().size(); ++index) {
    Path deeper = path;
    deeper.push_back(tree.is_list() ? std::to_string(index) : tree.entries()[index].key);
    visit_keys(tree.entries()[index].value, deeper, visit);
  }
}

/// `tree` with a mark in the place of what is at `path`.
Tree spoiled(const Tree& tree, const Path& path, std::size_t depth = 0) {
  if (depth == path.size()) return Tree::name("spoiled");
  std::vector<Entry> entries = tree.entries();
  for (std::size_t index = 0; index < entries.size(); ++index) {
    if ((tree.is_list() ? std::to_string(index) : entries[index].key) != path[depth]) continue;
    entries[index].value = spoiled(entries[index].value, path, depth + 1);
  }
  return tree.is_list() ? Tree::list(entries) : Tree::map(entries);
}

const std::vector<std::string> of_each_kind = {R"(
model: ionic
on_block: continue
sheet: {width: 0.4, height: 0.4}
parameters: {diffusion_across: 1e-4, fibre_angle: 20, bcl_noise: 1}
stimulus: {region: {x: [0, 0.1], y: [0, 0.2]}, seed: 2}
measure: {repolarisation: 90}
heterogeneity:
  g_kr: {shape: region, x: [0, 0.1], y: [0.1, 0.2], value: 0.02}
  g_ks: [{shape: gradient, axis: y, start: 0.1, end: 0.2}, {shape: noise, sd: 0.001}]
protocol:
  - {beats: 2, until_steady: 0.1}
  - {intervals: [300, 310], stimulus: {region: {y: [0, 0.1]}, amplitude: 90}}
  - {rest: 10, set: {u: 10}}
output: {traces: {points: [[0, 0.1]], beats: [1]}})",
                                               R"(
model: ionic
slab: {width: 0.2, height: 0.1, depth: 0.1}
parameters: {diffusion_across: 1e-4, fibre_rotation: -60}
stimulus: {region: {centre: [0, 0], radius: 0.1}}
heterogeneity:
  g_kr: {shape: region, centre: [0, 0, 0.1], radius: 0.05, value: 0.02}
  g_ks: {shape: gradient, axis: z, start: 0.1, end: 0.2}
protocol: [{beats: 1}, {beats: 1, stimulus: {region: {z: [0, 0.05]}}}]
output: {traces: {points: [[0, 0.1, 0.1]]}})",
                                               R"(
model: amplitude
initial: {shape: cosine, wavelength: 4}
heterogeneity:
  ikr.x: {shape: region, to: 5, value: 2}
  ina.start: [{shape: gradient, start: 1, end: 2, mode: add}]
protocol: [{set: {ikr.g: 2}, ramp: {ikr.x: 3}, steps: 2, beats_per_step: 1}])",
                                               R"(
model: ionic
cable: {length: 20, ends: ring}
stimulus: {count: 2}
protocol: [{beats: 3}]
output: {ecg: {at: [30, [1, 1]]}})",
                                               "model: ionic\nrestitution: {}"};

TEST(AnyKey, OfAResolvedInputCanBeSetAndSwept) {
  for (const std::string& input : of_each_kind) {
    const Plan whole = plan_with(input);
    const Tree root = parse_yaml(whole.yaml(), {});
    visit_keys(root, {}, [&](const Path& path, const Tree& value) {
      const std::string text = to_yaml(spoiled(root, path));
      const std::string key = to_key(path);
      for (const std::string& setting :
           {key + "=" + to_flow(value), "sweep." + key + "=[" + to_flow(value) + "]"}) {
        std::string found;
        EXPECT_EQ(refusal_by([&] { found = plan_with(text, {setting}).experiment(0).yaml; }),
                  "accepted");
        EXPECT_EQ(found, whole.experiment(0).yaml) << setting;
      }
    });
  }
}

TEST(AnyKey, ReachesIntoAShortForm) {
  const auto is_as = [](const std::string& text, const std::string& setting,
                        const std::string& expected) {
    const std::string start = "model: ionic\nprotocol: [{beats: 1}]\n";
    EXPECT_EQ(plan_with(start + text, {setting}).yaml(), plan_with(start + expected).yaml());
  };
  is_as("output: {traces: {points: 1}}", "output.traces.points.1=2",
        "output: {traces: {points: [1, 2]}}");
  is_as("heterogeneity: {u: {shape: noise, sd: 1}}", "heterogeneity.u.1={shape: noise, sd: 0.1}",
        "heterogeneity: {u: [{shape: noise, sd: 1}, {shape: noise, sd: 0.1}]}");
  const std::string tables = "tables: {rr.csv: {rr: {values: [0.4]}}}\n";
  const std::string listed = "model: ionic\nprotocol: [{intervals: rr.csv}]\n" + tables;
  const Plan plan =
      plan_with(listed, {"protocol.0.intervals.unit=s", "tables.rr.csv.rr.values.0=0.5"});
  EXPECT_THAT(plan.experiment(0).protocol[0].intervals, ElementsAre(500));
}

TEST(AnyKey, OfASweepOrACaseCanBeSet) {
  const std::string text =
      toy + "cases: {dx 0.1: {cable.dx: 0.1}}\nsweep: {parameters.r: {from: 1, to: 2, count: 2}}";
  const Plan plan = plan_of(text, {"sweep.parameters.r.count=3", "cases.dx 0.1.cable.length=1"});
  ASSERT_EQ(plan.size(), 3);
  EXPECT_EQ(plan.experiment(1).settings.parameters.at("r"), 1.5);
  EXPECT_EQ(plan.experiment(1).settings.grid.points, 11);
}

TEST(AnyKey, WithDotsInItsNameCanBeRemoved) {
  const Plan plan = plan_with(of_each_kind[2],
                              {"heterogeneity.ikr.x=null", "heterogeneity.ina.start.0.mode=null"});
  EXPECT_EQ(plan.experiment(0).settings.heterogeneity.size(), 1);
  EXPECT_THAT(plan.yaml(), HasSubstr("mode: replace"));
}

}  // namespace
}  // namespace alternans::input

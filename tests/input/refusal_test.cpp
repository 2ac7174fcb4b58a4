#include "alternans/input/wording.hpp"
#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

TEST(Suggestion, PrefersTheNameThatWasCutShort) {
  EXPECT_EQ(nearest("tau_j", {"tau_f", "tau_j_scale"}), "tau_j_scale");
}

TEST(Refusal, NamesFileLineKeyValueAndRemedy) {
  const ScratchFolder folder;
  EXPECT_EQ(refusal_by([&] { folder.load(toy + "parameters:\n  r: 1\n  lambda: -5\n"); }),
            (folder.path() / "input.yaml").string() +
                ":5: parameters.lambda: '-5' is out of range. It must be greater than 0.");
  expect_refusal(toy, {"--set cable.dx=fine: cable.dx: 'fine' is not a number"}, {"cable.dx=fine"});
  expect_refusal(toy, {"KEY=VALUE"}, {"cable.dx"});
  expect_refusal(toy, {"protocol.4.beats", "a list of 1"}, {"protocol.4.beats=3"});
  expect_refusal(toy, {"model is one value"}, {"model.name=3"});
}

TEST(Refusal, SuggestsTheNearestKey) {
  expect_refusal(toy + "parameters: {lamda: 3}", {":3: parameters.lamda", "'3'", "mean 'lambda'"});
  expect_refusal(toy + "chekpoint: {}", {"mean 'checkpoint'"});
  expect_refusal(toy + "lambda: 3", {"mean parameters.lambda"});
  expect_refusal(toy + "cable: {length:3}", {"space after the colon"});
  expect_refusal(toy + "cable: {zzz: 3}", {"Use length, dx or ends"});
  expect_refusal("model: mop", {":1: model", "mean 'map'"});
  expect_refusal(toy + "sweep: {parameters.lamda: [1]}", {":3:", "mean 'lambda'"});
}

TEST(Refusal, CoversDuplicateKeys) {
  expect_refusal(toy + "cable:\n  dx: 1\n  DX: 2", {":5: cable.DX", "duplicate", "line 4", "'2'"});
  expect_refusal(toy + "model: map", {":3: model", "duplicate"});
  expect_refusal(toy + "---\n" + toy, {"second YAML document"});
}

TEST(Refusal, CoversWhatIsNotANumber) {
  for (const std::string value : {".nan", "NaN", "true", "0x10", "[1]", "5 ms", "1e999", "--1"}) {
    expect_refusal(toy + "parameters:\n  beta: " + value, {":4: parameters.beta", "not a number"});
  }
  expect_refusal(toy + "parameters:\n  beta:\n\ncable: {}", {":4: parameters.beta", "no value"});
  expect_refusal(toy + "parameters: {beta: .inf}", {"finite"});
  expect_refusal(toy + "output: {every: 2.5}", {"output.every", "not whole"});
  expect_refusal(toy + "checkpoint: {every: 10}", {"checkpoint.every", "unit"});
  expect_refusal(toy + "cable: 20", {"cable: '20' is not a map"});
}

TEST(Refusal, CoversADecimalCommaWhereverItStands) {
  expect_refusal(toy + "parameters:\n  r: 1,25", {":4: parameters.r", "'1,25'", "decimal point"});
  expect_refusal(toy + "parameters: {r: 1,25, beta: 0}", {":3: parameters.r", "'1,25'", "point"});
  expect_refusal(toy + "sweep: {parameters.r: [1,12, 1,22]}", {"parameters.r", "'1,12'", "point"});
  expect_refusal(toy, {"'1,25'", "decimal point"}, {"parameters.r=1,25"});
  EXPECT_EQ(plan_of(toy + "sweep: {parameters.r: [1,2,3]}").size(), 3);
}

TEST(Refusal, CoversProtocolsThatMakeNoSense) {
  const std::string start = "model: map\nprotocol:\n  - ";
  expect_refusal("model: map", {"protocol: is missing"});
  expect_refusal("model: map\nprotocol: {beats: 3}", {"not a list"});
  expect_refusal(start + "{beats: 0}", {":3: protocol.0.beats", "out of range"});
  expect_refusal(start + "{set: {r: 1}}", {"protocol.0.beats: is missing"});
  expect_refusal(start + "{set: {r: -1}, beats: 1}", {"protocol.0.set.r", "at least 0"});
  expect_refusal(start + "{ramp: {r: 1}, beats: 5}", {"beats_per_step"});
  expect_refusal(start + "{beats: 5, steps: 5}", {"belongs in a ramp"});
  expect_refusal(start + "{ramp: {lambda: .inf}, steps: 2, beats_per_step: 2}", {"equal steps"});
  expect_refusal(toy + "search: {}", {"cannot go with `protocol`"});
}

TEST(Refusal, CoversWhatAModelDoesNotHave) {
  const std::string tissue = "model: tissue\nprotocol: [{beats: 1}]\n";
  expect_refusal(toy + "stimulus: {duration: 2}", {"stimulus", "does not apply"});
  expect_refusal(toy + "cell: first", {"cell", "does not apply"});
  expect_refusal(toy + "cable: {length: 0}", {"greater than 0"});
  expect_refusal(toy + "cable: {dx: 50}", {"cable.dx", "more than the length"});
  expect_refusal(toy + "output: {traces: {points: [1]}}", {"output.traces", "no course in time"});
  expect_refusal(toy + "initial: {shape: uniform, at: 2}", {"initial.at", "shape step"});
  expect_refusal(toy + "initial: {from: a, amplitude: 2}", {"does not go with initial.from"});
  expect_refusal(tissue + "initial: {shape: step}", {"initial.shape", "does not apply"});
  expect_refusal(tissue + "output: {traces: {points: [21]}}", {"points.0", "out of range"});
  expect_refusal(tissue + "numerics: {order: 1.5}", {"not whole"});
  expect_refusal(tissue + "parameters: {bcl: 0.5}", {":3: parameters.bcl", "longer than"});
  expect_refusal(tissue, {"protocol.1.set", "longer than"},
                 {"protocol.1={set: {bcl: 1}, beats: 1}"});
}

TEST(Refusal, CoversFilesThatAreNoInput) {
  expect_refusal("", {"an empty file"});
  expect_refusal("just words", {"not an input"});
  expect_refusal(toy + "cable:\n\tdx: 1", {":4:", "not tabs"});
  expect_refusal(toy + "cable: {dx: 1", {":3:", "not valid YAML"});
  expect_refusal("\x89HDF\r\n\x1a\n", {"not plain text"});
  expect_refusal(widened(toy, 2, false), {"no byte-order mark", "Save it as UTF-8"});
  expect_refusal(toy + "parameters: {r: 1\xa0}", {"parameters.r", "'1<not UTF-8>'"});
  expect_refusal(",", {"not valid YAML"});
  for (const char* path : {"no/such/file.yaml", "."}) {
    EXPECT_THAT(refusal_by([&] { Plan::load(Communicator::self(), path); }),
                HasSubstr("cannot be read"));
  }
}

TEST(Refusal, HoldsToTheLimits) {
  std::string bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 12; ++level) {
    bomb += "a" + std::to_string(level) + ": &a" + std::to_string(level) + " [";
    for (int copy = 0; copy < 10; ++copy) bomb += "*a" + std::to_string(level - 1) + ", ";
    bomb += "]\n";
  }
  expect_refusal(bomb, {"aliases", "limit"});
  expect_refusal("a: &a [*a]", {"alias"});
  expect_refusal(std::string(40, '[') + std::string(40, ']'), {"nested deeper"});
  expect_refusal(std::string(100000, '['), {"nested deeper"});
  expect_refusal(toy + "cable: {dx: 1e-300}", {"cable.dx", "points", "limit"});
  expect_refusal(toy + "cable: {length: 4e7}", {"memory", "limit"});
  expect_refusal(toy +
                     "sweep: {parameters.r: {from: 1, to: 2000}, parameters.beta: {from: 1, to: "
                     "2000}}",
                 {"4000000 runs", "limit"});
  expect_refusal(toy, {"protocol.0.beats", "out of range"}, {"protocol.0.beats=1e30"});
  const ScratchFolder folder;
  EXPECT_THAT(refusal_by([&] { folder.load(std::string((16U << 20) + 1, '#')); }),
              HasSubstr("limit of 16 MiB"));
}

}  // namespace
}  // namespace alternans::input

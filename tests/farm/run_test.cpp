#include <fmt/format.h>
#include <rapidcheck.h>

#include "alternans/farm/status.hpp"
#include "farm/fixture.hpp"

namespace alternans {
namespace {

using testing::ElementsAre;
using Protocol = FolderTest;
using RunOnRanks = FolderTest;

constexpr std::size_t points = 21;

TEST_F(RunOnRanks, RecordsEachBeatWithTheParametersThatItWasPacedWith) {
  ASSERT_EQ(run_in("out", R"(parameters: {lag: 3}
protocol: [{beats: 3}, {ramp: {target: 3}, steps: 2, beats_per_step: 2}, {set: {target: 0}, beats: 2}]
output: {every: 4})"),
            Outcome::finished);
  EXPECT_THAT(read("out", "/beat"), ElementsAre(3, 4, 5, 7, 8, 9));
  EXPECT_THAT(read("out", "/stage"), ElementsAre(0, 1, 1, 1, 2, 2));
  EXPECT_THAT(read("out", "/step"), ElementsAre(0, 0, 0, 1, 0, 0));
  EXPECT_THAT(read("out", "/ends_step"), ElementsAre(1, 0, 1, 1, 0, 1));
  EXPECT_THAT(read("out", "/parameters/target"), ElementsAre(1, 2, 2, 3, 0, 0));
  const Numbers signed_amplitudes{-0.875, 1.4375, -1.71875, -2.6796875, 1.33984375, -0.669921875};
  const Numbers c = read("out", "/c");
  ASSERT_EQ(c.size(), 6 * points);
  for (std::size_t at = 0; at < c.size(); ++at) {
    EXPECT_EQ(c[at], signed_amplitudes[at / points] * std::cos(0.5 * (at % points)));
  }
  EXPECT_THAT(column("out", "beat"), ElementsAre("3", "5", "7", "9"));
  EXPECT_THAT(column("out", "target"), ElementsAre("1", "2", "3", "0"));
}

TEST_F(Protocol, UntilSteadyEndsAtTheBeatBeingPaced) {
  // Beats n and n - 2 differ by 3 / 2^n, which is below 1e-7 from n = 25. The next test is at 30.
  const std::string protocol = "protocol: [{beats: 500, until_steady: 1.0e-7}, {beats: 5}]\n";
  run_in("prompt", protocol);
  EXPECT_THAT(column("prompt", "beat"), ElementsAre("30", "35"));
  run_in("late", protocol + "parameters: {lag: 2}");
  EXPECT_THAT(column("late", "beat"), ElementsAre("32", "37"));
  run_in("limited", "protocol: [{beats: 15, until_steady: 1.0e-7}]");
  EXPECT_THAT(column("limited", "beat"), ElementsAre("15"));
}

TEST_F(RunOnRanks, TracesPointsInEveryBeatAndTheCableInChosenOnes) {
  run_in("out", R"(parameters: {lag: 1}
protocol: [{beats: 3}]
output: {traces: {points: [9.9, 0.6], beats: [2]}})");
  EXPECT_THAT(read("out", "/traces/points/x"), ElementsAre(0.5, 10));
  EXPECT_THAT(read("out", "/traces/points/beat"), ElementsAre(1, 1, 2, 2, 3, 3));
  EXPECT_EQ(read("out", "/traces/points/v").at(11), std::cos(10.0) + 2.5);
  EXPECT_THAT(read("out", "/traces/cable/time"), ElementsAre(1, 1.5));
  EXPECT_EQ(read("out", "/traces/cable/v").at(points + 20), std::cos(10.0) + 1.5);
}

TEST_F(RunOnRanks, GoesOnFromEveryBeatOnAnyNumberOfRanks) {
  const std::string input = R"(parameters: {lag: 2}
protocol: [{ramp: {target: 2}, steps: 2, beats_per_step: 1}, {beats: 99, until_steady: 0.1}]
output: {every: 3, traces: {points: [5], beats: [4]}})";
  run_alone("unbroken", input);
  int jobs = 1;
  while ((jobs % 4 == 0 ? run_in("out", input, one_beat()) : run_alone("out", input, one_beat())) ==
         Outcome::stopped) {
    ASSERT_LT(++jobs, 20);
  }
  EXPECT_GE(jobs, 14);
  expect_same_bits("out", "unbroken");
}

TEST_F(RunOnRanks, WorksWithMoreRanksThanPoints) {
  const std::string input = "cable: {length: 0}\nprotocol: [{beats: 4}]\noutput: {every: 1}";
  run_in("out", input, one_beat());
  run_in("out", input);
  EXPECT_THAT(read("out", "/c"), ElementsAre(-0.5, 0.75, -0.875, 0.9375));
}

TEST_F(RunOnRanks, RowsThatOutgrowTheMemoryOrSpanCheckpointsAreTheSame) {
  const std::string input =
      "cable: {length: 20, dx: 0.0005}\nprotocol: [{beats: 12}]\noutput: {every: 1}\n";
  run_in("spilled", input);
  run_alone("often", input + "checkpoint: {every: 0.001s}");
  EXPECT_EQ(read("spilled", "/c").back(), (1 - std::pow(0.5, 12)) * std::cos(20.0));
  expect_same_bits("spilled", "often");
}

TEST_F(Protocol, AnExtendedRunEqualsAnUnbrokenOne) {
  int trial = 0;
  rc::detail::TestParams few = rc::detail::configuration().testParams;
  few.maxSuccess = 12;
  const auto result = rc::detail::checkTestable(
      [&] {
        const auto draw = [](int low, int high) {
          return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
        };
        const int beats = draw(1, 12);
        const std::string start = fmt::format(
            "parameters: {{lag: {}}}\noutput: {{every: {}}}\nprotocol:\n- {{beats: 1}}\n- "
            "{{{}beats: ",
            draw(0, 1) * draw(1, 4), draw(1, 3), draw(0, 1) == 1 ? "until_steady: 0.1, " : "");
        const int more = draw(0, 1) * draw(1, 9);
        const std::string longer =
            fmt::format("{}{}}}\n{}", start, beats + more,
                        more == 0 || draw(0, 1) == 1 ? "- {set: {target: 5}, beats: 3}" : "");
        const std::string name = std::to_string(++trial);
        run_in(name, fmt::format("{}{}}}", start, beats));
        run_in(name, longer, one_beat());
        run_in(name, longer + "\ncheckpoint: {every: 0.001s}");
        run_in(name + "unbroken", longer);
        expect_same_bits(name, name + "unbroken");
        RC_ASSERT(!HasFailure());
      },
      rc::detail::TestMetadata{}, few);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>());
}

TEST_F(RunOnRanks, AFailureKeepsTheResultsSoFarAndIsNotComputedTwice) {
  const std::string input =
      "parameters: {fail_at: 8}\nprotocol: [{beats: 4}, {beats: 9}]\n"
      "output: {every: 3}";
  EXPECT_EQ(run_in("out", input), Outcome::failed);
  EXPECT_THAT(read("out", "/beat"), ElementsAre(3, 4, 6));
  EXPECT_THAT(column("out", "status"), ElementsAre("ok", "failed"));
  EXPECT_THAT(column("out", "failure"), ElementsAre("", "\"conduction block at beat 8, x = 1.5\""));
  EchoModel::beats_paced = 0;
  EXPECT_EQ(run_in("out", input), Outcome::failed);
  EXPECT_EQ(EchoModel::beats_paced, 0);
}

TEST_F(RunOnRanks, ASignalToOneRankStopsAll) {
  catch_stop_signals();
  EXPECT_EQ(
      run_in("out",
             "parameters: {signal_at: 5}\nprotocol: [{beats: 1.0e+9}]\noutput: {every: 1.0e+7}"),
      Outcome::stopped);
  const FolderStatus status = folder_status(scratch / "out");
  EXPECT_EQ(status.stopped, 1);
  EXPECT_GE(status.beats_saved, 5);
}

TEST_F(RunOnRanks, BranchesFromTheFinalStateOfAFinishedRun) {
  const std::string source = "parameters: {lag: 1}\nprotocol: [{beats: 3}]";
  const std::string branch =
      fmt::format("initial: {{from: {}}}\nparameters: {{target: 0}}\nprotocol: [{{beats: 2}}]\n",
                  (scratch / "source").string());
  run_in("source", source, one_beat());
  expect_refusal<InputError>("out", branch, "has not finished");
  run_in("source", source);
  expect_refusal<InputError>("out", branch + "cable: {dx: 0.25}", "Use the same cable");
  expect_refusal<InputError>("source", branch, "part of the output folder", {.overwrite = true});
  EXPECT_FALSE(exists(scratch / "out"));
  run_in("out", branch);
  EXPECT_EQ(read("out", "/c").at(0), 0.875 / 4);
}

TEST_F(RunOnRanks, AStudyGivesItsTable) {
  const std::string input = "parameters: {target: 2}\npowers: {count: 3}";
  EXPECT_EQ(run_in("out", input, one_beat()), Outcome::stopped);
  EXPECT_EQ(run_in("out", input), Outcome::finished);
  EXPECT_THAT(read("out", "/study/value"), ElementsAre(2, 4, 8));
  EXPECT_THAT(column("out", "kind"), ElementsAre("odd", "even", "odd"));
}

}  // namespace
}  // namespace alternans

#include <numbers>

#include "farm/fixture.hpp"

namespace alternans {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsNan;
using Block = FolderTest;
using BlockOnRanks = FolderTest;

TEST_F(BlockOnRanks, CountsTheBeatsThatAreNotRecordedToo) {
  // Beats 6, 9 and 12 are blocked.
  ASSERT_EQ(run_in("out", R"(parameters: {block_at: 6}
protocol: [{beats: 4}, {set: {block_every: 3}, beats: 10}, {set: {block_every: 0}, beats: 6}]
output: {every: 10})"),
            Outcome::finished);
  EXPECT_THAT(read("out", "/beat"), ElementsAre(4, 10, 14, 20));
  EXPECT_THAT(read("out", "/analysis/first_block_beat"), ElementsAre(IsNan(), 6, 6, 6));
  EXPECT_THAT(read("out", "/analysis/conducted"), ElementsAre(1, 8.0 / 10, 11.0 / 14, 17.0 / 20));
  EXPECT_THAT(read("out", "/analysis/conducted_in_step"), ElementsAre(1, 4.0 / 6, 7.0 / 10, 1));
  EXPECT_THAT(read("out", "/analysis/regime"), ElementsAre(1, 3, 1, 1));
  EXPECT_THAT(column("out", "status"), ElementsAre("ok", "ok", "ok"));
  EXPECT_THAT(column("out", "first_block_x"), ElementsAre("", "6", "6"));
  EXPECT_THAT(column("out", "conducted_in_step"), ElementsAre("1", "0.7", "1"));
  EXPECT_THAT(column("out", "extra_activations"), ElementsAre("0", "6", "6"));
  // cos(x) has a third zero at 7.85, which the gap hides.
  EXPECT_THAT(read("out", "/analysis/nodes"), ElementsAre(3, 2, 3, 3));
  EXPECT_THAT(read("out", "/analysis/wavelength"),
              testing::Each(DoubleNear(2 * std::numbers::pi, 0.01)));
}

TEST_F(BlockOnRanks, GivesTheSameAfterAnyRestartOrExtension) {
  const std::string input = R"(parameters: {lag: 2, block_every: 2, block_at: 3}
output: {every: 5}
protocol: [{beats: 3}, {beats: )";
  run_alone("unbroken", input + "15}]");
  run_in("out", input + "1}]");
  const auto next_job = [&](int job) {
    return job % 4 == 0 ? run_in("out", input + "15}]", one_beat())
                        : run_alone("out", input + "15}]", one_beat());
  };
  int jobs = 1;
  while (next_job(jobs) == Outcome::stopped) ASSERT_LT(++jobs, 20);
  EXPECT_GE(jobs, 14);
  expect_same_bits("out", "unbroken");
  EXPECT_THAT(column("out", "regime"), ElementsAre("blocked", "blocked"));
  EXPECT_EQ(read("out", "/analysis/conducted").back(), 0.5);
}

TEST_F(Block, KeepsAStepFromEndingAsSteady) {
  // With no block this ends at beat 30, which is compared with 28.
  const std::string protocol = "protocol: [{beats: 60, until_steady: 1.0e-7}]\n";
  run_in("once", protocol + "parameters: {block_every: 25, block_at: 6}");
  EXPECT_THAT(column("once", "beat"), ElementsAre("40"));
  run_in("always", protocol + "parameters: {block_every: 1}");
  EXPECT_THAT(column("always", "beat"), ElementsAre("60"));
  EXPECT_THAT(column("always", "conducted"), ElementsAre("0"));
  EXPECT_THAT(column("always", "c_max"), ElementsAre(""));
  run_in("far", protocol + "parameters: {block_every: 2, block_at: 6}");
  EXPECT_THAT(column("far", "beat"), ElementsAre("60"));
  EXPECT_THAT(column("far", "steady"), ElementsAre("0"));
  EXPECT_THAT(column("far", "change"), ElementsAre(""));
}

}  // namespace
}  // namespace alternans

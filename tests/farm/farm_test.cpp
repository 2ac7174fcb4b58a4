#include <fmt/format.h>

#include <numeric>

#include "alternans/farm/status.hpp"
#include "alternans/farm/tickets.hpp"
#include "alternans/store/locks.hpp"
#include "farm/fixture.hpp"

namespace alternans {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Farm = FolderTest;
using FarmOnRanks = FolderTest;

const std::string uneven = "protocol: [{beats: 1}]\nsweep: {protocol.0.beats: [2, 9, 4]}\n";

TEST_F(FarmOnRanks, EachTicketIsGivenOnce) {
  constexpr std::int64_t count = 300;
  Tickets tickets(world, scratch, true);
  Numbers taken;
  for (std::int64_t ticket = 0; (ticket = tickets.take()) < count;) {
    taken.push_back(static_cast<double>(ticket));
  }
  taken = world.concatenate(taken);
  std::sort(taken.begin(), taken.end());
  Numbers all(count);
  std::iota(all.begin(), all.end(), 0);
  EXPECT_EQ(taken, all);
  world.barrier();
}

TEST_F(FarmOnRanks, GivesTheSameBitsInAnyGroupsAndAcrossRestarts) {
  run_alone("alone", uneven);
  EXPECT_EQ(run_in("out", uneven + "farm: {ranks_per_run: 2}", one_beat()), Outcome::stopped);
  EchoModel::beats_paced = 0;
  EXPECT_EQ(run_in("out", uneven), Outcome::finished);
  EXPECT_EQ(world.sum(EchoModel::beats_paced), 2 + 9 + 4 - 1);
  for (const std::string index : {"0000", "0001", "0002"}) {
    expect_same_bits("out/runs/" + index, "alone/runs/" + index);
  }
  EXPECT_EQ(text("out/summary.csv"), text("alone/summary.csv"));
  EXPECT_THAT(column("out", "beat"), ElementsAre("2", "9", "4"));
  run_in("out", uneven);
  EXPECT_EQ(world.sum(EchoModel::beats_paced), 2 + 9 + 4 - 1);
}

TEST_F(Farm, TakesTheCostliestRunFirst) {
  run_in("out", uneven, one_beat());
  EXPECT_THAT(store::entries_of(scratch / "out/runs"), ElementsAre(scratch / "out/runs/0001"));
}

TEST_F(FarmOnRanks, WorksWithMoreGroupsThanRuns) {
  EXPECT_EQ(run_in("out", "protocol: [{beats: 1}]\nsweep: {parameters.target: [3]}"),
            Outcome::finished);
  EXPECT_THAT(column("out", "c_max"), ElementsAre("1.5"));
}

TEST_F(FarmOnRanks, MarksAFailedRunAndGoesOn) {
  EXPECT_EQ(run_in("out", "protocol: [{beats: 5}]\nsweep: {parameters.fail_at: [3, 0, 7]}"),
            Outcome::failed);
  EXPECT_THAT(column("out", "status"), ElementsAre("failed", "ok", "ok"));
  const std::string status = to_string(folder_status(scratch / "out"));
  EXPECT_THAT(status, HasSubstr("2 done, 0 running, 1 failed"));
  EXPECT_THAT(status, HasSubstr("run 0: conduction block at beat 3"));
}

TEST_F(FarmOnRanks, ADamagedRunDoesNotHoldUpTheOthers) {
  run_alone("out", uneven, one_beat());
  on_root([&] { resize_file(scratch / "out/runs/0001/checkpoint.h5", 10); });
  expect_refusal<SystemError>("out", uneven, "runs/0001/checkpoint.h5");
  EXPECT_THAT(column("out", "run"), ElementsAre("0", "2"));
}

TEST_F(FarmOnRanks, ASignalToOneRankStopsEveryGroup) {
  catch_stop_signals();
  if (world.rank() + 1 == world.size()) std::raise(SIGTERM);
  EXPECT_EQ(run_in("out",
                   "protocol: [{beats: 1.0e+9}]\noutput: {every: 1.0e+7}\nsweep: "
                   "{parameters.target: [1, 2, 3]}"),
            Outcome::stopped);
}

TEST_F(FarmOnRanks, SeparateJobsShareASweep) {
  const std::string input = "protocol: [{beats: 3}]\nsweep: {parameters.target: {from: 1, to: 8}}";
  run_alone("alone", input);
  EchoModel::beats_paced = 0;
  EXPECT_EQ(run_on(Communicator::self(), "out", input, {.shared = true}), Outcome::finished);
  EXPECT_EQ(world.sum(EchoModel::beats_paced), 8 * 3);
  EXPECT_EQ(text("out/summary.csv"), text("alone/summary.csv"));
}

TEST_F(Farm, LeavesARunThatAnotherJobHolds) {
  run_in("out", uneven, one_beat());
  const store::Locks other(scratch / "out", store::Locks::Role::holder);
  other.acquire(store::Locks::job, store::Locks::Kind::shared);
  other.acquire(store::Locks::run(1), store::Locks::Kind::exclusive);
  expect_refusal<InputError>("out", uneven, "other jobs", {.overwrite = true, .shared = true});
  EXPECT_EQ(run_in("out", uneven, {.shared = true}), Outcome::finished);
  const FolderStatus status = folder_status(scratch / "out");
  EXPECT_EQ(status.done, 2);
  EXPECT_EQ(status.running, 1);
  EXPECT_EQ(status.beats_done, 2 + 1 + 4);
  EXPECT_GT(status.seconds_left, 0);
}

TEST_F(Farm, CasesKeepTheirNamesAsTextAndShareColumns) {
  run_in("out", R"yaml(protocol: [{beats: 1}]
cases:
  ../../up: {protocol: [{set: {target: 4}, beats: 1}]}
  "=SUM(1,2)": {protocol: [{set: {idle: 7}, beats: 1}]})yaml");
  EXPECT_THAT(column("out", "case"), ElementsAre("'../../up", "\"'=SUM(1,2)\""));
  EXPECT_THAT(column("out", "target"), ElementsAre("4", "1"));
  EXPECT_THAT(column("out", "idle"), ElementsAre("0", "7"));
  EXPECT_THAT(store::entries_of(scratch), ElementsAre(scratch / "out"));
}

TEST_F(Farm, AnExtendedSweepEqualsAnUnbrokenOne) {
  const std::string start = "sweep: {parameters.lag: [0, 2]}\nprotocol:\n- {beats: 3}\n";
  const std::string longer = start + "- {set: {target: 2}, beats: 2}";
  run_in("out", start);
  run_in("out", longer);
  run_in("unbroken", longer);
  expect_same_bits("out/runs/0001", "unbroken/runs/0001");
  EXPECT_EQ(text("out/summary.csv"), text("unbroken/summary.csv"));
}

TEST_F(Farm, AllRunsBranchFromOneStateWhateverBecomesOfIt) {
  run_in("source", "protocol: [{beats: 2}]");
  const std::string input = fmt::format(
      "initial: {{from: {}}}\nprotocol: [{{beats: 1}}]\nsweep: {{parameters.target: [0, 0.25]}}",
      (scratch / "source").string());
  EXPECT_EQ(run_in("out", input, one_beat()), Outcome::stopped);
  run_in("source", "protocol: [{beats: 9}]");
  run_in("out", input);
  EXPECT_THAT(column("out", "c_max"), ElementsAre("0.375", "0.5"));
}

}  // namespace
}  // namespace alternans

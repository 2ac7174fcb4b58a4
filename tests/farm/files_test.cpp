#include <fcntl.h>
#include <fmt/format.h>
#include <rapidcheck.h>
#include <sys/resource.h>

#include "alternans/store/checksum.hpp"
#include "alternans/store/locks.hpp"
#include "farm/fixture.hpp"

namespace alternans {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Folder = FolderTest;
using FolderOnRanks = FolderTest;

const std::string six_beats = "protocol: [{beats: 2}, {beats: 4}]\noutput: {every: 1}\n";

void flip_bit(const store::Path& file, std::size_t at) {
  std::string bytes = store::read_text(file).value_or("");
  bytes.at(at % bytes.size()) ^= 1;
  store::replace_text(file, bytes, store::Durable::no);
}

TEST_F(Folder, TheChecksumNoticesAnyChangedBitOrLostTail) {
  const Path file = scratch / "sealed";
  EXPECT_TRUE(rc::check([&](const std::string& bytes, std::size_t at, bool truncates) {
    store::replace_text(file, "-" + bytes, store::Durable::no);
    store::append_checksum(file);
    RC_ASSERT(store::is_intact(file));
    truncates ? resize_file(file, at % file_size(file)) : flip_bit(file, at);
    RC_ASSERT(!store::is_intact(file));
  }));
}

TEST_F(FolderOnRanks, FallsBackFromADamagedCheckpointAndSaysSo) {
  run_alone("unbroken", six_beats);
  for (int job = 0; job < 3; ++job) run_alone("out", six_beats, one_beat());
  on_root([&] { flip_bit(scratch / "out/checkpoint.h5", 5000); });
  testing::internal::CaptureStderr();
  EXPECT_EQ(run_in("out", six_beats), Outcome::finished);
  const std::string said = testing::internal::GetCapturedStderr();
  if (world.is_root()) {
    EXPECT_THAT(said, HasSubstr("previous checkpoint, at beat 2"));
  }
  expect_same_bits("out", "unbroken");
}

TEST_F(FolderOnRanks, KeepsTheResultsIfNoCheckpointIsSound) {
  for (int job = 0; job < 2; ++job) run_alone("out", six_beats, one_beat());
  on_root([&] {
    resize_file(scratch / "out/checkpoint.h5", 0);
    resize_file(scratch / "out/checkpoint.previous.h5", 900);
  });
  expect_refusal<SystemError>("out", six_beats, "truncated or damaged");
  EXPECT_THAT(read("out", "/beat"), ElementsAre(1, 2));
}

TEST_F(FolderOnRanks, AFileThatCannotGrowCostsOnlyTheWorkSinceTheCheckpoint) {
  catch_stop_signals();
  const std::string input = six_beats + "cable: {length: 10, dx: 0.0005}";
  run_alone("unbroken", input);
  run_in("out", input, one_beat());
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{file_size(scratch / "out/results.h5") + 1000, usual.rlim_max};
  setrlimit(RLIMIT_FSIZE, &tight);
  expect_refusal<SystemError>("out", input, "Make room");
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_THAT(read("out", "/beat"), ElementsAre(1));
  run_in("out", input);
  expect_same_bits("out", "unbroken");
}

TEST_F(FolderOnRanks, RefusesAnotherExperimentAndNamesTheKey) {
  run_in("out", six_beats);
  const std::string input = text("out/input.yaml");
  expect_refusal<InputError>("out", six_beats + "parameters: {target: 2}", "parameters.target");
  expect_refusal<InputError>("out", "protocol: [{beats: 2}]\noutput: {every: 1}", "protocol");
  EXPECT_EQ(text("out/input.yaml"), input);
}

TEST_F(Folder, RefusesTheCheckpointOfAnotherExperiment) {
  run_in("other", six_beats + "parameters: {target: 2}", one_beat());
  run_in("out", six_beats, one_beat());
  store::duplicate_file(scratch / "other/checkpoint.h5", scratch / "out/checkpoint.h5");
  expect_refusal<InputError>("out", six_beats, "parameters.target");
}

TEST_F(Folder, GoesOnWithoutItsHiddenFiles) {
  run_in("unbroken", six_beats);
  run_in("out", six_beats, one_beat());
  store::remove_own_files(scratch / "out", ".");
  expect_refusal<InputError>("out", six_beats + "parameters: {target: 2}", "parameters.target");
  run_in("out", six_beats);
  expect_same_bits("out", "unbroken");
}

TEST_F(Folder, RefusesASecondJob) {
  run_in("out", six_beats, one_beat());
  {
    const store::Locks other(scratch / "out", store::Locks::Role::holder);
    other.acquire(store::Locks::job, store::Locks::Kind::exclusive);
    expect_refusal<InputError>("out", six_beats, "another job", {.overwrite = true});
  }
  EXPECT_THAT(read("out", "/beat"), ElementsAre(1));
}

TEST_F(Folder, OverwriteRemovesOnlyWhatTheProgramWrote) {
  run_in("out", six_beats + "sweep: {parameters.target: [1, 2]}");
  const Texts others{"out/notes.txt", "out/.hidden", "out/runs/0001/plot.png", "out/runs/a.csv"};
  for (const std::string& name : others) store::replace_text(scratch / name, "mine");
  run_in("out", "protocol: [{beats: 1}]", {.overwrite = true});
  for (const std::string& name : others) EXPECT_EQ(text(name), "mine");
  for (const char* name : {"out/runs/0000", "out/runs/0001/results.h5", "out/runs.csv"}) {
    EXPECT_FALSE(exists(scratch / name)) << name;
  }
  EXPECT_THAT(read("out", "/beat"), ElementsAre(1));
}

TEST_F(Folder, NeverReplacesAnotherProgramsFile) {
  for (const std::string name : {"input.yaml", "results.h5", "summary.csv"}) {
    store::make_folder(scratch / name);
    store::replace_text(scratch / name / name, "mine");
    expect_refusal<InputError>(name, six_beats, "in the way", {.overwrite = true});
    EXPECT_THAT(store::entries_of(scratch / name), ElementsAre(scratch / name / name));
  }
}

TEST_F(Folder, AFormerResultsFileNeverChangesUnderItsReader) {
  run_in("out", six_beats, one_beat());
  const store::OpenFile reader(scratch / "out/results.h5", O_RDONLY);
  const std::string before = reader.read(0, reader.size());
  run_in("out", six_beats + "checkpoint: {every: 0.000001s}");
  EXPECT_TRUE(reader.read(0, reader.size()) == before);
  EXPECT_THAT(read("out", "/beat"), ElementsAre(1, 2, 3, 4, 5, 6));
}

TEST(Csv, NumbersComeBackExactlyAndTextStaysOneCell) {
  EXPECT_TRUE(rc::check([](double number, const std::string& name) {
    const std::string line = store::csv_line({{"", number}, {"", name}, {"", undefined}});
    const auto lines = store::split_csv(line);
    RC_ASSERT(lines.size() == 1U && lines[0].size() == 3U && lines[0][2].empty());
    RC_ASSERT(std::strtod(line.c_str(), nullptr) == number);
  }));
  EXPECT_EQ(store::csv_line({{"", "=1+1"}, {"", "007"}, {"", "a,\"b\""}, {"", infinity}}),
            "'=1+1,'007,\"a,\"\"b\"\"\",inf\n");
}

}  // namespace
}  // namespace alternans

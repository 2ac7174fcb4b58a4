#include "alternans/farm/sweep_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <sstream>

#include "alternans/farm/merge.hpp"
#include "alternans/farm/tally.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/locks.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

using store::Locks;
using Reports = std::map<std::int64_t, RunReport>;

/// As many as have about 100,000 rows, so that the root's memory does not grow with the sweep.
std::int64_t end_of_batch(const Survey& survey, std::int64_t first) {
  std::int64_t end = first;
  for (std::int64_t rows = 0; end < std::ssize(survey.steps) && rows < 100'000; ++end) {
    rows += survey.steps[end] + 10;
  }
  return end;
}

std::string packed_report(const Job& job, std::int64_t index) {
  const RunReport report = job.report(index);
  if (!report.status || !report.has_ended) {
    throw SystemError(
        fmt::format("run {} has ended, but its files in {} are not whole. Run the same command "
                    "again to restore them",
                    index, job.folder_of(index).string()));
  }
  const std::string status = to_text(*report.status);
  return fmt::format("{} {} {}\n{}{}", index, status.size(), report.summary.size(), status,
                     report.summary);
}

Reports unpacked(const std::string& packed) {
  Reports reports;
  std::istringstream stream(packed);
  const auto take = [&](std::streamsize size) {
    std::string text(size, '\0');
    stream.read(text.data(), size);
    return text;
  };
  std::streamsize status_size = 0;
  std::streamsize summary_size = 0;
  for (std::int64_t index = 0; stream >> index >> status_size >> summary_size;) {
    stream.ignore();
    reports[index] = {store::parse_status(take(status_size)), take(summary_size), true};
  }
  return reports;
}

/// Collective. The texts of all ranks in a row, on the root.
std::string joined_on_root(const Communicator& ranks, const std::string& text) {
  const int size = static_cast<int>(text.size());
  std::vector<int> sizes(ranks.size());
  MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, ranks.handle());
  std::vector<int> offsets(ranks.size());
  std::exclusive_scan(sizes.begin(), sizes.end(), offsets.begin(), 0);
  std::string all(offsets.back() + sizes.back(), '\0');
  MPI_Gatherv(text.data(), size, MPI_CHAR, all.data(), sizes.data(), offsets.data(), MPI_CHAR, 0,
              ranks.handle());
  return all;
}

/// The root's part, which holds the lock on summary.csv.
class SummaryWriter {
 public:
  explicit SummaryWriter(const Job& job)
      : job_(job), locks_(job.folder, Locks::Role::holder), merger_(job.folder) {}

  bool take_turn(double patience) const {
    return locks_.acquire(Locks::summary, Locks::Kind::exclusive, patience);
  }

  void begin() {
    store::forget_names(job_.folder);
    store::forget_names(job_.folder / store::names::runs);
    tally_ = Tally(true);
    merger_.begin();
  }

  void add(std::int64_t first, std::int64_t end, const Reports& reported) {
    for (std::int64_t index = first; index < end; ++index) {
      const auto found = reported.find(index);
      found != reported.end() ? count(index, found->second, false) : look_up(index);
    }
  }

  bool commit() { return merger_.commit(); }
  FolderStatus result() { return tally_.result(); }

 private:
  void look_up(std::int64_t index) {
    const store::Path place = job_.folder_of(index);
    store::revalidate(place);
    const RunReport seen = job_.report(index);
    if (seen.has_ended) return count(index, seen, false);
    // The lock comes first: a job that holds it now writes the summary after this one.
    const bool is_running = locks_.is_held(Locks::run(index));
    if (store::is_present(place)) store::forget_names(place);
    count(index, job_.report(index), is_running);
  }

  void count(std::int64_t index, const RunReport& report, bool is_running) {
    const ListedRun run{job_.survey.beats[index], 1};
    const bool lacks_files =
        report.status && report.status->has_ended(run.beats) && !report.has_ended;
    tally_.add(run, lacks_files ? std::nullopt : report.status, is_running);
    merger_.add(report.summary);
  }

  const Job& job_;
  Locks locks_;
  SummaryMerger merger_;
  Tally tally_{true};
};

}  // namespace

FolderStatus write_summary(const Job& job, const std::vector<std::int64_t>& ended_here) {
  const Communicator& ranks = job.ranks;
  std::optional<SummaryWriter> root;
  ranks.on_root([&] {
    constexpr double longest_merge = 600;  // [s]
    if (root.emplace(job).take_turn(longest_merge)) return;
    throw SystemError(fmt::format(
        "another job has hung while it wrote {}. End it, then run the same command again",
        (job.folder / store::names::summary).string()));
  });
  for (bool is_written = false; !ranks.any(is_written);) {
    ranks.on_root([&] { root->begin(); });
    for (std::int64_t first = 0, end = 0; first < std::ssize(job.plan); first = end) {
      end = end_of_batch(job.survey, first);
      std::string packed;
      ranks.collectively([&] {
        for (const std::int64_t index : ended_here) {
          if (index >= first && index < end) packed += packed_report(job, index);
        }
      });
      packed = joined_on_root(ranks, packed);
      ranks.on_root([&] { root->add(first, end, unpacked(packed)); });
    }
    ranks.on_root([&] { is_written = root->commit(); });
  }
  return root ? root->result() : FolderStatus{};
}

void refresh_summary(const Job& job) {
  SummaryWriter writer(job);
  if (!writer.take_turn(0)) return;
  do {
    writer.begin();
    writer.add(0, std::ssize(job.plan), {});
  } while (!writer.commit());
}

}  // namespace alternans

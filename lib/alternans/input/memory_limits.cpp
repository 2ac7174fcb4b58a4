#include "alternans/input/memory_limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "alternans/input/quantities.hpp"
#include "alternans/input/text.hpp"
#include "alternans/model/settings.hpp"

namespace alternans::input {
namespace {

/// Memory that some ranks of one host draw on together.
struct Pool {
  double bytes;
  double used_by_each;
  int ranks;
  const char* cause;
};

/// A size from /proc/self/status, in bytes.
double own_usage(const std::string& label) {
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == label) status >> kibibytes;
  }
  return 1024 * kibibytes;
}

double installed_memory() {
  const long pages = sysconf(_SC_PHYS_PAGES);
  if (pages <= 0) return infinity;
  return static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

double soft_limit(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return infinity;
  return static_cast<double>(limit.rlim_cur);
}

/// Collective.
std::vector<Pool> pools_of_rank(const Communicator& ranks) {
  // A cgroup's path depends on the namespace, and the inode of its file does not.
  const std::vector<CgroupLimit> cgroups = cgroup_limits();
  std::vector<double> inodes;
  for (const CgroupLimit& cgroup : cgroups) {
    struct stat facts {};
    ::stat(cgroup.file.c_str(), &facts);
    inodes.push_back(static_cast<double>(facts.st_ino));
  }
  MPI_Comm handle = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &handle);
  const Communicator host(handle);
  const std::vector<double> all_inodes = host.concatenate(inodes);
  MPI_Comm_free(&handle);

  const double resident = own_usage("RssAnon:");
  std::vector<Pool> pools{{installed_memory(), resident, host.size(), "the installed memory"},
                          {soft_limit(RLIMIT_AS), own_usage("VmSize:"), 1, "ulimit -v"},
                          {soft_limit(RLIMIT_DATA), own_usage("VmData:"), 1, "ulimit -d"}};
  for (std::size_t i = 0; i < cgroups.size(); ++i) {
    const auto members = static_cast<int>(std::ranges::count(all_inodes, inodes[i]));
    pools.push_back({cgroups[i].bytes, resident, members, "the job's cgroup"});
  }
  return pools;
}

/// Collective. What `users` ranks can take in equal parts, while the others take nothing.
MemoryLimit limit_for(const Communicator& ranks, const std::vector<Pool>& pools, int users) {
  MemoryLimit own{infinity};
  for (const Pool& pool : pools) {
    const double unused = std::max(0.0, pool.bytes - pool.ranks * pool.used_by_each);
    const double bytes = users * unused / std::min(pool.ranks, users);
    if (bytes < own.bytes) own = {bytes, pool.cause};
  }
  const double least = ranks.min(own.bytes);
  const std::int64_t tightest =
      ranks.min(std::int64_t{own.bytes == least ? ranks.rank() : ranks.size()});
  return {least, ranks.broadcast(own.cause, static_cast<int>(tightest))};
}

}  // namespace

std::string MemoryLimit::text() const {
  return fmt::format("the limit of {}{}{}", size_text(bytes),
                     cause.empty() ? "" : " that comes from ", cause);
}

std::vector<CgroupLimit> cgroup_limits(const std::filesystem::path& root) {
  std::vector<CgroupLimit> found;
  std::ifstream memberships(root / "proc/self/cgroup");
  // Each line is "number:controllers:path", and version 2 lists no controllers.
  for (std::string number, controllers, path; std::getline(memberships, number, ':') &&
                                              std::getline(memberships, controllers, ':') &&
                                              std::getline(memberships, path);) {
    if (!controllers.empty() && std::ranges::count(split(controllers, ','), "memory") == 0) {
      continue;
    }
    const std::filesystem::path mount = root / "sys/fs/cgroup" / controllers;
    const char* name = controllers.empty() ? "memory.max" : "memory.limit_in_bytes";
    // In a container the lower folders may be missing, and the top one is the container's own.
    for (auto group = std::filesystem::path(path).relative_path();; group = group.parent_path()) {
      const std::filesystem::path file = mount / group / name;
      if (double bytes = 0; std::ifstream(file) >> bytes) found.push_back({file, bytes});
      if (group.empty()) break;
    }
  }
  return found;
}

MemoryLimits find_memory_limits(const Communicator& ranks, int ranks_per_run) {
  const std::vector<Pool> pools = pools_of_rank(ranks);
  const int group = std::min(ranks_per_run, ranks.size());
  MemoryLimits found{limit_for(ranks, pools, group), limit_for(ranks, pools, ranks.size()),
                     ranks.size() / group};
  // Ranks that are too few for a second group join the first.
  if (found.runs_at_once == 1) found.one_run = found.all_runs;
  if (found.one_run.bytes > limits::memory_bytes) found.one_run = {};
  return found;
}

}  // namespace alternans::input

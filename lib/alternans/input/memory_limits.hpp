#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "alternans/input/limits.hpp"
#include "alternans/parallel/communicator.hpp"

namespace alternans::input {

struct MemoryLimit {
  double bytes = limits::memory_bytes;
  std::string cause = {};  // such as "ulimit -v"; empty for the program's own limit

  /// Such as "the limit of 3.7 GB that comes from ulimit -v".
  std::string text() const;
};

/// What a job's runs may take, beyond what its processes hold already.
struct MemoryLimits {
  MemoryLimit one_run;
  MemoryLimit all_runs;  // that are under way at once
  int runs_at_once = 1;
};

/// Collective. The tightest of the hosts' memory, the ranks' cgroups and their ulimits.
MemoryLimits find_memory_limits(const Communicator& ranks, int ranks_per_run);

struct CgroupLimit {
  std::filesystem::path file;
  double bytes;
};

/// The memory limits of this process's cgroup and of those above it, in cgroups of version 1 or 2.
/// `root` is the folder that holds proc and sys.
std::vector<CgroupLimit> cgroup_limits(const std::filesystem::path& root = "/");

}  // namespace alternans::input

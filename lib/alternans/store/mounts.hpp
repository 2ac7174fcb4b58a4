#pragma once

#include <istream>
#include <map>
#include <string>
#include <vector>

namespace alternans::store {

/// A line of /proc/self/mountinfo.
struct Mount {
  std::string device;  // as "major:minor"
  std::string type;
  std::map<std::string, std::string> options;  // of the file system, with "" for no value

  /// Whether it is set up so that other hosts do not see its locks.
  bool has_only_local_locks() const;
};

std::vector<Mount> read_mounts(std::istream&& table);

}  // namespace alternans::store

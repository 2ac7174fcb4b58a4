#include "alternans/store/mounts.hpp"

#include <mntent.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <memory>
#include <optional>
#include <sstream>

namespace alternans::store {
namespace {

/// It is empty if the option stands with no value.
std::optional<std::string> option(const mntent& mount, const std::string& name) {
  const char* found = hasmntopt(&mount, name.c_str());
  if (found == nullptr) return std::nullopt;
  const std::string rest = found + name.size();
  return rest.starts_with('=') ? rest.substr(1, rest.find(',') - 1) : "";
}

bool beegfs_has_global_locks(const mntent& mount) {
  const std::string key = "tuneUseGlobalFileLocks";
  std::ifstream settings(option(mount, "cfgFile").value_or("/etc/beegfs/beegfs-client.conf"));
  std::string value = "false";
  for (std::string line; std::getline(settings, line);) {
    std::replace(line.begin(), line.end(), '=', ' ');
    std::istringstream words(line);
    if (std::string name; words >> name && name == key) words >> value;
  }
  value = option(mount, key).value_or(value);
  return value.empty() || value == "true" || value == "1" || value == "yes" || value == "on";
}

bool keeps_locks_local(const mntent& mount) {
  const std::string_view type = mount.mnt_type;
  if (type.starts_with("beegfs") || type == "fhgfs") return !beegfs_has_global_locks(mount);
  const std::optional<std::string> nfs = option(mount, "local_lock");
  return option(mount, "localflock") || option(mount, "nolock") || nfs == "all" || nfs == "posix";
}

}  // namespace

// The deepest mount point above the file holds it, and of equals the last. Only names are compared,
// since a look at a mount whose server is down would hang.
bool has_only_local_locks(const Path& file, const Path& mount_table) {
  std::error_code ignored;
  const std::string path = std::filesystem::weakly_canonical(file, ignored).string();
  const auto close = [](std::FILE* open) { endmntent(open); };
  const std::unique_ptr<std::FILE, decltype(close)> table(setmntent(mount_table.c_str(), "re"),
                                                          close);
  bool are_local = false;
  std::size_t deepest = 0;
  mntent mount{};
  std::array<char, 16384> line{};
  while (table && getmntent_r(table.get(), &mount, line.data(), line.size()) != nullptr) {
    const std::string folder = Path(mount.mnt_dir) / "";
    if (folder.size() < deepest || !path.starts_with(folder)) continue;
    deepest = folder.size();
    are_local = keeps_locks_local(mount);
  }
  return are_local;
}

}  // namespace alternans::store

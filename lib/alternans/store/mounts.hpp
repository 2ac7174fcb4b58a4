#pragma once

#include "alternans/store/files.hpp"

namespace alternans::store {

/// Whether the file system that holds `file` is mounted so that other hosts do not see its locks.
bool has_only_local_locks(const Path& file, const Path& mount_table = "/proc/self/mounts");

}  // namespace alternans::store

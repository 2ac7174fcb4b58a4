// When preloaded, makes each process see the names below $STALE_ROOT as an NFS client does (nfs(5),
// "Directory entry caching"): for 30 s a name keeps meaning the file, or the absence, that it meant
// when first looked up. Only the process's own change to a folder drops that folder's entries.
//
// It models the lookup cache alone. It does not delay data or attributes, and calls that it does
// not replace, such as openat and readdir, see the true names.
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <map>
#include <mutex>
#include <string>

namespace {

struct Lookup {
  int handle;  // negative if the name was absent
  std::time_t since;
};
using Lookups = std::map<std::string, Lookup>;

std::mutex cache_mutex;

Lookups& cache() {
  static auto* entries = new Lookups;  // outlives the exit handlers
  return *entries;
}

int real_open(const char* path, int flags, int mode = 0) {
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
}

/// The length of STALE_ROOT if the path lies below it, and otherwise 0.
std::size_t root_of(const char* path) {
  const char* root = std::getenv("STALE_ROOT");
  if (root == nullptr || path == nullptr) return 0;
  const std::string prefix = std::string(root) + "/";
  return std::string(path).starts_with(prefix) ? prefix.size() - 1 : 0;
}

std::string parent_of(const std::string& path) {
  return path.substr(0, path.rfind('/'));
}

Lookups::iterator forget(Lookups::iterator entry) {
  if (entry->second.handle >= 0) close(entry->second.handle);
  return cache().erase(entry);
}

int after_change(int result, const char* path) {
  if (root_of(path) == 0) return result;
  const int error = errno;
  const std::lock_guard lock(cache_mutex);
  for (auto entry = cache().begin(); entry != cache().end();) {
    entry = parent_of(entry->first) == parent_of(path) ? forget(entry) : std::next(entry);
  }
  errno = error;
  return result;
}

bool has_expired(const Lookup& entry) {
  struct stat facts {};
  const bool is_deleted = fstat(entry.handle, &facts) == 0 && facts.st_nlink == 0;
  return is_deleted || std::time(nullptr) - entry.since > 30;
}

int look_up(const std::string& path) {
  const std::lock_guard lock(cache_mutex);
  int handle = -1;
  for (std::size_t end = root_of(path.c_str()); end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string part = path.substr(0, end);
    const auto entry = cache().find(part);
    if (entry != cache().end() && has_expired(entry->second)) forget(entry);
    if (!cache().contains(part)) {
      cache()[part] = {real_open(part.c_str(), O_PATH | O_CLOEXEC), std::time(nullptr)};
    }
    handle = cache()[part].handle;
    if (handle < 0) break;
  }
  if (handle < 0) errno = ENOENT;
  return handle;
}

int cached_stat(const char* path, struct stat* facts, int flags) {
  if (root_of(path) == 0) return fstatat(AT_FDCWD, path, facts, flags);
  const int handle = look_up(path);
  return handle < 0 ? -1 : fstat(handle, facts);
}

}  // namespace

// The labels give these the symbols of the functions that they replace.
int stale_open(const char* path, int flags, ...) __asm__("open");
int stale_open64(const char* path, int flags, ...) __asm__("open64") __attribute__((alias("open")));
int fortified_open(const char* path, int flags) __asm__("__open_2");
int stale_stat(const char* path, struct stat* facts) __asm__("stat");
int stale_lstat(const char* path, struct stat* facts) __asm__("lstat");
// Programs built against a glibc before 2.33 call these two instead.
int versioned_stat(int version, const char* path, struct stat* facts) __asm__("__xstat");
int versioned_lstat(int version, const char* path, struct stat* facts) __asm__("__lxstat");
int stale_link(const char* from, const char* to) __asm__("link");
int stale_rename(const char* from, const char* to) __asm__("rename");
int stale_unlink(const char* path) __asm__("unlink");
int stale_mkdir(const char* path, mode_t mode) __asm__("mkdir");
int stale_rmdir(const char* path) __asm__("rmdir");

int stale_open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  if (root_of(path) == 0) return real_open(path, flags, mode);
  if ((flags & O_CREAT) != 0) return after_change(real_open(path, flags, mode), path);
  const int handle = look_up(path);
  if (handle < 0) return -1;
  return real_open(("/proc/self/fd/" + std::to_string(handle)).c_str(), flags & ~O_NOFOLLOW);
}

int fortified_open(const char* path, int flags) {
  return stale_open(path, flags, 0);
}

int stale_stat(const char* path, struct stat* facts) {
  return cached_stat(path, facts, 0);
}

int stale_lstat(const char* path, struct stat* facts) {
  return cached_stat(path, facts, AT_SYMLINK_NOFOLLOW);
}

int versioned_stat(int /*version*/, const char* path, struct stat* facts) {
  return stale_stat(path, facts);
}

int versioned_lstat(int /*version*/, const char* path, struct stat* facts) {
  return stale_lstat(path, facts);
}

int stale_link(const char* from, const char* to) {
  return after_change(linkat(AT_FDCWD, from, AT_FDCWD, to, 0), to);
}

int stale_rename(const char* from, const char* to) {
  return after_change(after_change(renameat(AT_FDCWD, from, AT_FDCWD, to), from), to);
}

int stale_unlink(const char* path) {
  return after_change(unlinkat(AT_FDCWD, path, 0), path);
}

int stale_mkdir(const char* path, mode_t mode) {
  return after_change(mkdirat(AT_FDCWD, path, mode), path);
}

int stale_rmdir(const char* path) {
  return after_change(unlinkat(AT_FDCWD, path, AT_REMOVEDIR), path);
}

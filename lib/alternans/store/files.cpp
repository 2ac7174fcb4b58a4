#include "alternans/store/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/version.hpp"

namespace alternans::store {

void fail_to(std::string_view action, const Path& path, int error) {
  const bool is_full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw SystemError(
      fmt::format("cannot {} {}: {}{}", action, path.string(), std::strerror(error),
                  is_full ? ". Make room, then run the same command to go on from the last "
                            "checkpoint"
                          : ""));
}

void require_known_format(std::int64_t found, const Path& path) {
  if (found <= format_version) return;
  throw InputError(
      fmt::format("{} has format version {}, which is newer than this program's {}. Use a newer "
                  "alternans, or another folder",
                  path.string(), found, format_version));
}

OpenFile::OpenFile(Path path, int flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to((flags & O_ACCMODE) == O_RDONLY ? "read" : "write", path_);
}

OpenFile::~OpenFile() {
  ::close(descriptor_);
}

std::int64_t OpenFile::size() const {
  struct stat facts {};
  if (::fstat(descriptor_, &facts) != 0) fail_to("read", path_);
  return facts.st_size;
}

std::string OpenFile::read(std::int64_t offset, std::int64_t count) const {
  std::string bytes(count, '\0');
  std::int64_t done = 0;
  while (done < count) {
    const ssize_t got = ::pread(descriptor_, bytes.data() + done, count - done, offset + done);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail_to("read", path_);
    if (got > 0) done += got;
  }
  bytes.resize(done);
  return bytes;
}

void OpenFile::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t put = ::write(descriptor_, bytes.data(), bytes.size());
    if (put < 0 && errno != EINTR) fail_to("write", path_);
    if (put > 0) bytes.remove_prefix(put);
  }
}

void OpenFile::sync() const {
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail_to("write", path_);
}

Draft::Draft(Path target)
    : target_(std::move(target)),
      path_(unused_path(target_.parent_path(), target_.filename(), names::draft_ending)) {}

Draft::~Draft() {
  if (!path_.empty()) discard(path_);
}

void Draft::commit() {
  move_file(path_, target_);
  path_.clear();
}

bool is_present(const Path& path) {
  struct stat facts {};
  if (::lstat(path.c_str(), &facts) == 0) return true;
  if (errno != ENOENT && errno != ENOTDIR) fail_to("read", path);
  return false;
}

std::optional<std::string> read_text(const Path& path) {
  // On NFS, a file that another host replaces becomes unreadable even while it is open.
  constexpr int attempts = 3;
  for (int attempt = 1;; ++attempt) {
    try {
      if (!is_present(path)) return std::nullopt;
      const OpenFile file(path, O_RDONLY | O_NONBLOCK);
      return file.read(0, file.size());
    } catch (const SystemError&) {
      if (attempt == attempts) throw;
    }
  }
}

void replace_text(const Path& path, std::string_view text, Durable durable) {
  Draft draft(path);
  {
    const OpenFile file(draft.path(), O_WRONLY | O_CREAT | O_EXCL);
    file.write(text);
    if (durable == Durable::yes) file.sync();
  }
  draft.commit();
}

void append_text(const Path& path, std::string_view text, Durable durable) {
  const OpenFile file(path, O_WRONLY | O_APPEND);
  const std::int64_t size = file.size();
  try {
    file.write(text);
  } catch (const SystemError&) {
    if (::ftruncate(file.descriptor(), size) != 0) fail_to("write", path);
    throw;
  }
  if (durable == Durable::yes) file.sync();
}

void make_folder(const Path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail_to("create the folder", folder, error.value());
}

void sync_folder(const Path& folder) {
  OpenFile(folder, O_RDONLY | O_DIRECTORY).sync();
}

void move_file(const Path& from, const Path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) fail_to("write", to);
}

bool link_file(const Path& from, const Path& to) {
  std::error_code ignored;
  return !is_symlink(from, ignored) && ::link(from.c_str(), to.c_str()) == 0;
}

void duplicate_file(const Path& from, const Path& to) {
  constexpr std::int64_t block = 1 << 20;
  discard(to);
  const OpenFile source(from, O_RDONLY);
  const OpenFile copy(to, O_WRONLY | O_CREAT | O_EXCL);
  const std::int64_t size = source.size();
  for (std::int64_t offset = 0; offset < size; offset += block) {
    copy.write(source.read(offset, std::min(block, size - offset)));
  }
  copy.sync();
}

void discard(const Path& path) noexcept {
  ::unlink(path.c_str());
}

std::vector<Path> entries_of(const Path& folder) {
  std::vector<Path> entries;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    entries.push_back(entry.path());
  }
  return entries;
}

void remove_own_files(const Path& folder, const std::string& prefix, std::string_view ending) {
  for (const Path& entry : entries_of(folder)) {
    const std::string name = entry.filename();
    if (name == names::locks || name.starts_with(names::liveness_prefix)) continue;
    std::error_code ignored;
    if (name.starts_with(prefix) && name.ends_with(ending)) remove_all(entry, ignored);
  }
}

void reserve_space(const Path& path, std::int64_t bytes) {
  const OpenFile file(path, O_WRONLY);
  const std::int64_t size = file.size();
  rlimit limit{};
  if (::getrlimit(RLIMIT_FSIZE, &limit) == 0 &&
      static_cast<rlim_t>(size + bytes) > limit.rlim_cur) {
    fail_to("write", path, EFBIG);
  }
  if (::fallocate(file.descriptor(), FALLOC_FL_KEEP_SIZE, size, bytes) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail_to("write", path);
  // This file system cannot reserve, so a look at it has to do.
  struct statvfs disk {};
  if (::fstatvfs(file.descriptor(), &disk) == 0 && disk.f_blocks > 0 &&
      disk.f_bavail * disk.f_frsize < static_cast<std::uint64_t>(bytes)) {
    fail_to("write", path, ENOSPC);
  }
}

void finish_file(const Path& path) {
  const OpenFile file(path, O_WRONLY);
  if (::ftruncate(file.descriptor(), file.size()) != 0) fail_to("write", path);
  file.sync();
}

}  // namespace alternans::store

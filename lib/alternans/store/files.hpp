#pragma once

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "alternans/parallel/errors.hpp"

/// Nothing here communicates. Failures are SystemErrors that name the file and the cause.
namespace alternans::store {

using Path = std::filesystem::path;

[[noreturn]] void fail_to(std::string_view action, const Path& path, int error = errno);

/// Another program holds a file, which may be perfectly sound.
class LockedFile : public SystemError {
 public:
  using SystemError::SystemError;
};

/// Throws InputError if `path` says that it has a format which this program does not know.
void require_known_format(std::int64_t found, const Path& path);

class OpenFile {
 public:
  OpenFile(Path path, int flags);
  ~OpenFile();
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  int descriptor() const { return descriptor_; }
  const Path& path() const { return path_; }
  std::int64_t size() const;
  /// Fewer than `count` bytes only at the end of the file.
  std::string read(std::int64_t offset, std::int64_t count) const;
  void write(std::string_view bytes) const;
  /// Returns once the contents are on the disk.
  void sync() const;

 private:
  Path path_;
  int descriptor_;
};

/// A hidden file that takes the place of `target` in one step, or is removed. Its name is unused.
class Draft {
 public:
  explicit Draft(Path target);
  ~Draft();
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  const Path& path() const { return path_; }
  void commit();

 private:
  Path target_;
  Path path_;
};

/// Whether a write must outlast a loss of power, and not only the end of the program.
enum class Durable : bool { no, yes };

/// True also of a link that leads nowhere.
bool is_present(const Path& path);
/// Nothing if there is no such file.
std::optional<std::string> read_text(const Path& path);
void replace_text(const Path& path, std::string_view text, Durable durable = Durable::yes);
/// Adds all of `text` or none.
void append_text(const Path& path, std::string_view text, Durable durable);

void make_folder(const Path& folder);
void sync_folder(const Path& folder);
void move_file(const Path& from, const Path& to);
/// Gives the file a second name. Returns false if it cannot, as on some file systems.
bool link_file(const Path& from, const Path& to);
/// Makes a new file `to`, writable whatever the permissions of `from`.
void duplicate_file(const Path& from, const Path& to);
/// Removes a file if it can.
void discard(const Path& path) noexcept;
/// None if there is no such folder.
std::vector<Path> entries_of(const Path& folder);
/// Removes the program's own files with such names, apart from the locks and the signs of life.
void remove_own_files(const Path& folder, const std::string& prefix, std::string_view ending = {});

/// Secures room for `path` to grow by `bytes`. HDF5 and MPI-IO do not recover from a failed write,
/// and may not even report one, so a full disk has to show before they are called.
void reserve_space(const Path& path, std::int64_t bytes);
/// Gives back what reserve_space() took in excess, and syncs.
void finish_file(const Path& path);

}  // namespace alternans::store

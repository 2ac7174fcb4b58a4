#include "alternans/store/liveness.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <map>

#include "alternans/parallel/errors.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/ticker.hpp"

// The file has one line: the host, the process, and a count of its updates.

namespace alternans::store {
namespace {

using namespace std::chrono_literals;
using FileTime = std::filesystem::file_time_type;

constexpr auto update_period = 1s;
constexpr auto longest_silence = 10s;  // of a job that lives
constexpr auto surely_dead = 2min;     // beyond the age of what NFS caches

/// Names the set of processes that this one can look up by their numbers.
std::string this_host() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::error_code unknown;
  const Path processes = std::filesystem::read_symlink("/proc/self/ns/pid", unknown);
  return boot.empty() ? "" : fmt::format("{} {} ", boot, processes.string());
}

// Errors are ignored: a fault that lasts is reported when the job has something to store.
void write_count(const OpenFile& file, const std::string& owner, std::int64_t count) {
  const std::string line = fmt::format("{} {}\n", owner, count);
  if (::pwrite(file.descriptor(), line.data(), line.size(), 0) < 0) return;
  ::fdatasync(file.descriptor());  // sends it to the server
}

/// Nothing once the job has removed the file.
std::optional<std::string> read_line(const Path& path) {
  try {
    constexpr std::int64_t longest = 256;
    return OpenFile(path, O_RDONLY | O_NONBLOCK).read(0, longest);
  } catch (const SystemError&) {
    return std::nullopt;
  }
}

bool has_died_here(const std::string& line) {
  const std::string host = this_host();
  if (host.empty() || !line.starts_with(host)) return false;
  const long process = std::strtol(line.c_str() + host.size(), nullptr, 10);
  std::string facts;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), facts);
  const bool is_zombie = facts.find(") Z ") != std::string::npos;
  return is_zombie || (::kill(static_cast<pid_t>(process), 0) != 0 && errno == ESRCH);
}

/// The files in `folder`, with their lines, whose jobs may be alive at `now`. The others go to
/// `dead`.
std::map<Path, std::string> recent_files(const Path& folder, FileTime now,
                                         std::vector<Path>& dead) {
  std::map<Path, std::string> lines;
  for (const Path& entry : entries_of(folder)) {
    if (!entry.filename().string().starts_with(names::liveness_prefix)) continue;
    const std::optional<std::string> line = read_line(entry);
    std::error_code gone;
    const FileTime written = last_write_time(entry, gone);
    if (!line || gone) continue;
    if (has_died_here(*line) || written < now - surely_dead) {
      dead.push_back(entry);
    } else {
      lines[entry] = *line;
    }
  }
  return lines;
}

}  // namespace

LivenessFile::LivenessFile(const Path& folder) : path_(unused_path(folder, "job", "")) {
  try {
    file_.emplace(path_, O_WRONLY | O_CREAT | O_EXCL);
  } catch (const SystemError&) {
    return;  // a full disk is reported when the job has something to store
  }
  const std::string owner = this_host() + std::to_string(::getpid());
  write_count(*file_, owner, 0);
  updater_ = start_ticker(update_period, [&file = *file_, owner, count = 0L]() mutable {
    write_count(file, owner, ++count);
  });
}

LivenessFile::~LivenessFile() {
  updater_ = {};
  file_.reset();  // NFS would rename an open file instead of removing it
  discard(path_);
}

bool LivenessFile::finds_another() const {
  // The server's clock dates the files, and it need not agree with this host's.
  std::error_code unwritten;
  const FileTime now = last_write_time(path_, unwritten);
  std::vector<Path> dead;
  auto watched = recent_files(path_.parent_path(), unwritten ? FileTime::clock::now() : now, dead);
  watched.erase(path_);
  constexpr auto pause = 100ms;
  for (auto waited = 0ms; !watched.empty() && waited < longest_silence; waited += pause) {
    std::this_thread::sleep_for(pause);
    for (auto other = watched.begin(); other != watched.end();) {
      const std::optional<std::string> line = read_line(other->first);
      if (line && line != other->second) return true;
      const bool is_over = !line || has_died_here(*line);
      if (is_over) dead.push_back(other->first);
      other = is_over ? watched.erase(other) : std::next(other);
    }
  }
  for (const auto& silent : watched) discard(silent.first);
  for (const Path& file : dead) discard(file);
  return false;
}

bool LivenessFile::is_recent_in(const Path& folder) {
  std::vector<Path> dead;
  return !recent_files(folder, FileTime::clock::now(), dead).empty();
}

}  // namespace alternans::store

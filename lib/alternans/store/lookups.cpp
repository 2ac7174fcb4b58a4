#include "alternans/store/lookups.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <random>

#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"

namespace alternans::store {
namespace {

/// Returns whether it could.
bool open_and_close(const Path& path, int flags) {
  const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (descriptor >= 0) ::close(descriptor);
  return descriptor >= 0;
}

}  // namespace

Path unused_path(const Path& folder, const std::string& stem, const std::string& ending) {
  thread_local std::mt19937_64 words = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), static_cast<unsigned>(::getpid())};
    return std::mt19937_64(seed);
  }();
  return folder / fmt::format("{}{}.{:016x}{}", names::own_prefix, stem, words(), ending);
}

void revalidate(const Path& folder) {
  open_and_close(folder, O_RDONLY | O_DIRECTORY);
}

void forget_names(const Path& folder) {
  revalidate(folder);
  const Path change = unused_path(folder, "change", names::draft_ending);
  if (open_and_close(change, O_WRONLY | O_CREAT | O_EXCL)) discard(change);
}

void require_visible(const Path& path) {
  // The name that is out of date may be that of any folder on the way.
  for (Path above = absolute(path); !is_present(path); forget_names(above)) {
    if (!above.has_relative_path()) {
      throw SystemError(
          fmt::format("one rank cannot see {}, which another has made. Choose an output folder on "
                      "a file system that all the hosts share",
                      path.string()));
    }
    above = above.parent_path();
  }
}

}  // namespace alternans::store

#include "alternans/importer/cache.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <cstdlib>

#include "alternans/importer/bundle.hpp"
#include "alternans/store/checksum.hpp"
#include "alternans/store/locks.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans::importer {
namespace {

constexpr double longest_wait = 1800;  // [s] after which a process does the work itself

Path cache_folder() {
  for (const auto& [variable, within] : {std::pair{"ALTERNANS_CACHE", ""},
                                         {"XDG_CACHE_HOME", "alternans"},
                                         {"HOME", ".cache/alternans"}}) {
    const char* value = std::getenv(variable);
    if (value != nullptr && *value != '\0') return absolute(Path(value) / within);
  }
  throw SystemError("there is no home for compiled cells. Set ALTERNANS_CACHE to a folder");
}

/// A hash of `text`, of this kind of CPU, and of the bundled files whose paths start with `prefix`.
std::string key_of(std::string text, std::string_view prefix) {
  utsname system{};
  ::uname(&system);
  text += system.machine;
  for (const BundledFile& file : bundled_files()) {
    if (file.path.starts_with(prefix)) text += file.text;
  }
  return store::checksum(text);
}

/// A folder with the bundled files, which is removed with all that is put in it.
class Workshop {
 public:
  explicit Workshop(const Path& parent)
      : path_(store::unused_path(parent, "work", store::names::draft_ending)) {
    for (const BundledFile& file : bundled_files()) {
      store::make_folder((path_ / file.path).parent_path());
      store::replace_text(path_ / file.path, file.text, store::Durable::no);
    }
  }
  ~Workshop() {
    std::error_code ignored;
    remove_all(path_, ignored);
  }
  Workshop(const Workshop&) = delete;
  Workshop& operator=(const Workshop&) = delete;

  const Path& path() const { return path_; }

 private:
  Path path_;
};

bool is_sound(const Path& path) {
  return store::is_present(path) && store::is_intact(path);
}

}  // namespace

CacheEntry CacheEntry::of_file(const CellFile& file) {
  const std::string roles = fmt::format("{}\n{}\n{}\n", file.voltage, file.stimulus, file.calcium);
  return CacheEntry(cache_folder() / fmt::format("cell-{}-{}", file.hash, key_of(roles, "")));
}

CacheEntry CacheEntry::of_equations(const std::string& equations) {
  return CacheEntry(cache_folder() / ("code-" + key_of(equations, "lib/")));
}

// The lock only spares work. Where it does not hold, each process's file is whole, and the same.
Path CacheEntry::provide(const std::string& name, const Make& make) const {
  Path path = folder_ / name;
  if (is_sound(path)) return path;
  std::optional<store::Locks> locks;
  try {
    store::forget_names(folder_.parent_path());
    store::make_folder(folder_);
    locks.emplace(folder_, store::Locks::Role::holder);
  } catch (const SystemError& error) {
    throw SystemError(fmt::format(
        "{}. Set ALTERNANS_CACHE to a folder in which compiled cells can be kept", error.what()));
  }
  locks->acquire(store::Locks::set_up, store::Locks::Kind::exclusive, longest_wait);
  store::forget_names(folder_);
  if (is_sound(path)) return path;
  const Workshop workshop(folder_);
  make(workshop.path(), workshop.path() / name);
  store::seal(workshop.path() / name);
  store::move_file(workshop.path() / name, path);
  return path;
}

std::string CacheEntry::provide_text(const std::string& name, const Make& make) const {
  const Path path = provide(name, make);
  const std::optional<std::string> text = store::read_text(path);
  if (!text) store::fail_to("read", path, ENOENT);
  return std::string(store::without_seal(*text));
}

}  // namespace alternans::importer

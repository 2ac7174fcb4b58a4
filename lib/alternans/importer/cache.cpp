#include "alternans/importer/cache.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gnu/libc-version.h>
#include <sys/utsname.h>

#include <algorithm>
#include <cstdlib>

#include "alternans/importer/bundle.hpp"
#include "alternans/importer/programs.hpp"
#include "alternans/store/checksum.hpp"
#include "alternans/store/locks.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans::importer {
namespace {

constexpr double longest_wait = 1800;  // [s] after which a process does the work itself
constexpr std::string_view library_name = "glibc";  // with which each folder of tools begins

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

std::string c_library() {
  return fmt::format("{}{}-", library_name, ::gnu_get_libc_version());
}

std::string name_of_tools(const std::vector<std::string>& versions) {
  if (std::ranges::any_of(versions, &std::string::empty)) return "";
  return c_library() + store::checksum(fmt::format("{}", fmt::join(versions, "\n")));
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
  return {cache_folder() / fmt::format("cell-{}-{}", file.hash, key_of(roles, "")),
          name_of_tools({compiler_version(), myokit_version()})};
}

CacheEntry CacheEntry::of_equations(const std::string& equations) {
  return {cache_folder() / ("code-" + key_of(equations, "lib/")),
          name_of_tools({compiler_version()})};
}

Path CacheEntry::provide(const std::string& name, const Make& make) const {
  Path path = folder_ / tools_ / name;
  if (is_sound(path)) return path;
  if (const auto other = tools_.empty() ? made_by_other_tools(name) : std::nullopt) return *other;
  try {
    make_once(path, make);
  } catch (const SystemError&) {
    store::forget_names(folder_);
    for (const Path& tools : store::entries_of(folder_)) store::forget_names(tools);
    if (const auto other = made_by_other_tools(name)) return *other;
    throw;
  }
  return path;
}

// The lock only spares work. Where it does not hold, each process's file is whole, and the same.
void CacheEntry::make_once(const Path& path, const Make& make) const {
  const Path folder = path.parent_path();
  std::optional<store::Locks> locks;
  try {
    store::forget_names(folder_.parent_path());
    store::forget_names(folder_);
    store::make_folder(folder);
    locks.emplace(folder, store::Locks::Role::holder);
  } catch (const SystemError& error) {
    throw SystemError(fmt::format(
        "{}. Set ALTERNANS_CACHE to a folder in which compiled cells can be kept", error.what()));
  }
  locks->acquire(store::Locks::set_up, store::Locks::Kind::exclusive, longest_wait);
  store::forget_names(folder);
  if (is_sound(path)) return;
  const Workshop workshop(folder);
  const Path draft = workshop.path() / path.filename();
  make(workshop.path(), draft);
  store::append_checksum(draft);
  store::move_file(draft, path);
}

// The newest, and if possible one that was made with this host's C library.
std::optional<Path> CacheEntry::made_by_other_tools(const std::string& name) const {
  std::vector<Path> made;
  for (const Path& tools : store::entries_of(folder_)) {
    const bool is_of_tools = tools.filename().string().starts_with(library_name);
    if (is_of_tools && is_sound(tools / name)) made.push_back(tools / name);
  }
  if (made.empty()) return {};
  return std::ranges::max(made, {}, [](const Path& path) {
    const std::string tools = path.parent_path().filename();
    return std::pair(tools.starts_with(c_library()), last_write_time(path));
  });
}

std::string CacheEntry::provide_text(const std::string& name, const Make& make) const {
  const Path path = provide(name, make);
  const std::optional<std::string> text = store::read_text(path);
  if (!text) store::fail_to("read", path, ENOENT);
  return std::string(store::without_checksum(*text));
}

SystemError unloadable(const Path& folder, const std::string& cause) {
  return SystemError(fmt::format(
      "cannot load compiled code from {}: {}. If its file system is mounted noexec, set "
      "ALTERNANS_CACHE to a folder that allows programs. Otherwise remove that folder",
      folder.string(), cause));
}

}  // namespace alternans::importer

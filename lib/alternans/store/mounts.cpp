#include "alternans/store/mounts.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <sstream>

namespace alternans::store {
namespace {

/// The table writes a space, and a few other characters, as a backslash and three octal digits.
std::string unescaped(std::string text) {
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string::npos; ++at) {
    text.replace(at, 4, 1, static_cast<char>(std::strtol(text.substr(at + 1, 3).c_str(), {}, 8)));
  }
  return text;
}

bool beegfs_has_global_locks(const std::map<std::string, std::string>& options) {
  const std::string key = "tuneUseGlobalFileLocks";
  const auto named = options.find("cfgFile");
  std::ifstream settings(named != options.end() ? named->second : "/etc/beegfs/beegfs-client.conf");
  std::string value = "false";
  for (std::string line; std::getline(settings, line);) {
    std::replace(line.begin(), line.end(), '=', ' ');
    std::istringstream words(line);
    if (std::string name; words >> name && name == key) words >> value;
  }
  if (options.contains(key)) value = options.at(key);
  return value.empty() || value == "true" || value == "1" || value == "yes" || value == "on";
}

}  // namespace

bool Mount::has_only_local_locks() const {
  if (type.starts_with("beegfs") || type == "fhgfs") return !beegfs_has_global_locks(options);
  const auto nfs = options.find("local_lock");
  return options.contains("localflock") || options.contains("nolock") ||
         (nfs != options.end() && (nfs->second == "all" || nfs->second == "posix"));
}

std::vector<Mount> read_mounts(std::istream&& table) {
  std::vector<Mount> mounts;
  for (std::string line; std::getline(table, line);) {
    std::istringstream stream(line);
    const std::vector<std::string> words(std::istream_iterator<std::string>(stream), {});
    const auto separator = std::find(words.begin(), words.end(), "-");
    if (separator - words.begin() < 6 || words.end() - separator < 3) continue;
    Mount mount{words[2], separator[1], {}};
    std::istringstream options(words.back());
    for (std::string option; std::getline(options, option, ',');) {
      const std::size_t equals = option.find('=');
      mount.options[option.substr(0, equals)] =
          equals == std::string::npos ? "" : unescaped(option.substr(equals + 1));
    }
    mounts.push_back(std::move(mount));
  }
  return mounts;
}

}  // namespace alternans::store

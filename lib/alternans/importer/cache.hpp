#pragma once

#include <functional>
#include <string>

#include "alternans/model/cell_file.hpp"
#include "alternans/store/files.hpp"

namespace alternans::importer {

using store::Path;

/// A folder of the cache, which any number of processes may share. Nothing here communicates.
class CacheEntry {
 public:
  /// For what the importer finds in a file.
  static CacheEntry of_file(const CellFile& file);
  /// For the plug-ins of generated equations, which a file with other numbers may share.
  static CacheEntry of_equations(const std::string& equations);

  /// Writes `target` within `workshop`, which holds the bundled files.
  using Make = std::function<void(const Path& workshop, const Path& target)>;
  /// The path of a sound file of this name. If there is none, one process makes it, and the others
  /// wait. `make` must not call this.
  Path provide(const std::string& name, const Make& make) const;
  /// The same file's contents.
  std::string provide_text(const std::string& name, const Make& make) const;

 private:
  explicit CacheEntry(Path folder) : folder_(std::move(folder)) {}

  Path folder_;
};

}  // namespace alternans::importer

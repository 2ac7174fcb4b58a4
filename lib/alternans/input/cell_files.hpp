#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "alternans/input/plan.hpp"
#include "alternans/input/section.hpp"
#include "alternans/model/cell_file.hpp"

namespace alternans::input {

/// The files that `cell` names. A resolved input pins each by its hash, in its section
/// `cell_files`, and then finds it from any directory.
class CellFiles {
 public:
  /// Starts with what that section holds. Throws InputError.
  CellFiles(const Value& section, bool reads_files);

  /// The file that `name` leads to, with no variables named. Each is read once. Throws InputError.
  CellFile find(const Value& name);

  /// The section with this one file, or with all. Null if there are none.
  static Tree section_of(const CellFile& file);
  Tree section() const;
  std::vector<CellFile> all() const;

  /// How these, of a stored input, differ from the `present` ones, if they do. Otherwise they are
  /// from now on looked for where those are.
  std::optional<Comparison> follow(const CellFiles& present);

 private:
  bool reads_files_;
  std::map<std::string, CellFile> pinned_;  // by the input, and not yet read
  std::map<std::string, CellFile> known_;
};

}  // namespace alternans::input

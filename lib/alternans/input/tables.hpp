#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "alternans/input/csv.hpp"
#include "alternans/input/section.hpp"

namespace alternans::input {

/// Where a path in an input leads: from the folder of the file that gives it if it exists there,
/// and otherwise from the working directory. The result is absolute.
std::filesystem::path locate(const Tree& path);

/// The columns that `heterogeneity` and `intervals` read. A resolved input carries them in its
/// section `tables`, so that it stands without the files.
class Tables {
 public:
  struct Column {
    Profile profile;
    Tree resolved;
  };

  /// Starts with what the section `tables` holds. Throws InputError.
  Tables(const Value& section, bool reads_files);

  /// A column of the file that `file` names. Each is read once. Throws InputError.
  std::shared_ptr<const Column> column(const Value& file, const ColumnChoice& choice);

  using Columns = std::map<std::string, std::vector<double>>;
  /// Those of `names` that a whole table has. `read` is called once, unless the section has it.
  Columns columns(const std::string& table, const std::vector<std::string>& names,
                  const std::function<Columns()>& read);
  /// The text of the file that `file` names. Throws InputError.
  std::string text_of(const Value& file) const;

  /// The section `tables` with the columns used since the last call, or ever. Null if none were.
  Tree take_used();
  Tree all() const;

 private:
  using Files = std::map<std::string, std::map<std::string, std::shared_ptr<const Column>>>;
  static Tree to_tree(const Files& files);

  bool reads_files_;
  Files known_;
  Files used_;
};

}  // namespace alternans::input

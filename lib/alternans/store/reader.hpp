#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "alternans/store/files.hpp"

namespace alternans::store {

namespace hdf5 {
class File;
}

/// Reads a results file or a checkpoint on one rank. Failures are SystemErrors.
class Reader {
 public:
  /// Throws InputError if the file has a newer format.
  explicit Reader(const Path& path);
  ~Reader();
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  /// Attributes of the root.
  bool has(const std::string& name) const;
  std::string text(const std::string& name) const;
  double number(const std::string& name) const;

  /// The length of a dataset's first axis; nothing if there is no such dataset.
  std::optional<std::int64_t> rows(const std::string& dataset) const;
  /// Whole rows, one after another.
  std::vector<double> read(const std::string& dataset, std::int64_t first_row,
                           std::int64_t rows) const;
  /// The paths of the datasets in a group and below it.
  std::vector<std::string> datasets(const std::string& group = "/") const;

 private:
  std::unique_ptr<hdf5::File> file_;
};

/// The `input` attribute of a results file or a checkpoint; nothing if `path` is neither, or is
/// unreadable. Throws InputError if it has a newer format, and LockedFile if it is locked.
std::optional<std::string> stored_input(const Path& path);

}  // namespace alternans::store

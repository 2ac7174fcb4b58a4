#pragma once

#include <filesystem>
#include <string>

namespace alternans {

/// A CellML or Myokit file, and which of its variables are which. An empty one is to be found.
struct CellFile {
  std::string name;  // as the input gives it
  std::filesystem::path path;
  std::string hash;  // XXH64 of its bytes
  std::string voltage = {};
  std::string stimulus = {};
  std::string calcium = {};

  /// What results call the cell.
  std::string title() const {
    return std::filesystem::path(name).filename().string() + " (xxh64 " + hash + ")";
  }
  /// Of the copy that an output folder keeps.
  std::string kept_name() const {
    return "cell-" + hash + (name.ends_with(".mmt") ? ".mmt" : ".cellml");
  }
};

}  // namespace alternans

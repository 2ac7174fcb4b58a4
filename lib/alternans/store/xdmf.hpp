#pragma once

#include <optional>
#include <string>
#include <vector>

#include "alternans/parallel/grid.hpp"
#include "alternans/store/files.hpp"

namespace alternans::store {

/// Datasets of results.h5 that have a field for each entry of the dataset `times`.
struct FieldSeries {
  std::string times;
  std::vector<std::string> fields;
};

/// Makes `file` describe these datasets of the results.h5 beside it, for ParaView, with a second
/// file that adds ".h5" to its name. If either is somebody else's, it writes nothing, and returns
/// that one. It does not communicate.
std::optional<Path> write_xdmf(const Path& file, const Grid& grid, const FieldSeries& series);

/// Removes those in a folder that write_xdmf() made.
void remove_xdmf(const Path& folder);

}  // namespace alternans::store

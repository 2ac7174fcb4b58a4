#pragma once

#include <string>
#include <vector>

#include "alternans/parallel/grid.hpp"
#include "alternans/store/files.hpp"

namespace alternans::store {

/// Datasets of results.h5 that have a sheet for each entry of the dataset `times`.
struct SheetSeries {
  std::string times;
  std::vector<std::string> fields;
};

/// Makes `file` describe these datasets of the results.h5 beside it, for ParaView. Returns false,
/// and leaves it alone, if it is somebody else's. It does not communicate.
bool write_xdmf(const Path& file, const Grid& grid, const SheetSeries& series);

/// Removes those in a folder that write_xdmf() made.
void remove_xdmf(const Path& folder);

}  // namespace alternans::store

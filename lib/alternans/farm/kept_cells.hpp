#pragma once

#include <vector>

#include "alternans/model/cell_file.hpp"
#include "alternans/store/files.hpp"

// An output folder's copies of the files of its imported cells. Nothing here communicates.
namespace alternans {

void keep_cell_files(const store::Path& folder, const std::vector<CellFile>& files);
/// Removes the copies of any others. A file that its name's hash does not fit is no copy of ours.
void remove_other_cell_files(const store::Path& folder, const std::vector<CellFile>& files);

}  // namespace alternans

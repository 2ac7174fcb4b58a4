#pragma once

#include <functional>
#include <string>

#include "alternans/model/cell_file.hpp"
#include "alternans/model/description.hpp"

// Cells from CellML and Myokit files. docs/guides/imported-cells.md describes the whole way.
namespace alternans::importer {

/// The ionic cable of the cell in a file, which lasts as long as the program. It does not
/// communicate. Throws InputError if the file is refused.
const ModelDescription& import_cell(const CellFile& file);

/// Compiles all that runs of this cell with `settings` may need, on any host of a cluster.
void compile_ahead(const CellFile& file, const ModelSettings& settings, bool needs_tangent);

using ProgressListener = std::function<void(const std::string&)>;
/// It is given a line before each long part of an import.
void listen_to_progress(ProgressListener listener);

}  // namespace alternans::importer

#pragma once

#include <vector>

#include "alternans/model/description.hpp"
#include "alternans/model/study.hpp"

namespace alternans {

/// What an input can ask for. Among descriptions of one model, the first gives the default cell.
struct Catalog {
  std::vector<ModelDescription> models;
  std::vector<StudyDescription> studies;
  /// The model whose `cell` is a file. It may be left empty. The result must outlive every plan.
  std::function<const ModelDescription&(const CellFile&)> import_cell = {};
};

/// The models and studies that come with the library.
const Catalog& built_in_catalog();

}  // namespace alternans

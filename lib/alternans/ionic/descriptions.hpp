#pragma once

#include <vector>

#include "alternans/model/description.hpp"

namespace alternans::ionic {

struct CellModel;

/// A cable of `cell`, which must outlive the description.
ModelDescription describe(const CellModel& cell);

/// The monodomain cable, with each cell model. The other headers in this folder are internal.
std::vector<ModelDescription> descriptions();

}  // namespace alternans::ionic

#pragma once

#include <vector>

#include "alternans/model/description.hpp"

namespace alternans::ionic {

/// The monodomain cable, with each cell model. The other headers in this folder are internal.
std::vector<ModelDescription> descriptions();

}  // namespace alternans::ionic

#pragma once

#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// The box of a grid's tiles.
Box tiles_of(const Grid& grid);

/// The rank of each tile in one layer, which also has the tiles above it. Each rank gets an equal
/// stretch of every front that leaves the `paced` region through tissue with these `parameters`.
std::vector<int> deal_tiles(const Grid& grid, int ranks, const Region& paced,
                            const Parameters& parameters);

}  // namespace alternans::ionic

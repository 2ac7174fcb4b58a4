#pragma once

#include <span>
#include <vector>

#include "alternans/ionic/events/tips.hpp"

namespace alternans::ionic {

/// Joins a slab's singularities into lines. It drops those that are shorter than `reach` [cm],
/// unless they go right through the tissue, as a sheet drops a close pair of tips.
std::vector<Filament> as_filaments(std::span<const Singularity> singularities, const Grid& grid,
                                   double reach);

}  // namespace alternans::ionic

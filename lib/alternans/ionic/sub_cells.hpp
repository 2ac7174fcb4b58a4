#pragma once

#include <cstdint>
#include <optional>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/model/description.hpp"

// With a resolved front, the cells carry all but the upstroke. Where they lie too far apart for
// that, each is divided into sub-cells, of which the first lies at the cell itself.
namespace alternans::ionic {

/// In place of a number of sub-cells: the cells are too far apart to feel each other.
inline constexpr int uncoupled = 0;

/// The sub-cells to a cell, along each axis, that the tissue needs at these points.
int sub_cells_for(const CellLayout& layout, const ModelSettings& settings, const Box& points);

/// With the grid and the front on which a run takes its steps.
ModelSettings as_carried(const CellLayout& layout, ModelSettings settings);

/// A resolved front also uses a varied parameter between the cells, so it must be in range there.
std::optional<Objection> validate_between_cells(const CellLayout& layout,
                                                const ModelSettings& settings);

}  // namespace alternans::ionic

#pragma once

#include <cstdint>
#include <functional>

#include "alternans/input/tables.hpp"

namespace alternans::input {

/// A table's number at each point of a grid, and on a cable between them too. Refuses `file` unless
/// the table covers the grid.
std::function<double(std::int64_t point, const Place&)> interpolate_table(
    const std::shared_ptr<const Tables::Column>& column, const Grid& grid, const Value& file);

}  // namespace alternans::input

#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "alternans/parallel/grid.hpp"

namespace alternans {

/// A rectangle cut into patches in both directions. The ranks take them row by row, as in a DMDA,
/// and any further ranks have none.
struct Partition {
  std::vector<std::int64_t> column_cuts;  // from 0 to the number of columns
  std::vector<std::int64_t> row_cuts;

  int across() const { return static_cast<int>(column_cuts.size()) - 1; }
  int up() const { return static_cast<int>(row_cuts.size()) - 1; }
  int patches() const { return across() * up(); }
  Patch whole() const { return {0, column_cuts.back(), 0, row_cuts.back()}; }

  Patch patch_of(int rank) const {
    if (rank >= patches()) return {};
    const int column = rank % across();
    const int row = rank / across();
    return {column_cuts[column], column_cuts[column + 1], row_cuts[row], row_cuts[row + 1]};
  }
  int owner_of(std::int64_t column, std::int64_t row) const {
    const auto part = [](const std::vector<std::int64_t>& cuts, std::int64_t index) {
      return static_cast<int>(std::ranges::upper_bound(cuts, index) - cuts.begin()) - 1;
    };
    return part(row_cuts, row) * across() + part(column_cuts, column);
  }
};

}  // namespace alternans

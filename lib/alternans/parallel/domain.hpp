#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/grid.hpp"

namespace alternans {

/// A grid split among ranks. Each owns a patch, which may be empty, and holds the values of its
/// cells row by row.
class Domain {
 public:
  Domain(Communicator ranks, Grid grid, Patch own)
      : ranks_(std::move(ranks)), grid_(grid), own_(own) {}
  /// With one rank, which has all of it.
  static Domain whole(const Grid& grid) { return {Communicator::self(), grid, Patch::of(grid)}; }

  const Communicator& ranks() const { return ranks_; }
  const Grid& grid() const { return grid_; }
  const Patch& own() const { return own_; }
  Box box() const { return {{own_.left, own_.bottom, 0}, {own_.right, own_.top, grid_.layers}}; }
  std::int64_t local_points() const { return box().size(); }

  std::int64_t point_of(std::int64_t cell) const;
  /// Nothing if another rank owns the point.
  std::optional<std::int64_t> cell_of(std::int64_t point) const;
  /// Collective. The values of the whole grid on the root, and none on the others.
  std::vector<double> gather(std::span<const double> values) const;

 private:
  Communicator ranks_;
  Grid grid_;
  Patch own_;
};

}  // namespace alternans

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/grid.hpp"

namespace alternans {

/// A grid that is cut along x and y into a box for each rank. The ranks take them along x first,
/// and a box may be empty. A rank holds the values of its cells in the order of the grid's points.
class Domain {
 public:
  /// Along x and along y, from 0 to the number of points there.
  using Cuts = std::array<std::vector<std::int64_t>, 2>;

  Domain(Communicator ranks, const Grid& grid, Cuts cuts);
  /// With boxes that are nearly square.
  Domain(const Communicator& ranks, const Grid& grid);
  /// With one rank, which has all of it.
  static Domain whole(const Grid& grid) { return {Communicator::self(), grid}; }

  const Communicator& ranks() const { return ranks_; }
  const Grid& grid() const { return grid_; }
  const Box& box() const { return box_; }
  Box box_of(int rank) const;
  int owner_of(const Index& index) const;
  std::int64_t local_points() const { return box_.size(); }

  std::int64_t point_of(std::int64_t cell) const { return grid_.point_at(box_.at(cell)); }
  /// Nothing if another rank owns the point.
  std::optional<std::int64_t> cell_of(std::int64_t point) const;
  /// Collective. The values of the whole grid on the root, and none on the others.
  std::vector<double> gather(std::span<const double> values) const;

 private:
  int across() const { return static_cast<int>(cuts_[0].size()) - 1; }

  Communicator ranks_;
  Grid grid_;
  Cuts cuts_;
  Box box_;
};

}  // namespace alternans

#pragma once

#include <cstdint>

#include "alternans/parallel/communicator.hpp"

namespace alternans {

/// The points x_i = i dx, for i from 0 to points - 1.
struct Grid {
  std::int64_t points = 1;
  double dx = 1;
  bool is_ring = false;  // the first point follows the last

  double x(std::int64_t point) const { return static_cast<double>(point) * dx; }
  double length() const { return x(is_ring ? points : points - 1); }
  /// The point that any index stands for when the cable is reflected at both ends, repeatedly.
  std::int64_t mirrored(std::int64_t index) const;
  /// The same, but on a ring the point that is reached by going round.
  std::int64_t image(std::int64_t index) const {
    return is_ring ? (index % points + points) % points : mirrored(index);
  }
};

/// A grid split among ranks in order, in whole blocks fixed in the cable. A kernel that works
/// block by block thus gives the same bits on any number of ranks. The last ranks may own nothing.
class Cable {
 public:
  Cable(Communicator ranks, Grid grid, std::int64_t block = 1);

  const Communicator& ranks() const { return ranks_; }
  const Grid& grid() const { return grid_; }
  std::int64_t begin() const { return begin_; }  // this rank's first point
  std::int64_t end() const { return end_; }      // one past its last
  std::int64_t local_points() const { return end_ - begin_; }
  /// The first point of any rank; that of rank `size()` is the number of points.
  std::int64_t begin_of(int rank) const;

 private:
  Communicator ranks_;
  Grid grid_;
  std::int64_t block_;
  std::int64_t begin_;
  std::int64_t end_;
};

}  // namespace alternans

#pragma once

#include <cstdint>

#include "alternans/parallel/domain.hpp"

namespace alternans {

/// A line of points split among ranks in order, in whole blocks fixed in the cable. A kernel that
/// works block by block thus gives the same bits on any number of ranks. The last ranks may own
/// nothing.
class Cable : public Domain {
 public:
  Cable(const Communicator& ranks, Grid grid, std::int64_t block = 1);

  std::int64_t begin() const { return box().begin[0]; }  // this rank's first point
  std::int64_t end() const { return box().end[0]; }      // one past its last
  /// The first point of any rank; that of rank `size()` is the number of points.
  std::int64_t begin_of(int rank) const {
    return rank < ranks().size() ? box_of(rank).begin[0] : grid().points;
  }
};

}  // namespace alternans

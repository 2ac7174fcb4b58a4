#pragma once

#include <vector>

#include "alternans/parallel/domain.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans {

/// A rank's box in a domain, with the points within `reach` of it. On each axis of the tissue it
/// goes at least one beyond the box. Before a ring's first point it has the last ones, and with
/// `wraps_forward` also the first after its last.
class Frame {
 public:
  /// Collective.
  Frame(const Domain& domain, std::int64_t reach, bool wraps_forward = false);

  const Domain& domain() const { return domain_; }
  const Box& box() const { return box_; }
  /// Calls `visit` with each of the rank's cells, its place in the frame, and its Index.
  template <class Visit>
  void each_cell(Visit visit) const {
    std::ptrdiff_t cell = 0;
    domain_.box().each(
        [&, box = box_](const Index& index) { visit(cell++, box.offset_of(index), index); });
  }
  /// Collective. Fills in the values of the other ranks' points, and leaves those beyond the grid.
  void share(std::vector<double>& values) { halo_.fetch(values.data()); }

 private:
  Domain domain_;
  Box box_;
  Halo<double> halo_;
};

}  // namespace alternans

#pragma once

#include <cstddef>
#include <vector>

#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// The action potentials that the tissue had in an interval, in a rank's box and within `reach`
/// cells of it. Layer 0 has the last that each point began before the interval, and layer k its
/// k-th within. Times are in ms from the interval's end. A point that has none has NaN.
class Firings {
 public:
  using Layers = std::vector<std::vector<double>>;

  /// Collective.
  Firings(const Domain& domain, std::int64_t reach);

  const Domain& domain() const { return domain_; }
  /// The points of a layer. On each axis of the tissue it goes at least one beyond the box. Before
  /// a ring's first point it has the last ones.
  const Box& frame() const { return frame_; }
  /// Calls `visit` with each of the rank's cells, its place in a layer, and its Index.
  template <class Visit>
  void each_cell(Visit visit) const {
    std::ptrdiff_t cell = 0;
    domain_.box().each(
        [&, frame = frame_](const Index& index) { visit(cell++, frame.offset_of(index), index); });
  }

  /// Leaves it with this many empty layers.
  void clear(std::size_t depth);
  /// Collective. Fills in the points of the other ranks.
  void share(Layers& layers);

  Layers firing;
  Layers end;     // infinite while it lasts
  Layers origin;  // the number of the stimulus from which it descends, or NaN

 private:
  Domain domain_;
  Box frame_;
  Halo<double> halo_;
};

}  // namespace alternans::ionic

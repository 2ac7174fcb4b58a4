#pragma once

#include <cstddef>
#include <vector>

#include "alternans/parallel/frame.hpp"

namespace alternans::ionic {

/// The action potentials that the tissue had in an interval, in a rank's box and within `reach`
/// cells of it. Layer 0 has the last that each point began before the interval, and layer k its
/// k-th within. Times are in ms from the interval's end. A point that has none has NaN.
class Firings {
 public:
  using Layers = std::vector<std::vector<double>>;

  /// Collective.
  Firings(const Domain& domain, std::int64_t reach) : frame_(domain, reach) {}

  const Domain& domain() const { return frame_.domain(); }
  /// The points of a layer.
  const Box& frame() const { return frame_.box(); }
  template <class Visit>
  void each_cell(Visit visit) const {
    frame_.each_cell(visit);
  }

  /// Leaves it with this many empty layers.
  void clear(std::size_t depth);
  /// Collective. Fills in the points of the other ranks.
  void share(Layers& layers);

  Layers firing;
  Layers end;     // infinite while it lasts
  Layers origin;  // the number of the stimulus from which it descends, or NaN

 private:
  Frame frame_;
};

}  // namespace alternans::ionic

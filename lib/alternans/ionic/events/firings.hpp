#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "alternans/ionic/geometry/sheet_geometry.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// The action potentials that a sheet had in an interval, in a rank's patch and within `reach`
/// cells of it. Layer 0 has the last that each point began before the interval, and layer k its
/// k-th within. Times are in ms from the interval's end. A point that has none has NaN.
class Firings {
 public:
  using Layers = std::vector<std::vector<double>>;

  /// Collective.
  Firings(const SheetGeometry& geometry, std::int64_t reach)
      : reach_(reach), own_(geometry.domain().own()), frame_(own_.widened(reach, reach)) {
    if (own_.size() == 0) return;
    halo_ = Halo<double>::around_patch(
        geometry.mesh().owners(), geometry.point_partition(),
        [&](const Patch& patch) { return patch.widened(reach, reach); }, reach, reach);
  }

  std::int64_t reach() const { return reach_; }
  const Patch& own() const { return own_; }
  /// A layer holds its points row by row.
  const Patch& frame() const { return frame_; }

  /// Leaves it with this many empty layers.
  void clear(std::size_t depth) {
    for (Layers* layers : {&firing, &end, &origin}) {
      layers->resize(depth);
      for (std::vector<double>& layer : *layers) layer.assign(frame_.size(), undefined);
    }
  }
  /// Collective. Fills in the points of the other ranks.
  void share(Layers& layers) {
    for (std::vector<double>& layer : layers) {
      if (halo_) halo_->fetch(layer.data());
    }
  }

  Layers firing;
  Layers end;     // infinite while it lasts
  Layers origin;  // the number of the stimulus from which it descends, or NaN

 private:
  std::int64_t reach_;
  Patch own_;
  Patch frame_;
  std::optional<Halo<double>> halo_;
};

}  // namespace alternans::ionic

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/sheet_geometry.hpp"
#include "alternans/ionic/kernels/arguments.hpp"

namespace alternans::ionic {

/// The order in which a rank goes through its tiles in a long step. The stretches that other ranks
/// read come first. The rest turn round after each step, so that it starts on what is in the cache.
class QuietOrder {
 public:
  /// Other ranks read `depth` cells into the patch.
  void plan(const SheetGeometry& geometry, std::ptrdiff_t depth);
  /// Starts a step whose `fronts`, which are in order, take no quiet one.
  void begin(std::span<const FrontTile> fronts);

  const std::vector<Blocks>& stretches() const { return stretches_; }
  std::size_t shared_stretches() const { return shared_; }
  /// Up to `most` of the quiet blocks that are next, from the first `count` stretches. It is empty
  /// when none is left there.
  Blocks next(std::size_t count, std::ptrdiff_t most);

 private:
  std::vector<Blocks> stretches_;
  std::size_t shared_ = 0;
  std::span<const FrontTile> fronts_;
  std::size_t stretch_ = 0;
  std::ptrdiff_t block_ = 0;
};

}  // namespace alternans::ionic

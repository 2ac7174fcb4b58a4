#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "alternans/ionic/cells/cell_names.hpp"

namespace alternans::ionic {

/// The parameter that `calcium_noise` multiplies. It is empty if the input names none, and the cell
/// has no usual one.
std::string release_parameter(const CellNames& cell, const Options& options);

/// A factor on each cell's release of calcium, which is drawn anew for each beat. Copies share the
/// draw.
class ReleaseNoise {
 public:
  /// `settings` with the release varying so, on top of any heterogeneity.
  ModelSettings added_to(ModelSettings settings, const CellNames& cell) const;
  /// A `size` of 0 leaves every factor at 1. Returns whether that is another draw than the last.
  bool draw(double size, std::int64_t beat);

 private:
  using Draw = std::pair<double, std::int64_t>;  // the size and the beat
  std::shared_ptr<Draw> draw_ = std::make_shared<Draw>();
};

}  // namespace alternans::ionic

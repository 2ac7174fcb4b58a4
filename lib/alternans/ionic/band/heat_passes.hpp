#pragma once

#include <vector>

#include "alternans/ionic/geometry/coupling.hpp"

namespace alternans::ionic {

/// The most by which the diffusion along rotating fibres may exceed that across them. Beyond it,
/// the heat_lines cannot make up every tensor.
inline constexpr double most_anisotropy_in_rotation = 17;

/// The passes that make up a step of diffusion on the fine points: for each layer of them through
/// the tissue, or for all at once if they are alike. Each has the same number of passes.
struct HeatPasses {
  std::vector<std::vector<LineHeat>> layers;
  /// A line that leaves the tissue loses some current along the edge that it crosses. These weights
  /// of a point's two neighbours along an edge make that up, if they are added to each of the first
  /// `linked_passes`. They are by layer, and by the axis along the edge.
  std::vector<std::array<float, 2>> edge_weights;
  std::ptrdiff_t linked_passes = 0;

  /// Each cell has `parts` points along each axis. `step` is in ms.
  static HeatPasses on(const Grid& grid, const Parameters& diffusion, const Index& parts,
                       double step);

  std::ptrdiff_t count() const { return std::ssize(layers.front()); }
  bool is_layered() const { return layers.size() > 1; }
};

}  // namespace alternans::ionic

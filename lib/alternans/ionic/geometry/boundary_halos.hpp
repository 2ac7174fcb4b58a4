#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// Swaps values across the ends of a local range, only while a wavefront is near one. Each boundary
/// has a halo of its own, so the two ranks there need not wait for any other.
class BoundaryHalos {
 public:
  BoundaryHalos() = default;
  /// Collective among the ranks that have cells. Each rank sends `values` across each boundary.
  BoundaryHalos(const Communicator& owners, std::int64_t values);

  bool has_neighbour(Side side) const { return halos_[side].has_value(); }
  /// For both ranks at a boundary or for neither. The neighbour's values arrive just before those
  /// that are sent to the left, and just after those that are sent to the right.
  void exchange(std::array<float*, 2> sent, Ends wanted);

 private:
  std::array<std::optional<Halo<float>>, 2> halos_;
};

}  // namespace alternans::ionic

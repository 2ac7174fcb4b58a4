#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/sheet_geometry.hpp"

namespace alternans::ionic {

/// A front costs as much as all the quiet tiles, and is seldom spread evenly. So in each long step,
/// the busier of two partners lends the other a part of its patch, whose fronts that one then
/// steps. This changes no bit. Its calls are collective between the two.
class FrontSharing {
 public:
  explicit FrontSharing(const SheetGeometry& geometry);

  /// Starts a step. It goes by the loads of the step before, which have had time to arrive. The
  /// lender adds its `flags`, one for each stored block, to the borrower's.
  void lend(std::span<std::uint8_t> flags);
  /// Tells the partner of this step. `quiet_load` is in units of a front tile's step.
  void report(std::span<const std::uint8_t> flags, double quiet_load);
  void end_span();

  /// The rank that steps a stored tile, if that is a front.
  int worker_of(SheetGeometry::Tile tile) const;
  /// Whether a rank steps it, or has it as a ghost.
  bool is_needed_by(int rank, SheetGeometry::Tile tile) const;

 private:
  void choose_loan();

  const SheetGeometry& geometry_;
  std::array<int, 2> ranks_;  // the lower of the two, and the upper
  int side_;                  // of this rank
  std::array<Patch, 2> lendable_;
  /// Of each: its front tiles in each lendable row, and then its whole load.
  std::array<std::vector<float>, 2> loads_;
  std::vector<MPI_Request> requests_;
  Patch loan_;
  int lender_ = 0;  // its side
  std::vector<std::uint8_t> lent_flags_;
};

}  // namespace alternans::ionic

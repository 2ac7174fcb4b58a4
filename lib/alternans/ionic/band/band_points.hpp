#pragma once

#include <cstdint>
#include <vector>

#include "alternans/ionic/band/band_store.hpp"
#include "alternans/ionic/band/band_tiles.hpp"
#include "alternans/ionic/steppers/block_stepper.hpp"

namespace alternans::ionic {

/// The state of the band's points, as it moves through the cells. A point starts as a copy of its
/// cell, and a cell that leaves the band takes the mean of its points. Both conserve charge.
class BandPoints {
 public:
  explicit BandPoints(BlockStepper& stepper);

  /// Between spans, all but the store is forgotten.
  void begin_span();
  void end_span();
  BandStore& store() { return store_; }

  void move_to(const WindowTiles& window, std::span<const std::uint16_t> covered);
  void clear();
  /// A bit for each covered cell of one of this rank's tiles whose voltage is not the mean of its
  /// points, to within so many mV.
  unsigned uneven_cells(std::int32_t block, float tolerance) const;
  /// Each of its cells that will not be `covered` after the next move takes that mean, both in the
  /// state and where it is `shown`, in planes so many floats `apart`.
  void return_charge(std::int32_t block, unsigned covered, float* shown, std::ptrdiff_t apart);

  const FineLattice& lattice() const { return lattice_; }
  BandTiles& list() { return list_; }
  /// Each of this rank's tiles has the rows of a block there, and its constants if they vary.
  FloatRow* rows() { return rows_.data(); }
  /// By the place of a tile.
  ConstantRows constants() const;

  /// [mV] The voltages, by the place of a tile and after a row of zeros. They are 0 at the points
  /// that are not in the band. The planes lie apart() floats from each other.
  float* voltage() { return voltage_[1].cell; }
  /// The same for a result, which swap() makes the voltage.
  float* spare() { return spare_[1].cell; }
  void swap() { std::swap(voltage_, spare_); }
  std::ptrdiff_t apart() const { return apart_ * block_cells; }

 private:
  using Patch = BandTiles::Patch;

  /// Null if the tile has no points.
  const Patch* patch_of(std::int32_t block) const;
  FloatRow& voltage_of_cells(std::ptrdiff_t block, std::ptrdiff_t plane) const;
  /// [mV] The mean of each covered cell's points, less its own voltage.
  FloatRow excess_of_points(const Patch& patch, std::ptrdiff_t plane) const;
  void end_all();
  void make_room(LargeVector<FloatRow>& array) const;
  /// Takes the rows of the tiles that stay, and frees the others'.
  void inherit(const Patch& old, const Patch* patch, std::ptrdiff_t old_apart);
  void start_constants(const Patch& patch, const Index& fine, const FineTile& tile);
  void start_new_points(const Patch& patch);
  /// Calls `visit` with each value of a covered cell that the store has a place for.
  template <class Visit>
  void each_carried(const Patch& patch, int cell, Visit visit);

  BlockStepper& stepper_;
  BlockRows row_;
  FineLattice lattice_;
  BandStore store_;
  BandTiles list_;
  BandTiles last_list_;
  std::vector<unsigned> inherited_;   // of each tile: a bit for each point that it had before
  std::ptrdiff_t constant_rows_ = 0;  // of a tile
  LargeVector<FloatRow> rows_;
  std::vector<std::ptrdiff_t> vacant_;  // the first rows of tiles that have ended
  std::vector<std::ptrdiff_t> first_constants_;
  std::ptrdiff_t apart_ = 1;  // [rows]
  LargeVector<FloatRow> voltage_;
  LargeVector<FloatRow> spare_;
};

}  // namespace alternans::ionic

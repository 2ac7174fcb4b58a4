#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/geometry/block_exchange.hpp"
#include "alternans/ionic/geometry/cable_ends.hpp"
#include "alternans/ionic/steppers/block_state.hpp"

namespace alternans::ionic {

/// What resolved fronts carry from one long step to the next: the voltage and the gates at the fine
/// points near them. The pools belong to the cells alone.
///
/// Each cell has `subdivisions` points, of which the first lies at the cell itself. So each block
/// of cells has that many blocks of points. Steps are numbered from the start of their span.
class FinePoints {
 public:
  /// Collective.
  FinePoints(const Geometry& geometry, const CellLayout& layout);

  /// Between spans. If that is a change, it interpolates what it holds.
  void subdivide(int subdivisions);
  /// The points of the cable, counted from this rank's first, end before this one.
  std::ptrdiff_t end() const;

  /// Overwrites the `rows` of these blocks of points wherever it holds values for this step.
  void recall(std::int64_t step, const Blocks& blocks, FloatRow* rows) const;
  void keep(std::int64_t step, const Blocks& blocks, const FloatRow* rows);
  void forget(std::int64_t step, const Blocks& blocks);
  /// Swaps the points that a window across a boundary may need.
  void exchange(std::int64_t step, Ends wanted, CableEnds& ends);
  /// Makes this step the first of the next span.
  void start_from(std::int64_t step);

  /// Between spans. A point that it does not hold is NaN.
  void save(State& state) const;
  void restore(const State& state);

 private:
  using Key = std::pair<std::int64_t, std::ptrdiff_t>;  // the step and the block
  using RowsByKey = std::map<Key, std::vector<FloatRow>>;

  std::vector<FloatRow> vacant() const;
  std::string field_name(std::size_t carried, int part) const;
  /// These count points from this rank's first.
  static float value(const RowsByKey& held, std::size_t carried, std::ptrdiff_t point,
                     std::int64_t step = 0);
  void set_value(std::size_t carried, std::ptrdiff_t point, float value, std::int64_t step = 0);

  const Geometry& geometry_;
  int rows_;
  NamedRows carried_rows_;
  int subdivisions_ = 0;
  RowsByKey stored_;
  BlockExchange exchange_;
  std::vector<FloatRow> edges_;  // the points on both sides of each end of the local range
};

}  // namespace alternans::ionic

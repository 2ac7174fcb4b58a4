#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "alternans/ionic/steppers/block_state.hpp"

namespace alternans::ionic {

/// What the band carries from one span to the next: for each cell that it covers, the
/// fine_rows_of() at each of its points. A point beyond the tissue has NaN.
class BandStore {
 public:
  BandStore(const Geometry& geometry, const CellLayout& layout);

  const NamedRows& rows() const { return rows_; }
  bool empty() const { return cells_.empty(); }
  void clear() { cells_.clear(); }
  /// If that is a change, each new point takes the values of the nearest old one.
  void subdivide(const Index& parts);
  /// The values of the cell at a `point` of the grid, row by row. Those of a new one are NaN.
  std::span<float> add(std::int64_t point);
  /// Empty if it has none.
  std::span<const float> find(std::int64_t point) const;

  /// Collective. It saves nothing unless some rank has a cell, and restores either form.
  void save_tables(State& state) const;
  void save_fields(State& state) const;
  void restore(const State& state);

 private:
  std::int64_t points_in_cell() const { return Box{{}, parts_}.size(); }
  /// Calls `visit` with the name of each field, and its place among a cell's values.
  template <class Visit>
  void each_field(Visit visit) const;
  void restore_tables(const State& state);
  void restore_fields(const State& state);
  /// From the rows of a Table with all `points`, to this rank's cells among them.
  StarForest rows_to_cells(std::span<const double> points) const;

  const Geometry& geometry_;
  NamedRows rows_;
  Index parts_ = {};
  std::map<std::int64_t, std::vector<float>> cells_;
};

}  // namespace alternans::ionic

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/cells/cell_variables.hpp"

namespace alternans::ionic {

/// Rows, with their names in a checkpoint.
using NamedRows = std::vector<std::pair<int, std::string>>;
/// Adds the rows of their tangents, if there are any.
NamedRows with_tangents(NamedRows rows, const BlockRows& row);
/// Those that fine points carry: the voltage, its slope and the gates. The pools are the cells'.
NamedRows fine_rows_of(const CellLayout& layout);

/// What neighbouring blocks read of each other, at the start of a long step.
class Prediction {
 public:
  Prediction(std::ptrdiff_t blocks, int planes)
      : rows_(blocks + 2 * ghost_blocks), storage_((1 + planes) * rows_) {}

  /// The timers, and then the predicted voltages in each plane, are arrays this many floats apart.
  std::ptrdiff_t apart() const { return rows_ * block_cells; }
  float* timer() { return storage_[ghost_blocks].cell; }
  const float* timer() const { return storage_[ghost_blocks].cell; }
  float* voltage() { return timer() + apart(); }

 private:
  std::ptrdiff_t rows_;
  LargeVector<FloatRow> storage_;
};

/// The multirate stepper's working copy of the cells, in blocks of single-precision rows, and what
/// it carries from one step to the next. A variable and its increment together keep 48 bits.
class BlockState {
 public:
  BlockState(const Geometry& geometry, const CellParameters& parameters);

  /// Starts a span whose long steps last `long_step` [ms].
  void load(const CellVariables& variables, float long_step);
  /// Ends a span of `steps` long steps.
  void store(CellVariables& variables, std::int64_t steps);

  FloatRow* rows() { return rows_.block(0); }
  Prediction& prediction(std::int64_t step) { return predictions_[step % 2]; }
  std::uint8_t* levels() { return levels_.data(); }
  void copy_variable(int variable, std::span<double> values) const;

  /// Between spans: all but the variables.
  void save(State& state) const;
  void restore(const State& state);

 private:
  /// The rows that outlast a span.
  NamedRows carried_rows() const;
  /// Of the plane in which a variable or its tangent lies.
  int first_row_of(int variable) const { return variable / row_.variables() * row_.in_plane(); }

  const CellParameters& parameters_;
  BlockRows row_;
  const CellOrder& order_;
  std::vector<std::ptrdiff_t> padding_;
  std::ptrdiff_t blocks_;
  BlockArray rows_;
  std::array<Prediction, 2> predictions_;  // of the even and the odd steps
  std::vector<std::uint8_t> levels_;
};

}  // namespace alternans::ionic

#pragma once

#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/parallel/cable.hpp"

namespace alternans::ionic {

/// The cell's constants along this rank's share of the cable, and `margin` blocks to each side.
class CellParameters {
 public:
  CellParameters(const CellCode& code, Cable cable, const ModelSettings& settings,
                 std::ptrdiff_t margin);

  /// Collective.
  void set(const Parameters& parameters);

  const CellCode& code() const { return code_; }
  const CellLayout& layout() const { return layout_; }
  const Cable& cable() const { return cable_; }
  std::ptrdiff_t blocks() const { return (cable_.local_points() + block_cells - 1) / block_cells; }

  /// The most demanding scales anywhere in the cable.
  const Scales& scales() const { return scales_; }
  /// The constants of the cable's first cell.
  const std::vector<double>& first_cell() const { return first_cell_; }
  /// Whether the functions of voltage are the same in every cell.
  bool shares_curves() const { return shares_curves_; }
  /// The stimulus [mV/ms] of a cell, counted from this rank's first and mirrored at the ends.
  double stimulus(std::ptrdiff_t cell) const;

  /// The constants as the kernels read them, until the next set().
  ConstantRows rows() const;

 private:
  Scales constants_at(std::int64_t point, std::vector<double>& constants) const;
  bool curves_depend_on_variations() const;
  void fill_rows();

  const CellCode& code_;
  CellLayout layout_;
  Cable cable_;
  std::ptrdiff_t margin_;
  double stimulus_amplitude_;
  double stimulus_length_;
  std::vector<std::pair<int, Variation>> variations_;  // by place among the constants
  std::vector<double> nominal_;
  std::vector<double> first_cell_;
  std::vector<FloatRow> rows_;
  Scales scales_;
  bool shares_curves_ = true;
};

}  // namespace alternans::ionic

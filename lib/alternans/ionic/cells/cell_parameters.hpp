#pragma once

#include <map>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/geometry/cable_geometry.hpp"

namespace alternans::ionic {

/// The constants of a cell's equations at each of this rank's cells and their ghosts.
class CellParameters {
 public:
  CellParameters(const CellCode& code, const CableGeometry& geometry,
                 const std::map<std::string, Variation>& heterogeneity);

  /// Collective. Returns whether any constant changed.
  bool set(const Parameters& parameters);

  const CellCode& code() const { return code_; }
  const CellLayout& layout() const { return layout_; }
  /// The most demanding scales of any cell on any rank.
  const Scales& scales() const { return scales_; }
  /// The constants at the grid's first point.
  const std::vector<double>& first_cell() const { return first_cell_; }
  /// Whether the functions of voltage are the same in every cell.
  bool has_uniform_curves() const { return has_uniform_curves_; }

  /// The constants as the kernels read them, until the next set().
  ConstantRows rows() const;

 private:
  Scales constants_at(std::int64_t point, std::vector<double>& constants) const;
  bool curves_depend_on_variations() const;
  void fill_rows();

  const CellCode& code_;
  CellLayout layout_;
  const CableGeometry& geometry_;
  std::vector<std::pair<int, Variation>> variations_;  // by place among the constants
  std::vector<double> nominal_;
  std::vector<double> first_cell_;
  std::vector<FloatRow> rows_;
  Scales scales_;
  bool has_uniform_curves_ = true;
};

}  // namespace alternans::ionic

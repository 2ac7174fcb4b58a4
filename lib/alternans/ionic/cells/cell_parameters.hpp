#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

struct ParameterProfile;

/// The storage behind a ConstantRows.
struct ConstantBlocks {
  std::vector<FloatRow> rows;
  std::vector<std::ptrdiff_t> first_rows;
  std::ptrdiff_t first_block = 0;

  ConstantRows view() const { return {rows.data(), first_rows.data() - first_block}; }
};

/// The constants of a cell's equations at each of this rank's cells and their ghosts.
class CellParameters {
 public:
  /// The geometry has `sub_cells` points to each cell of the input, which stand for the tissue
  /// between them too. With 0 they are the input's cells, and stand for themselves alone.
  CellParameters(CellCode code, const Geometry& geometry,
                 const std::map<std::string, Variation>& heterogeneity, int sub_cells);

  /// Collective. Returns whether any constant changed.
  bool set(const Parameters& parameters);
  /// Asks the variations again, after a new draw of noise. The scales stay as they are.
  void redraw();

  const CellCode& code() const { return code_; }
  const CellLayout& layout() const { return layout_; }
  /// A number that changes whenever a constant does.
  std::int64_t revision() const { return revision_; }
  /// What set() was last given.
  const Parameters& nominal() const { return parameters_; }
  /// The most demanding scales of any cell on any rank.
  const Scales& scales() const { return scales_; }
  /// The most demanding in one of this rank's blocks of a population, whose scales() are those of
  /// the nominal cell.
  const Scales& scales_of(std::ptrdiff_t block) const {
    return block_scales_.empty() ? scales_ : block_scales_[block];
  }
  /// With the derived ones.
  std::vector<double> constants_at(std::int64_t point) const;
  /// The constants at the grid's first point.
  const std::vector<double>& first_cell() const { return first_cell_; }
  bool varies() const { return !variations_.empty(); }
  /// Whether the functions of voltage are the same in every cell, but for the factor on one rate.
  bool has_uniform_curves() const { return has_uniform_curves_; }
  bool has_varying_rate_scale() const { return has_varying_rate_scale_; }

  /// The constants as the kernels read them, until the next set().
  ConstantRows rows() const { return rows_.view(); }
  /// The same on a cable with `subdivisions` points to a cell.
  ConstantBlocks at_fine_points(int subdivisions) const;
  /// A bit for each cell of one of this rank's tiles within which a parameter has an edge.
  unsigned edges_in(std::ptrdiff_t block) const { return edges_.empty() ? 0 : edges_[block]; }
  /// Writes a block's rows for boxes of tissue with these `centres` and `sides` [cm].
  void lay_out_boxes(const std::array<Place, block_cells>& centres, const Place& sides,
                     FloatRow* rows) const;

 private:
  // These give a varied parameter's value. `place` is that of the parameter among the constants.
  using ValueOf = std::function<double(const ParameterProfile&, int place)>;
  using ValueAt = std::function<double(const ParameterProfile&, int place, std::ptrdiff_t slot)>;

  ParameterProfile profile_of(int place, const Variation& variation) const;
  Scales derive(std::vector<double>& constants, const ValueOf& value_of) const;
  ConstantBlocks lay_out(const Blocks& stored, const ValueAt& value_at) const;
  /// From the varied `values`, cell by cell.
  void write_block(std::span<const double> values, FloatRow* rows) const;
  void find_edges();
  void find_block_scales();

  CellCode code_;
  const CellLayout& layout_;
  const Geometry& geometry_;
  int sub_cells_;
  bool has_band_;
  std::vector<std::pair<int, Variation>> variations_;  // by place among the constants
  std::vector<bool> is_averaged_;                      // by that place
  Parameters parameters_;
  std::vector<double> nominal_;
  std::vector<double> first_cell_;
  ConstantBlocks rows_;
  std::vector<std::uint16_t> edges_;
  Scales scales_;
  std::vector<Scales> block_scales_;
  std::int64_t revision_ = 0;
  bool has_uniform_curves_ = true;
  bool has_varying_rate_scale_ = false;
};

}  // namespace alternans::ionic

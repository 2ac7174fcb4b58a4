#pragma once

#include <string>

#include "alternans/ionic/cells/cell_code.hpp"

// The names of the fields in a stepper's State, which are part of the checkpoint format.
namespace alternans::ionic {

inline constexpr const char* timer_field = "refinement_timer";
inline constexpr const char* level_field = "step_level";
inline constexpr const char* slope_suffix = "_slope";
inline constexpr const char* excess_suffix = "_excess";
/// Of the fields of fine points, which end with the number of the point in its cell.
inline constexpr const char* fine_prefix = "fine_";
inline std::string name_of_fine_field(const std::string& row, std::int64_t part) {
  return row + '_' + std::to_string(part);
}
/// A sheet or a slab stores them as tables instead. These list the cells of their rows, as points
/// of the grid, and the fine points of a cell along each axis.
inline constexpr const char* fine_cells_list = "fine_cells";
inline constexpr const char* fine_parts_list = "fine_parts";
/// It comes between the name of a field and the number of a sub-cell beyond the first.
inline constexpr char sub_cell_mark = '#';

/// What such a name says.
struct CarriedField {
  enum Kind { value, slope_or_excess, timer, level };

  CarriedField(std::string name, const CellLayout& layout);
  /// Whether it says nothing of the cells themselves.
  bool steers_steps() const { return kind == timer || kind == level; }
  std::string name_of_timer() const { return timer_field + sub_cell; }

  Kind kind = value;
  int variable = -1;  // of which it is, or is the tangent
  bool is_fine = false;
  bool is_pool = false;  // the value of one
  std::string sub_cell;  // from its mark on
};

}  // namespace alternans::ionic

#include "alternans/ionic/steppers/carried_fields.hpp"

#include <algorithm>
#include <string_view>

namespace alternans::ionic {

CarriedField::CarriedField(std::string name, const CellLayout& layout)
    : sub_cell(name.substr(std::min(name.find(sub_cell_mark), name.size()))) {
  name.resize(name.size() - sub_cell.size());
  if (name == timer_field || name == level_field) {
    kind = name == timer_field ? timer : level;
    return;
  }
  // A variable's own name may look like a prefix or a suffix, so each is cut only if need be.
  const auto is_variable = [&] {
    const auto all = std::span(layout.variables).first(layout.rows.variables());
    const auto found = std::ranges::find(all, name, &Variable::name);
    variable = found == all.end() ? -1 : static_cast<int>(found - all.begin());
    return variable >= 0;
  };
  const auto cut_prefix = [&](std::string_view prefix) {
    if (is_variable() || !name.starts_with(prefix)) return false;
    name.erase(0, prefix.size());
    return true;
  };
  if (layout.rows.planes > 1) cut_prefix(tangent_prefix);
  is_fine = cut_prefix(fine_prefix);
  if (is_fine) name.erase(name.rfind('_'));
  if (!is_variable()) {
    kind = slope_or_excess;
    name.erase(name.rfind('_'));
    is_variable();
  }
  is_pool = kind == value && variable >= layout.rows.pool(0);
}

}  // namespace alternans::ionic

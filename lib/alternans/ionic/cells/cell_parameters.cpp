#include "alternans/ionic/cells/cell_parameters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace alternans::ionic {

CellParameters::CellParameters(const CellCode& code, const CableGeometry& geometry,
                               const std::map<std::string, Variation>& heterogeneity)
    : code_(code), layout_(code.layout()), geometry_(geometry) {
  for (std::size_t k = 0; k < layout_.parameters.size(); ++k) {
    const auto found = heterogeneity.find(layout_.parameters[k].name);
    if (found != heterogeneity.end()) variations_.emplace_back(layout_.places[k], found->second);
  }
}

bool CellParameters::set(const Parameters& parameters) {
  std::vector<double> nominal(layout_.constants);
  for (std::size_t k = 0; k < layout_.parameters.size(); ++k) {
    nominal[layout_.places[k]] = parameters.at(layout_.parameters[k].name);
  }
  if (nominal == nominal_) return false;
  nominal_ = std::move(nominal);
  scales_ = constants_at(0, first_cell_);
  fill_rows();
  if (variations_.empty()) return true;

  std::vector<double> constants;
  for (std::ptrdiff_t cell = 0; cell < geometry_.cells(); ++cell) {
    const Scales here = constants_at(geometry_.point_of(cell), constants);
    scales_ = {std::min(scales_.longest_step, here.longest_step),
               std::min(scales_.upstroke_step, here.upstroke_step),
               std::max(scales_.fastest_rate, here.fastest_rate), scales_.lowest_voltage};
  }
  const Communicator& ranks = geometry_.cable().ranks();
  scales_ = {ranks.min(scales_.longest_step), ranks.min(scales_.upstroke_step),
             ranks.max(scales_.fastest_rate), scales_.lowest_voltage};
  has_uniform_curves_ = !curves_depend_on_variations();
  return true;
}

Scales CellParameters::constants_at(std::int64_t point, std::vector<double>& constants) const {
  constants = nominal_;
  for (const auto& [place, variation] : variations_) {
    constants[place] = variation(nominal_[place], point, geometry_.cable().grid().x(point));
  }
  return code_.derive(constants);
}

// NaN marks all that a constant enters, whatever its values are.
bool CellParameters::curves_depend_on_variations() const {
  std::vector<double> constants = nominal_;
  for (const auto& variation : variations_) constants[variation.first] = undefined;
  code_.derive(constants);
  return std::ranges::any_of(code_.curves(-40, constants, {}),
                             [](double value) { return std::isnan(value); });
}

ConstantRows CellParameters::rows() const {
  if (variations_.empty()) return {rows_.data(), 0};
  return {rows_.data() + ghost_blocks * layout_.constants, layout_.constants};
}

void CellParameters::fill_rows() {
  const std::ptrdiff_t count = layout_.constants;
  const std::ptrdiff_t lanes = code_.lanes();
  const std::ptrdiff_t stored = variations_.empty() ? 1 : geometry_.blocks() + 2 * ghost_blocks;
  rows_.resize(stored * count);
  std::vector<double> constants;
  for (std::ptrdiff_t cell = 0; cell < stored * block_cells; ++cell) {
    constants_at(geometry_.point_of(cell - ghost_blocks * block_cells), constants);
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const std::ptrdiff_t place = (cell / lanes * count + k) * lanes + cell % lanes;
      rows_[place / block_cells].cell[place % block_cells] = static_cast<float>(constants[k]);
    }
  }
}

}  // namespace alternans::ionic

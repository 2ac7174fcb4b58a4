#include "alternans/ionic/cells/cell_parameters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace alternans::ionic {

CellParameters::CellParameters(const CellCode& code, Cable cable, const ModelSettings& settings,
                               std::ptrdiff_t margin)
    : code_(code),
      layout_(code.layout()),
      cable_(std::move(cable)),
      margin_(margin),
      stimulus_amplitude_(number(settings.options, "stimulus.amplitude")),
      stimulus_length_(number(settings.options, "stimulus.length")),
      nominal_(layout_.constants) {
  for (std::size_t k = 0; k < layout_.parameters.size(); ++k) {
    const auto found = settings.heterogeneity.find(layout_.parameters[k].name);
    if (found != settings.heterogeneity.end()) {
      variations_.emplace_back(layout_.places[k], found->second);
    }
  }
}

void CellParameters::set(const Parameters& parameters) {
  for (std::size_t k = 0; k < layout_.parameters.size(); ++k) {
    nominal_[layout_.places[k]] = parameters.at(layout_.parameters[k].name);
  }
  scales_ = constants_at(0, first_cell_);
  fill_rows();
  if (variations_.empty()) return;

  std::vector<double> constants;
  for (std::int64_t point = cable_.begin(); point < cable_.end(); ++point) {
    const Scales here = constants_at(point, constants);
    scales_ = {std::min(scales_.longest_step, here.longest_step),
               std::min(scales_.upstroke_step, here.upstroke_step),
               std::max(scales_.fastest_rate, here.fastest_rate), scales_.lowest_voltage};
  }
  const Communicator& ranks = cable_.ranks();
  scales_ = {ranks.min(scales_.longest_step), ranks.min(scales_.upstroke_step),
             ranks.max(scales_.fastest_rate), scales_.lowest_voltage};
  shares_curves_ = !curves_depend_on_variations();
}

Scales CellParameters::constants_at(std::int64_t point, std::vector<double>& constants) const {
  constants = nominal_;
  for (const auto& [place, variation] : variations_) {
    constants[place] = variation(nominal_[place], point, cable_.grid().x(point));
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

double CellParameters::stimulus(std::ptrdiff_t cell) const {
  const Grid& grid = cable_.grid();
  // 5 * 0.02 counts as 0.1, whichever way it is rounded.
  const double x = grid.x(grid.mirrored(cable_.begin() + cell));
  return x <= stimulus_length_ + 1e-9 * grid.dx ? stimulus_amplitude_ : 0;
}

ConstantRows CellParameters::rows() const {
  if (variations_.empty()) return {rows_.data(), 0};
  return {rows_.data() + margin_ * layout_.constants, layout_.constants};
}

void CellParameters::fill_rows() {
  const std::ptrdiff_t count = layout_.constants;
  const std::ptrdiff_t lanes = code_.lanes();
  const std::ptrdiff_t stored = variations_.empty() ? 1 : blocks() + 2 * margin_;
  rows_.resize(stored * count);
  std::vector<double> constants;
  for (std::ptrdiff_t cell = 0; cell < stored * block_cells; ++cell) {
    constants_at(cable_.grid().mirrored(cable_.begin() - margin_ * block_cells + cell), constants);
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const std::ptrdiff_t place = (cell / lanes * count + k) * lanes + cell % lanes;
      rows_[place / block_cells].cell[place % block_cells] = static_cast<float>(constants[k]);
    }
  }
}

}  // namespace alternans::ionic

#include "alternans/ionic/cells/voltage_tables.hpp"

#include <cmath>

#include "alternans/ionic/cells/cell_parameters.hpp"

namespace alternans::ionic {

VoltageTables::VoltageTables(const LevelSteps& steps, const CellParameters& parameters)
    : steps_(steps) {
  if (!parameters.has_uniform_curves()) return;
  is_scale_apart_ = parameters.has_varying_rate_scale();
  const CellLayout& layout = parameters.layout();
  shapes_ = layout.rows.gates + layout.factors;
  curves_.resize(shapes_ + levels * layout.rows.gates);
  first_segment_ = static_cast<float>(std::round(parameters.scales().lowest_voltage / width));

  // The cubic through the Gauss points, whose error has no mean over the segment.
  constexpr double inner = 0.3399810435848563 / 2;
  constexpr double outer = 0.8611363115940526 / 2;
  constexpr double gap = outer * outer - inner * inner;
  for (int segment = 0; segment < segments; ++segment) {
    const auto at = [&](double within) {
      const double voltage = (double{first_segment_} + segment + within) * width;
      return parameters.code().curves(voltage, parameters.first_cell(), steps_, is_scale_apart_);
    };
    const std::array values = {at(-outer), at(-inner), at(inner), at(outer)};
    std::array<int, 4> places{};
    for (int power = 0; power < 4; ++power) {
      places[power] = parameters.code().table_place(segment, power);
    }
    for (std::size_t k = 0; k < curves_.size(); ++k) {
      const double even_inner = (values[2][k] + values[1][k]) / 2;
      const double odd_inner = (values[2][k] - values[1][k]) / (2 * inner);
      const double square = ((values[3][k] + values[0][k]) / 2 - even_inner) / gap;
      const double cube = ((values[3][k] - values[0][k]) / (2 * outer) - odd_inner) / gap;
      const std::array cubic = {even_inner - square * inner * inner,
                                odd_inner - cube * inner * inner, square, cube};
      for (int power = 0; power < 4; ++power) {
        curves_[k].coefficients[places[power]] = static_cast<float>(cubic[power]);
      }
    }
  }
}

VoltageTables::View VoltageTables::view() const {
  if (curves_.empty()) return {.step = steps_};
  return {first_segment_, curves_.data(), curves_.data() + shapes_, steps_, is_scale_apart_};
}

}  // namespace alternans::ionic

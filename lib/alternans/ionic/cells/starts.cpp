#include "alternans/ionic/cells/starts.hpp"

#include <algorithm>

#include "alternans/ionic/cells/parameter_profile.hpp"

namespace alternans::ionic {

void start_from_constants(CellVariables& variables, const CellCode& code, const Geometry& geometry,
                          const ModelSettings& settings) {
  const CellLayout& layout = code.layout();
  const auto follows = [](const Variable& variable) { return variable.start_constant.has_value(); };
  if (std::ranges::none_of(layout.variables, follows)) return;
  Parameters nominal = settings.parameters;
  nominal.merge(default_parameters(layout.parameters));
  Parameters here = nominal;
  std::vector<double> constants;
  for (std::ptrdiff_t cell = 0; cell < geometry.cells(); ++cell) {
    for (const auto& [name, variation] : settings.heterogeneity) {
      if (!nominal.contains(name)) continue;
      const ParameterProfile profile{variation, geometry.grid(), nominal.at(name)};
      here[name] = profile.at_cell(geometry.point_of(cell));
    }
    if (cell == 0 || !settings.heterogeneity.empty()) {
      constants = code.constants_for(here);
      code.derive(constants);
    }
    for (int k = 0; k < layout.rows.variables(); ++k) {
      if (const auto place = layout.variables[k].start_constant) {
        variables[k][cell] = constants[*place];
      }
    }
  }
}

// A state is a linear function of its variable, so two values of that give the inverse.
void set_given_states(CellVariables& variables, const CellCode& code,
                      const ModelSettings& settings) {
  const CellLayout& layout = code.layout();
  for (std::size_t k = 0; k < layout.traceables.size() && !settings.start_of_states.empty(); ++k) {
    const auto& [field, variable] = layout.traceables[k];
    const auto given = settings.start_of_states.find(field.name);
    if (!variable || given == settings.start_of_states.end()) continue;
    std::vector<double> constants = code.constants_for(settings.parameters);
    code.derive(constants);
    std::vector<double> state(layout.rows.variables());
    const double at_zero = code.trace(state, constants)[k];
    state[*variable] = 1;
    const double slope = code.trace(state, constants)[k] - at_zero;
    std::ranges::fill(variables[*variable], (given->second - at_zero) / slope);
  }
}

}  // namespace alternans::ionic

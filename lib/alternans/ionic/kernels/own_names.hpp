// The names that a built-in cell gives itself.

template <class Equations>
std::optional<ProvenRanges> proven_ranges() {
  if constexpr (requires { Equations::proven(); }) return Equations::proven();
  return {};
}

// NaN marks all that a constant enters, whatever its value is.
Reach reach_of(PlainConstants constants, int place) {
  const auto values = reinterpret_cast<double*>(&constants);
  values[place] = undefined;
  constants.derive();
  const auto has_nan = [](const auto& numbers) {
    return std::ranges::count_if(numbers, [](double x) { return std::isnan(x); });
  };
  const auto spoils_curves = [&](bool is_scale_apart) {
    std::array<double, (1 + levels) * Cell::gates + Cell::factors> curves{};
    evaluate_curves(-40, values, {}, is_scale_apart, curves.data());
    return has_nan(curves) > 0;
  };

  FloatConstants vectors;
  broadcast(values, vectors);
  const std::vector<Variable> start = Cell::start();
  std::array<Floats, variables> state;
  for (int k = 0; k < variables; ++k) state[k] = start[k].start;
  const std::array<Floats, variables> vector_rates = rates_at(state, 0.01, {0.0, 0.0}, vectors);
  std::array<double, variables> rates{};
  for (int k = 0; k < variables; ++k) rates[k] = hn::GetLane(vector_rates[k].raw);
  return {spoils_curves(true), spoils_curves(false) && !spoils_curves(true),
          std::isnan(rates[0]) && has_nan(rates) == 1};
}

CellNames own_names() {
  PlainConstants constants{};
  Namer namer;
  constants.name_each(namer);
  CellNames names{namer.specs(), {}, {}, Cell::start(), proven_ranges<Cell>()};
  for (std::size_t k = 0; k < names.parameters.size(); ++k) {
    *namer.places()[k] = names.parameters[k].default_value;
    names.places.push_back(
        static_cast<int>(namer.places()[k] - reinterpret_cast<double*>(&constants)));
  }
  for (const int place : names.places) names.reaches.push_back(reach_of(constants, place));
  std::vector<double> start;
  for (int k = 0; k < variables; ++k) {
    const Variable& variable = names.variables[k];
    names.traceables.push_back({{variable.name, k == 0 ? "mV" : variable.units, "a state"}, k});
    start.push_back(variable.start);
  }
  constants.derive();
  visit_traced(start.data(), reinterpret_cast<const double*>(&constants),
               [&](const char* name, const char* units, float /*value*/) {
                 names.traceables.push_back({{name, units, "a current or a flux"}});
               });
  return names;
}

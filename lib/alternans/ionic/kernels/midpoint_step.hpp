// One second-order step of a vector of cells, with one evaluation of the equations. It is the
// midpoint Rush-Larsen scheme (Sundnes et al. 2009, IEEE Trans. Biomed. Eng. 56, 2546), but the
// midpoint is predicted from the slopes of the step before.

/// Advances the gates from `first` on, and gives all of them at the middle of the step.
template <int first, class Source>
HWY_INLINE std::array<Number, Cell::gates> step_gates(CellRows rows, const Source& curves,
                                                      const FloatConstants& constants) {
  std::array<Number, Cell::gates> middle;
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::gates; ++g) {
    middle[g] = rows.gate(g);
    if (g < first) continue;
    Number coefficient = curves.coefficient(g);
    if (g == scaled_gate && HWY_UNLIKELY(curves.is_scale_apart())) {
      coefficient = quick_gate_coefficient(coefficient * rate_scale<Number>(constants));
    }
    const Number change = (curves.steady(g) - middle[g]) * coefficient;
    rows.change<Source::is_compensated>(row.gate(g), change);
    middle[g] = middle[g] + 0.5 * change;
  }
  return middle;
}

/// Advances every variable. `v` is the voltage at the middle of the step.
template <class Source>
HWY_INLINE void midpoint_step(CellRows rows, Number v, Number diffusion, Floats length,
                              const Source& curves, const FloatConstants& constants) {
  const std::array<Number, Cell::gates> gates = step_gates<0>(rows, curves, constants);
  const Currents<Number> currents =
      step_all_pools(rows, v, length, 0.0, factors_of(curves), gates, constants);
  const Number current = currents.other + currents.sodium;
  rows.set(row.voltage_slope(), -current);
  rows.change<Source::is_compensated>(0, length * (diffusion - current));
}

// A cell may name one slow gate whose rate has a factor that at_voltage() leaves out. That factor
// can then vary along a cable that still has tables, which hold the gate's unscaled rate times the
// step.

template <class Equations = Cell>
constexpr int find_scaled_gate() {
  if constexpr (requires { Equations::scaled_gate; }) {
    static_assert(Equations::scaled_gate >= Equations::fast_gates);
    return Equations::scaled_gate;
  }
  return -1;
}
constexpr int scaled_gate = find_scaled_gate();

template <class T, class Equations = Cell>
HWY_INLINE T rate_scale(const typename Equations::template Constants<T>& constants) {
  if constexpr (requires { Equations::scaled_gate; }) return Equations::rate_scale(constants);
  return 1;
}

/// The cell's functions of voltage, with that factor.
template <class T>
HWY_INLINE auto curves_at(T v, const Cell::Constants<T>& constants) {
  auto curves = Cell::at_voltage(v, constants);
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::gates; ++g) {
    if (g == scaled_gate) curves.gate[g].rate = curves.gate[g].rate * rate_scale<T>(constants);
  }
  return curves;
}

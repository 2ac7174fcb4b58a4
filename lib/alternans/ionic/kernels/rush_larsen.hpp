// The step of a gate, y' = (steady - y) rate. Rush and Larsen (1978, IEEE Trans. Biomed. Eng. 25,
// 389) solve it exactly at a fixed voltage, which is stable at any step:
//     y += (steady - y) (1 - exp(-rate step))

/// The rate with which a Runge-Kutta step can follow a gate. A gate that relaxes within the step is
/// at its steady state either way, so it is slowed to a stable rate.
template <class T>
T stable_rate(T rate, T step) {
  const T excess = rate * step * 0.4;
  const T fourth = (excess * excess) * (excess * excess);
  return rate / sqrt(sqrt(sqrt(1 + fourth * fourth)));
}

/// The factor on (steady - y): a rate at the upstroke's level, and Rush and Larsen's at the others.
template <class T>
T gate_coefficient(T rate, T step, int level) {
  return level == upstroke_level ? stable_rate(rate, step) : -expm1(-rate * step);
}

/// 1 - exp(-x), to within x^5 / 120 and never above 1.
HWY_INLINE Number quick_gate_coefficient(Number x) {
  const Number bounded = min(x, Number(1e4));
  const Number growth =
      bounded * (1 + bounded * (0.5 + bounded * (1 / 6.0 + bounded * (1 / 24.0))));
  return growth / (1 + growth);
}

// How far or how fast a gate moves in a step.

/// The rate with which a Runge-Kutta step can follow a gate. A gate that relaxes within the step is
/// at its steady state either way, so it is slowed to a stable rate.
template <class T>
T stable_rate(T rate, T step) {
  const T excess = rate * step * 0.4;
  const T fourth = (excess * excess) * (excess * excess);
  return rate / sqrt(sqrt(sqrt(1 + fourth * fourth)));
}

/// At the upstroke's level a rate; at the others, the part of the way to the steady state that a
/// gate covers in one step.
template <class T>
T gate_coefficient(T rate, T step, int level) {
  return level == upstroke_level ? stable_rate(rate, step) : -expm1(-rate * step);
}

// The diffusion term [mV/ms] on a line of cells.

/// Over a long step, for `count` vectors, from the voltages half-way through it.
template <int count>
HWY_INLINE void stencil_diffusion(std::span<const float> stencil, const float* voltage,
                                  std::ptrdiff_t apart, Number* terms) {
  std::array<Number, count> sums;
  ALTERNANS_UNROLL
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    sums[i] = Floats::all(stencil[0]) * load_number(voltage + i * Floats::lanes, apart);
  }
  for (std::ptrdiff_t k = 1; k < std::ssize(stencil); ++k) {
    const Floats weight = Floats::all(stencil[k]);
    ALTERNANS_UNROLL
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      const float* here = voltage + i * Floats::lanes;
      sums[i] = sums[i] + weight * (load_number(here - k, apart) + load_number(here + k, apart));
    }
  }
  ALTERNANS_UNROLL
  for (int i = 0; i < count; ++i) terms[i] = copy_of(sums[i]);
}

/// [mV] A vector of voltages after the heat kernel, whose weights go from the centre outwards.
template <std::size_t count>
HWY_INLINE Number convolve(const std::array<float, count>& weights, const float* voltage,
                           std::ptrdiff_t apart) {
  // Two sums, since each stage of a step waits for this chain.
  Number even = Floats::all(weights[0]) * load_number(voltage, apart);
  Number odd =
      Floats::all(weights[1]) * (load_number(voltage - 1, apart) + load_number(voltage + 1, apart));
  ALTERNANS_UNROLL
  for (std::size_t k = 2; k < count; ++k) {
    Number& sum = k % 2 == 0 ? even : odd;
    sum = sum + Floats::all(weights[k]) *
                    (load_number(voltage - k, apart) + load_number(voltage + k, apart));
  }
  return even + odd;
}

/// The three-point Laplacian, of voltages in memory that have a neighbour on each side.
HWY_INLINE Floats three_point_diffusion(float coupling, const float* voltage) {
  const Floats v = Floats::load(voltage);
  return coupling * ((Floats::load(voltage - 1) - v) + (Floats::load(voltage + 1) - v));
}

/// The three-point Laplacian, of a window's voltages in registers, with sealed ends.
struct SealedLine {
  Floats coupling;

  /// Of vector `v`, which lies between `before` and `after` unless it is the first or the last.
  HWY_INLINE Floats diffusion(Floats before, Floats v, Floats after, bool is_first,
                              bool is_last) const {
    const auto lane = lane_numbers().raw;
    Floats left = left_of(before, v);
    Floats right = right_of(v, after);
    if (is_first) left = hn::IfThenElse(hn::Eq(lane, Floats(0.0).raw), v.raw, left.raw);
    if (is_last) {
      right = hn::IfThenElse(hn::Eq(lane, Floats(Floats::lanes - 1).raw), v.raw, right.raw);
    }
    return coupling * (left + right - 2 * v);
  }
};

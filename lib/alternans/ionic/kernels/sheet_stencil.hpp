// The nine-point stencil of a sheet, on voltages that lie row by row in a frame.

/// Vectors of cells, and those before and after them in their row.
struct ThreeAbreast {
  Floats before;
  Floats here;
  Floats after;
};

/// What the neighbours of the `middle` give it. `weight` has each of StencilWeights. The products
/// are fused by name, so that every copy of this code rounds alike.
template <class Weights>
HWY_INLINE Floats from_neighbours(Weights weight, const ThreeAbreast& below,
                                  const ThreeAbreast& middle, const ThreeAbreast& above,
                                  Floats sum) {
  const auto add = [&](int which, Floats one, Floats other) HWY_ATTR {
    sum = hn::MulAdd(weight(which).raw, (one + other).raw, sum.raw);
  };
  add(StencilWeights::along_x, middle.before, middle.after);
  add(StencilWeights::along_y, below.here, above.here);
  add(StencilWeights::rising, below.before, above.after);
  add(StencilWeights::falling, below.after, above.before);
  return sum;
}

// It goes up a few rows of one column of vectors at a time, which loads each voltage once.
template <bool has_scaled, bool has_added>
HWY_INLINE void sweep_stencil(const StencilPass& pass) {
  constexpr std::ptrdiff_t band = 16;
  constexpr std::ptrdiff_t ahead = 32;  // [cells] at which it asks for the frames
  const auto abreast = [&](std::ptrdiff_t place) HWY_ATTR {
    const float* first = pass.in + place;
    return ThreeAbreast{Floats::load(first - 1), Floats::load(first), Floats::load(first + 1)};
  };
  const Floats scale = Floats::all(pass.scale);
  for (std::ptrdiff_t first_row = 0; first_row < pass.rows; first_row += band) {
    for (std::ptrdiff_t column = 0; column < pass.columns; column += Floats::lanes) {
      const auto scaled_weight = [&](int k, float shift) HWY_ATTR {
        return Floats(hn::MulAdd(Floats::load(pass.weights + k * pass.pitch + column).raw,
                                 Floats::all(pass.gain).raw, Floats::all(shift).raw));
      };
      std::array<Floats, StencilWeights::count> weights;
      ALTERNANS_UNROLL
      for (int k = 0; k < StencilWeights::count; ++k) {
        weights[k] = scaled_weight(k, k == StencilWeights::centre ? pass.keep : 0);
      }
      std::ptrdiff_t place = pass.place + first_row * pass.pitch + column;
      ThreeAbreast below = abreast(place - pass.pitch);
      ThreeAbreast middle = abreast(place);
      for (auto left = std::min(band, pass.rows - first_row); left > 0; --left) {
        const ThreeAbreast above = abreast(place + pass.pitch);
        Floats sum = weights[StencilWeights::centre] * middle.here;
        sum =
            from_neighbours([&](int k) HWY_ATTR { return weights[k]; }, below, middle, above, sum);
        if (has_scaled) sum = hn::MulAdd(scale.raw, Floats::load(pass.scaled + place).raw, sum.raw);
        if (has_added) sum = sum + Floats::load(pass.added + place);
        sum.store(pass.out + place);
        __builtin_prefetch(pass.in + place + ahead);
        __builtin_prefetch(pass.out + place + ahead, 1);
        if (has_scaled) __builtin_prefetch(pass.scaled + place + ahead);
        if (has_added) __builtin_prefetch(pass.added + place + ahead);
        below = {middle.before.raw, middle.here.raw, middle.after.raw};
        middle = {above.before.raw, above.here.raw, above.after.raw};
        place += pass.pitch;
      }
    }
  }
}

ALTERNANS_KERNEL void apply_stencil(const StencilPass& given) {
  const StencilPass pass = given;  // which no store can change
  if (pass.scaled == nullptr) return sweep_stencil<false, false>(pass);
  pass.added == nullptr ? sweep_stencil<true, false>(pass) : sweep_stencil<true, true>(pass);
}

/// A vector of a tile's cells, in a frame whose rows are `pitch` apart.
struct FrameVector {
  std::ptrdiff_t place;
  std::ptrdiff_t pitch;

#if HWY_TARGET == HWY_AVX3
  using Half = hn::Half<Floats::Tag>;
  HWY_INLINE Floats load(const float* frame) const {
    return hn::Combine(Floats::Tag(), hn::LoadU(Half(), frame + place + pitch),
                       hn::LoadU(Half(), frame + place));
  }
  HWY_INLINE void store(Floats value, float* frame) const {
    hn::StoreU(hn::LowerHalf(Half(), value.raw), Half(), frame + place);
    hn::StoreU(hn::UpperHalf(Half(), value.raw), Half(), frame + place + pitch);
  }
#else
  static_assert(Floats::lanes <= tile_columns);
  HWY_INLINE Floats load(const float* frame) const {
    return Floats::load(frame + place);
  }
  HWY_INLINE void store(Floats value, float* frame) const {
    value.store(frame + place);
  }
#endif

  /// Adds to `sum` what its neighbours give it. `weights` is the first of their rows.
  HWY_INLINE Floats add_neighbours(const float* frame, const float* weights, Floats sum) const {
    const auto abreast = [&](const float* first) HWY_ATTR {
      return ThreeAbreast{load(first - 1), load(first), load(first + 1)};
    };
    return from_neighbours([&](std::ptrdiff_t k)
                               HWY_ATTR { return Floats::load(weights + k * block_cells); },
                           abreast(frame - pitch), abreast(frame), abreast(frame + pitch), sum);
  }
};

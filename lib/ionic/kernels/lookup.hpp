// The functions of voltage for a vector of cells: from the tables, or else from the equations.

using FloatCurves = Curves<Floats, Cell::gates, Cell::factors>;
using FloatConstants = Cell::Constants<Floats>;

/// AVX-512 picks among 32 numbers in one instruction. The others fetch a cubic for each cell.
constexpr int place_in_table(int segment, int power) {
  return HWY_TARGET == HWY_AVX3 ? power * Tables::segments + segment : 4 * segment + power;
}

/// A vector of voltages, as segments of the tables and places within them.
class Position {
 public:
  HWY_INLINE Position(Floats v, const Tables& tables) {
    // Adding 1.5 * 2^23 rounds to a whole number, which the low bits then hold.
    const Floats origin = Floats::all(0x1.8p23F - tables.first_segment);
    const Floats rounded = v * (1 / Tables::width) + origin;
    within_ = v * (1 / Tables::width) - (rounded - origin);
    segment_ = hn::Sub(hn::BitCast(Whole(), rounded.raw), hn::Set(Whole(), 0x4B400000));
  }

  HWY_INLINE bool is_in(const Tables& tables) const {
    const auto beyond = hn::And(segment_, hn::Set(Whole(), -Tables::segments));
    return tables.shapes != nullptr && hn::AllTrue(Whole(), hn::Eq(beyond, hn::Zero(Whole())));
  }

#if HWY_TARGET == HWY_AVX3
  HWY_INLINE void prepare() {}

  HWY_INLINE Floats of(const Tables::Curve& curve) const {
    return cubic(pick(curve, 0), pick(curve, 1), pick(curve, 2), pick(curve, 3));
  }
#else
  HWY_INLINE void prepare() {
    hn::StoreU(hn::ShiftLeft<2>(segment_), Whole(), offsets_.data());
  }

  HWY_INLINE Floats of(const Tables::Curve& curve) const {
#if HWY_TARGET == HWY_AVX2
    const __m256 low01 = _mm256_unpacklo_ps(pair(curve, 0), pair(curve, 1));
    const __m256 high01 = _mm256_unpackhi_ps(pair(curve, 0), pair(curve, 1));
    const __m256 low23 = _mm256_unpacklo_ps(pair(curve, 2), pair(curve, 3));
    const __m256 high23 = _mm256_unpackhi_ps(pair(curve, 2), pair(curve, 3));
    return cubic(Floats::Raw{_mm256_shuffle_ps(low01, low23, 0x44)},
                 Floats::Raw{_mm256_shuffle_ps(low01, low23, 0xEE)},
                 Floats::Raw{_mm256_shuffle_ps(high01, high23, 0x44)},
                 Floats::Raw{_mm256_shuffle_ps(high01, high23, 0xEE)});
#else
    return cubic(pick(curve, 0), pick(curve, 1), pick(curve, 2), pick(curve, 3));
#endif
  }
#endif

 private:
  using Whole = hn::ScalableTag<std::int32_t>;

  HWY_INLINE Floats cubic(Floats c0, Floats c1, Floats c2, Floats c3) const {
    return ((c3 * within_ + c2) * within_ + c1) * within_ + c0;
  }

#if HWY_TARGET == HWY_AVX2
  /// The cubics of cells `lane` and `lane + 4`.
  HWY_INLINE __m256 pair(const Tables::Curve& curve, int lane) const {
    return _mm256_loadu2_m128(curve.coefficients + offsets_[lane + 4],
                              curve.coefficients + offsets_[lane]);
  }
#else
  HWY_INLINE Floats pick(const Tables::Curve& curve, int power) const {
    const float* first = curve.coefficients + place_in_table(0, power);
#if HWY_TARGET == HWY_AVX3
    return Floats::Raw{
        _mm512_permutex2var_ps(_mm512_load_ps(first), segment_.raw, _mm512_load_ps(first + 16))};
#else
    std::array<float, Floats::lanes> picked;
    for (int lane = 0; lane < Floats::lanes; ++lane) picked[lane] = first[offsets_[lane]];
    return Floats::load(picked.data());
#endif
  }
#endif

  Floats within_;
  hn::Vec<Whole> segment_;
#if HWY_TARGET != HWY_AVX3
  std::array<std::int32_t, Floats::lanes> offsets_;
#endif
};

/// A block's constants are stored one vector of cells after another.
template <class S>
HWY_INLINE const Cell::Constants<Pack<S>>& constants_at(const ConstantRows<S>& rows,
                                                        std::ptrdiff_t cell) {
  return reinterpret_cast<const Cell::Constants<Pack<S>>*>(
      rows.of(cell / block_cells))[cell % block_cells / Pack<S>::lanes];
}

/// For voltages beyond the tables, and for cables along which the functions differ.
HWY_NOINLINE __attribute__((flatten)) void compute_curves(Floats v, const FloatConstants& constants,
                                                          float step, Level level,
                                                          FloatCurves& curves) {
  curves = Cell::at_voltage(v, constants);
  const int wanted = level == upstroke_level ? Cell::fast_gates : Cell::gates;
  for (int g = 0; g < wanted; ++g) {
    curves.gate[g].rate = gate_pace(curves.gate[g].rate, Floats::all(step), level);
  }
}

/// The curves that a level needs, with each gate's pace in place of its rate.
template <Level level>
HWY_INLINE FloatCurves curves_at(Floats v, const Tables& tables, const FloatConstants& constants) {
  constexpr int first_gate = level == front_level ? Cell::fast_gates : 0;
  constexpr int end_gate = level == upstroke_level ? Cell::fast_gates : Cell::gates;
  constexpr int first_factor = level == front_level ? 1 : 0;
  constexpr int end_factor = level == upstroke_level ? 1 : Cell::factors;
  FloatCurves curves;
  Position position(v, tables);
  if (HWY_UNLIKELY(!position.is_in(tables))) {
    FloatCurves computed;  // apart, so that `curves` can stay in registers
    compute_curves(v, constants, tables.step[level], level, computed);
    ALTERNANS_UNROLL
    for (int g = first_gate; g < end_gate; ++g) {
      curves.gate[g] = {computed.gate[g].steady, computed.gate[g].rate};
    }
    ALTERNANS_UNROLL
    for (int k = first_factor; k < end_factor; ++k) curves.factor[k] = computed.factor[k];
    return curves;
  }
  position.prepare();
  const Tables::Curve* rates = tables.rates + std::ptrdiff_t{level} * Cell::gates;
  ALTERNANS_UNROLL
  for (int g = first_gate; g < end_gate; ++g) {
    curves.gate[g].steady = position.of(tables.shapes[g]);
    curves.gate[g].rate = g < Cell::gates - Cell::fixed_rate_gates
                              ? position.of(rates[g])
                              : Floats::all(rates[g].coefficients[0]);
  }
  ALTERNANS_UNROLL
  for (int k = first_factor; k < end_factor; ++k) {
    curves.factor[k] = position.of(tables.shapes[Cell::gates + k]);
  }
  return curves;
}

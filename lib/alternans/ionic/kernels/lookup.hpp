// The functions of voltage for a vector of cells: from the tables, or else from the equations.

using FloatCurves = Curves<Number, Cell::gates, Cell::factors>;
using Tables = VoltageTables::View;
using FloatConstants = Cell::Constants<Number>;
using PoolTerms = std::array<Number, Form::held_terms>;

constexpr int segments = Form::table_segments;
struct Curve {
  float coefficients[4 * segments];
};

HWY_INLINE const Curve* shapes_of(const Tables& tables) {
  return reinterpret_cast<const Curve*>(tables.shapes);
}
HWY_INLINE const Curve* rates_of(const Tables& tables, Level level) {
  return shapes_of(tables) + Cell::factors + (1 + std::ptrdiff_t{level}) * Cell::gates;
}

/// AVX-512 picks among 32 numbers in one instruction. The others fetch a cubic for each cell.
constexpr bool picks_in_registers = HWY_TARGET == HWY_AVX3 && segments == 32;

HWY_INLINE constexpr bool has_fixed_rate(int gate) {
  return gate >= Cell::gates - Cell::fixed_rate_gates;
}

struct Cubic {
  Floats c3, c2, c1, c0;  // in the order of their use, which spares registers

  HWY_INLINE Number operator()(Number place) const {
    const Floats x = value_of(place);
    const Floats line = c3 * x + c2;
    const Floats parabola = line * x + c1;
    return chain(parabola * x + c0, place,
                 [&]() HWY_ATTR { return (c3 * x + line) * x + parabola; });
  }
};

/// A vector of voltages, as segments of the tables and places within them.
struct Location {
  Number within;
  hn::Vec<Whole> segment;  // in the low bits

  HWY_INLINE Location(Number v, const Tables& tables) {
    constexpr float per_width = segments / VoltageTables::span;
    if constexpr (!Form::is_short) v = v - Floats::all(tables.shift);
    const Floats origin = Floats::all(rounder - tables.first_segment);
    const Floats rounded = value_of(v) * per_width + origin;
    within = v * per_width - (rounded - origin);
    segment = hn::BitCast(Whole(), rounded.raw);
  }

  HWY_INLINE bool is_shared() const {
    return hn::AllTrue(Whole(), hn::Eq(segment, hn::Set(Whole(), hn::GetLane(segment))));
  }

  /// Sets high bits in `strays` if a voltage is beyond the tables, whose cubics are then nonsense.
  HWY_INLINE void mark(hn::Vec<Whole>& strays) const {
    strays = hn::Or(strays, hn::Xor(segment, hn::BitCast(Whole(), Floats::all(rounder).raw)));
  }
};

/// Voltages that all lie in one segment, as most neighbours' do, and so need no picking. They read
/// the copy by segments, since a large cell's curves would not all stay in the first cache.
class SharedPosition {
 public:
  HWY_INLINE SharedPosition(const Location& location, const Tables& tables)
      : within_(location.within),
        first_curve_(shapes_of(tables)),
        cubics_(tables.by_segment + (hn::GetLane(location.segment) & (segments - 1)) * curves * 4) {
  }

  HWY_INLINE Number of(const Curve& curve) const {
    const float* own = cubics_ + 4 * (&curve - first_curve_);
    return Cubic{Floats::all(own[3]), Floats::all(own[2]), Floats::all(own[1]),
                 Floats::all(own[0])}(within_);
  }

 private:
  static constexpr std::ptrdiff_t curves = (1 + levels) * Cell::gates + Cell::factors;

  Number within_;
  const Curve* first_curve_;
  const float* cubics_;
};

/// Voltages in any segments.
class Position {
 public:
  HWY_INLINE Position() {}  // an implicit one would not be compiled for this instruction set
  HWY_INLINE explicit Position(const Location& location) { move_to(location); }

  HWY_INLINE void move_to(const Location& location) {
    within_ = copy_of(location.within);
    segment_ = location.segment;
    if constexpr (picks_in_registers) return;
    const auto segment = hn::And(location.segment, hn::Set(Whole(), segments - 1));
    hn::StoreU(hn::ShiftLeft<2>(segment), Whole(), offsets_.data());
  }

  HWY_INLINE Number of(const Curve& curve) const { return cubic(curve)(within_); }

  HWY_INLINE Cubic cubic(const Curve& curve) const {
#if HWY_TARGET == HWY_AVX2
    const __m256 low01 = _mm256_unpacklo_ps(pair(curve, 0), pair(curve, 1));
    const __m256 high01 = _mm256_unpackhi_ps(pair(curve, 0), pair(curve, 1));
    const __m256 low23 = _mm256_unpacklo_ps(pair(curve, 2), pair(curve, 3));
    const __m256 high23 = _mm256_unpackhi_ps(pair(curve, 2), pair(curve, 3));
    return {Floats::Raw{_mm256_shuffle_ps(high01, high23, 0xEE)},
            Floats::Raw{_mm256_shuffle_ps(high01, high23, 0x44)},
            Floats::Raw{_mm256_shuffle_ps(low01, low23, 0xEE)},
            Floats::Raw{_mm256_shuffle_ps(low01, low23, 0x44)}};
#else
    return {pick(curve, 3), pick(curve, 2), pick(curve, 1), pick(curve, 0)};
#endif
  }

 private:
#if HWY_TARGET == HWY_AVX2
  /// The cubics of cells `lane` and `lane + 4`.
  HWY_INLINE __m256 pair(const Curve& curve, int lane) const {
    return _mm256_loadu2_m128(curve.coefficients + offsets_[lane + 4],
                              curve.coefficients + offsets_[lane]);
  }
#else
  HWY_INLINE Floats pick(const Curve& curve, int power) const {
    const float* first = curve.coefficients + (picks_in_registers ? power * segments : power);
#if HWY_TARGET == HWY_AVX3
    if constexpr (!picks_in_registers) {
      return hn::GatherIndex(Floats::Tag(), first, hn::LoadU(Whole(), offsets_.data()));
    }
    return Floats::Raw{
        _mm512_permutex2var_ps(_mm512_load_ps(first), segment_.raw, _mm512_load_ps(first + 16))};
#else
    std::array<float, Floats::lanes> picked;
    for (int lane = 0; lane < Floats::lanes; ++lane) picked[lane] = first[offsets_[lane]];
    return Floats::load(picked.data());
#endif
  }
#endif

  Number within_;
  hn::Vec<Whole> segment_;
  std::array<std::int32_t, Floats::lanes> offsets_;
};

HWY_INLINE bool none_strayed(hn::Vec<Whole> strays) {
  return hn::AllTrue(Whole(),
                     hn::Eq(hn::And(strays, hn::Set(Whole(), -segments)), hn::Zero(Whole())));
}

/// A block's constants are stored one vector of cells after another.
HWY_INLINE const FloatConstants& constants_at(const ConstantRows& rows, std::size_t cell) {
  const FloatRow* block = rows.of(static_cast<std::ptrdiff_t>(cell / block_cells));
  return reinterpret_cast<const FloatConstants*>(block)[cell % block_cells / Floats::lanes];
}

/// The curves at a vector of voltages, with each gate's coefficient in place of its rate.
template <class Place>
class CurvesAt {
 public:
  /// Whether the voltage and the gates take compensated sums. The usual steps are too long for
  /// their rounding to matter.
  static constexpr bool is_compensated = false;

  template <class Where>
  HWY_INLINE CurvesAt(const Where& where, const Tables& tables, Level level)
      : position_(where),
        shapes_(shapes_of(tables)),
        rates_(rates_of(tables, level)),
        is_scale_apart_(tables.is_scale_apart) {}

  HWY_INLINE bool is_scale_apart() const { return is_scale_apart_; }
  HWY_INLINE Number steady(int gate) const { return position_.of(shapes_[gate]); }
  HWY_INLINE Number coefficient(int gate) const {
    return has_fixed_rate(gate) ? Number(Floats::all(rates_[gate].coefficients[0]))
                                : position_.of(rates_[gate]);
  }
  HWY_INLINE Number factor(int index) const { return position_.of(shapes_[Cell::gates + index]); }

 private:
  Place position_;
  const Curve* shapes_;
  const Curve* rates_;
  bool is_scale_apart_;
};

/// The same from the equations: beyond the tables, and in cables along which the curves differ.
class ComputedCurves {
 public:
  static constexpr bool is_compensated = true;

  HWY_INLINE ComputedCurves(Number v, const Tables& tables, Level level,
                            const FloatConstants& constants) {
    const Floats step = Floats::all(tables.step[level]);
    level == upstroke_level ? compute_upstroke(v, step, constants) : compute(v, step, constants);
  }

  static HWY_INLINE bool is_scale_apart() { return false; }
  HWY_INLINE Number steady(int gate) const { return curves_.gate[gate].steady; }
  HWY_INLINE Number coefficient(int gate) const { return curves_.gate[gate].rate; }
  HWY_INLINE Number factor(int index) const { return curves_.factor[index]; }

 private:
  ALTERNANS_KERNEL void compute(Number v, Floats step, const FloatConstants& constants) {
    curves_ = curves_at(v, constants);
    for (Kinetics<Number>& gate : curves_.gate)
      gate.rate = gate_coefficient<Number>(gate.rate, step, long_level);
  }

  ALTERNANS_KERNEL void compute_upstroke(Number v, Floats step, const FloatConstants& constants) {
    const FloatCurves all = Cell::at_voltage(v, constants);  // the compiler drops what is not read
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::sodium_factors; ++k) curves_.factor[k] = all.factor[k];
    ALTERNANS_UNROLL
    for (int g = 0; g < Cell::fast_gates; ++g) {
      curves_.gate[g] = {all.gate[g].steady,
                         gate_coefficient<Number>(all.gate[g].rate, step, upstroke_level)};
    }
  }

  FloatCurves curves_;
};

/// Calls `use` with the curves at `v`, from the cheapest source that holds there.
template <class Use>
HWY_INLINE void with_curves(Number v, const Tables& tables, Level level,
                            const FloatConstants& constants, Use use) {
  const Location location(v, tables);
  auto strays = hn::Zero(Whole());
  location.mark(strays);
  if (HWY_UNLIKELY(tables.shapes == nullptr || !none_strayed(strays))) {
    use(ComputedCurves(v, tables, level, constants));
  } else if (location.is_shared()) {
    use(CurvesAt<SharedPosition>(SharedPosition(location, tables), tables, level));
  } else {
    use(CurvesAt<Position>(location, tables, level));
  }
}

/// All the curves at once, from one copy of the code that finds them.
class GatheredCurves {
 public:
  static constexpr bool is_compensated = false;

  ALTERNANS_KERNEL GatheredCurves(Number v, const Tables& tables, Level level,
                                  const FloatConstants& constants) {
    with_curves(v, tables, level, constants, [&](const auto& source) HWY_ATTR {
      is_scale_apart_ = source.is_scale_apart();
      for (int k = 0; k < Cell::factors; ++k) curves_.factor[k] = source.factor(k);
      for (int g = 0; g < Cell::gates; ++g) {
        curves_.gate[g] = {source.steady(g), source.coefficient(g)};
      }
    });
  }

  HWY_INLINE bool is_scale_apart() const { return is_scale_apart_; }
  HWY_INLINE Number steady(int gate) const { return curves_.gate[gate].steady; }
  HWY_INLINE Number coefficient(int gate) const { return curves_.gate[gate].rate; }
  HWY_INLINE Number factor(int index) const { return curves_.factor[index]; }

 private:
  FloatCurves curves_;
  bool is_scale_apart_;
};

/// For steps that may be very short.
struct CompensatedCurves : GatheredCurves {
  static constexpr bool is_compensated = true;
  HWY_INLINE CompensatedCurves(Number v, const Tables& tables, Level level,
                               const FloatConstants& constants)
      : GatheredCurves(v, tables, level, constants) {}
};

/// The same as with_curves(), for a `use` that reads all of them.
template <class Use>
HWY_INLINE void with_all_curves(Number v, const Tables& tables, Level level,
                                const FloatConstants& constants, Use use) {
  if constexpr (is_large) {
    use(GatheredCurves(v, tables, level, constants));
  } else {
    with_curves(v, tables, level, constants, use);
  }
}

template <int count = Cell::factors, class Source>
HWY_INLINE std::array<Number, count> factors_of(const Source& curves) {
  std::array<Number, count> factors;
  ALTERNANS_UNROLL
  for (int k = 0; k < count; ++k) factors[k] = curves.factor(k);
  return factors;
}

HWY_INLINE std::array<Number, Cell::factors> factors_at(Number v, const Tables& tables,
                                                        const FloatConstants& constants) {
  std::array<Number, Cell::factors> factors;
  with_curves(v, tables, front_level, constants,
              [&](const auto& curves) HWY_ATTR { factors = factors_of(curves); });
  return factors;
}

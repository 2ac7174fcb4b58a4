// The ways in which one vector of a window finds its curves at one level, step after step. at()
// marks `strays` if a voltage is beyond the tables.

template <Level level>
struct ComputingLookup {
  HWY_INLINE ComputedCurves at(Number v, const Tables& tables, const FloatConstants& constants,
                               hn::Vec<Whole>& /*strays*/) const {
    return {v, tables, level, constants};
  }
};

template <Level level>
struct PickingLookup {
  HWY_INLINE CurvesAt<Position> at(Number v, const Tables& tables,
                                   const FloatConstants& /*constants*/,
                                   hn::Vec<Whole>& strays) const {
    const Location location(v, tables);
    location.mark(strays);
    return {location, tables, level};
  }
};

/// Keeps the cubics until a cell leaves its segment, which in short steps few vectors do.
template <Level level>
class HoldingLookup {
 public:
  struct HeldCurves {
    static constexpr bool is_compensated = false;
    const HoldingLookup& held;
    Number within;
    const Tables& tables;

    HWY_INLINE bool is_scale_apart() const { return tables.is_scale_apart; }
    HWY_INLINE Number steady(int gate) const { return held.steady_[gate - first_gate](within); }
    HWY_INLINE Number coefficient(int gate) const {
      const Cubic& cubic = held.coefficient_[gate - first_gate];
      return has_fixed_rate(gate) ? Number(cubic.c0) : cubic(within);
    }
    HWY_INLINE Number factor(int index) const { return held.factor_[index](within); }
  };

  // These bits are a NaN that no voltage gives, so the first call fetches.
  HWY_INLINE HoldingLookup() : segment_(hn::Set(Whole(), -1)) {}

  HWY_INLINE HeldCurves at(Number v, const Tables& tables, const FloatConstants& /*constants*/,
                           hn::Vec<Whole>& strays) {
    const Location location(v, tables);
    if (!hn::AllTrue(Whole(), hn::Eq(location.segment, segment_))) {
      segment_ = location.segment;
      location.mark(strays);
      if constexpr (is_large && !is_upstroke) {
        fetch_in_loops(location, tables);
      } else {
        fetch(Position(location), tables);
      }
    }
    return {*this, location.within, tables};
  }

 private:
  // The upstroke reads the fast gates and sodium's factors, and the other level the other gates.
  static constexpr bool is_upstroke = level == upstroke_level;
  static constexpr int first_gate = is_upstroke ? 0 : Cell::fast_gates;
  static constexpr int gates = is_upstroke ? Cell::fast_gates : Cell::gates - Cell::fast_gates;
  static constexpr int factors = is_upstroke ? Form::sodium_factors : Cell::factors;

  HWY_INLINE void fetch(const Position& position, const Tables& tables) {
    ALTERNANS_UNROLL
    for (int k = 0; k < factors; ++k)
      factor_[k] = position.cubic(shapes_of(tables)[Cell::gates + k]);
    ALTERNANS_UNROLL
    for (int k = 0; k < gates; ++k) {
      const int gate = first_gate + k;
      const Curve& rate = rates_of(tables, level)[gate];
      steady_[k] = position.cubic(shapes_of(tables)[gate]);
      if (has_fixed_rate(gate)) {
        coefficient_[k].c0 = Floats::all(rate.coefficients[0]);
      } else {
        coefficient_[k] = position.cubic(rate);
      }
    }
  }

  ALTERNANS_KERNEL void fetch_in_loops(const Location& location, const Tables& tables) {
    const Position position(location);
    for (int k = 0; k < factors; ++k)
      factor_[k] = position.cubic(shapes_of(tables)[Cell::gates + k]);
    for (int k = 0; k < gates; ++k) {
      steady_[k] = position.cubic(shapes_of(tables)[first_gate + k]);
      coefficient_[k] = position.cubic(rates_of(tables, level)[first_gate + k]);
    }
  }

  hn::Vec<Whole> segment_;
  std::array<Cubic, gates> steady_;
  std::array<Cubic, gates> coefficient_;
  std::array<Cubic, factors> factor_;
};

/// Holding pays where a vector's cubics are gathered cell by cell, at several times their use.
template <Level level>
using TableLookup = std::conditional_t<picks_in_registers || Floats::lanes == 1,
                                       PickingLookup<level>, HoldingLookup<level>>;

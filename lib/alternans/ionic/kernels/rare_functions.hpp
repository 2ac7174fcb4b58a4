// The functions that only generated cells use.

using std::acos;
using std::atan;
using std::cos;
using std::floor;
using std::sin;

HWY_INLINE double if_less(double a, double b, double yes, double no) {
  return a < b ? yes : no;
}
HWY_INLINE Number if_less(Number a, Number b, Number yes, Number no) {
  return choose(hn::Lt(value_of(a).raw, value_of(b).raw), yes, no);
}

/// `chosen` is `below` where the voltage is under that of a jump [mV], and otherwise `above`. A
/// tangent feels the jump as a steep slope within a few millivolts of it.
HWY_INLINE double across_jump(double chosen, double /*v*/, double /*jump*/, double /*below*/,
                              double /*above*/) {
  return chosen;
}
HWY_INLINE Number across_jump(Number chosen, Number v, Number jump, Number below, Number above) {
  if constexpr (planes == 1) return chosen;
  return chosen + chain(Floats(0.0), v, [&]() HWY_ATTR {
           constexpr float reach = 2;  // [mV] over which the branches are nearly straight
           const Floats at = value_of(jump);
           const Floats weight = (reach - abs(value_of(v) - at)) * (1 / (reach * reach));
           const Floats slope = weight * (value_of(above) - value_of(below));
           const auto is_felt =
               hn::And(hn::And(hn::Gt(weight.raw, Floats(0.0).raw), hn::IsFinite(slope.raw)),
                       hn::Gt(at.raw, Floats(lowest_followed_jump).raw));
           return Floats(hn::IfThenElseZero(is_felt, slope.raw));
         });
}

HWY_INLINE double at_least(double x, double least) {
  return x < least ? least : x;
}
/// NaN stays NaN.
HWY_INLINE Number at_least(Number x, Number least) {
  return if_less(x, least, least, x);
}

HWY_INLINE Number floor(Number x) {
  return Floats(hn::Floor(value_of(x).raw));
}
HWY_INLINE Number sin(Number x) {
  return chain(hn::Sin(Floats::Tag(), value_of(x).raw), x,
               [&]() HWY_ATTR { return Floats(hn::Cos(Floats::Tag(), value_of(x).raw)); });
}
HWY_INLINE Number cos(Number x) {
  return chain(hn::Cos(Floats::Tag(), value_of(x).raw), x,
               [&]() HWY_ATTR { return -Floats(hn::Sin(Floats::Tag(), value_of(x).raw)); });
}
HWY_INLINE Number atan(Number x) {
  return chain(hn::Atan(Floats::Tag(), value_of(x).raw), x,
               [&]() HWY_ATTR { return 1 / (1 + square(value_of(x))); });
}
/// Rounding may have taken `x` just past 1.
HWY_INLINE Number acos(Number x) {
  const Floats bounded = min(max(value_of(x), -1), 1);
  return chain(hn::Acos(Floats::Tag(), bounded.raw), x,
               [&]() HWY_ATTR { return -1 / sqrt(max(1 - square(bounded), 1e-7)); });
}

/// A function of the voltage and some constants that single precision would spoil.
template <class Formula, class... Constants>
HWY_INLINE double in_double(Formula formula, double v, Constants... constants) {
  return formula(v, constants...);
}
template <class Formula, class... Constants>
HWY_INLINE Number in_double(Formula formula, Number v, Constants... constants) {
  const auto in_lane = [](Number x, int lane) HWY_ATTR {
    std::array<float, Floats::lanes> all;
    value_of(x).store(all.data());
    return double{all[lane]};
  };
  const auto in_each_lane = [&](auto of_formula) HWY_ATTR {
    std::array<float, Floats::lanes> all;
    for (int lane = 0; lane < Floats::lanes; ++lane) {
      all[lane] = static_cast<float>(of_formula([&](double shift) HWY_ATTR {
        return formula(in_lane(v, lane) + shift, in_lane(constants, lane)...);
      }));
    }
    return Floats::load(all.data());
  };
  constexpr double shift = 1e-3;  // [mV]
  return chain(in_each_lane([](auto at) HWY_ATTR { return at(0); }), v, [&]() HWY_ATTR {
    return in_each_lane([](auto at) HWY_ATTR { return (at(shift) - at(-shift)) / (2 * shift); });
  });
}

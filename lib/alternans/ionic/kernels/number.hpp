// The type of all that depends on the cells' state. The kernels are compiled twice. With plain
// numbers they take a step, and with dual numbers they also carry a small change of the state
// through it (Wengert 1964, Commun. ACM 7, 463). Choices follow the value alone, so that is the
// exact derivative of the step as it was taken.
//
// In memory a tangent lies a fixed number of floats after its value, which is called `apart`.

#ifndef ALTERNANS_TANGENT

using Number = Floats;
constexpr int planes = 1;

HWY_INLINE Floats value_of(Number x) {
  return x;
}
HWY_INLINE Number load_number(const float* from, std::ptrdiff_t /*apart*/) {
  return Floats::load(from);
}
HWY_INLINE void store_number(Number x, float* to, std::ptrdiff_t /*apart*/) {
  x.store(to);
}
/// From what gives each plane.
template <class Plane>
HWY_INLINE Number number_from(Plane plane) {
  return plane(0);
}
/// A linear function of numbers.
template <class Function, class... Numbers>
HWY_INLINE Number linearly(Function function, Numbers... x) {
  return function(x...);
}
/// A function of `x`, from its `value` and what gives its derivative.
template <class Slope>
HWY_INLINE Number chain(Floats value, Number /*x*/, Slope /*slope*/) {
  return value;
}

#else

template <class T>
concept Constant = std::is_arithmetic_v<T> || std::is_same_v<T, Floats>;

struct Number {
  Floats value;
  Floats tangent;

  Number() = default;
  HWY_INLINE Number(Floats x, Floats change) : value(x.raw), tangent(change.raw) {}
  template <Constant T>
  HWY_INLINE Number(T x) : value(x), tangent(0.0) {}
};
constexpr int planes = 2;

HWY_INLINE Floats value_of(Number x) {
  return x.value;
}
HWY_INLINE Number load_number(const float* from, std::ptrdiff_t apart) {
  return {Floats::load(from), Floats::load(from + apart)};
}
HWY_INLINE void store_number(Number x, float* to, std::ptrdiff_t apart) {
  x.value.store(to);
  x.tangent.store(to + apart);
}
template <class Plane>
HWY_INLINE Number number_from(Plane plane) {
  return {plane(0), plane(1)};
}
template <class Function, class... Numbers>
HWY_INLINE Number linearly(Function function, Numbers... x) {
  return {function(x.value...), function(x.tangent...)};
}
template <class Slope>
HWY_INLINE Number chain(Floats value, Number x, Slope slope) {
  return {value, slope() * x.tangent};
}

HWY_INLINE Number operator-(Number x) {
  return {-x.value, -x.tangent};
}
HWY_INLINE Number operator+(Number a, Number b) {
  return {a.value + b.value, a.tangent + b.tangent};
}
HWY_INLINE Number operator-(Number a, Number b) {
  return {a.value - b.value, a.tangent - b.tangent};
}
HWY_INLINE Number operator*(Number a, Number b) {
  return {a.value * b.value, a.value * b.tangent + a.tangent * b.value};
}
HWY_INLINE Number operator/(Number a, Number b) {
  const Floats quotient = a.value / b.value;
  return {quotient, (a.tangent - quotient * b.tangent) / b.value};
}
HWY_INLINE Number operator+(std::same_as<Number> auto a, Constant auto b) {
  return {a.value + b, a.tangent};
}
HWY_INLINE Number operator+(Constant auto a, std::same_as<Number> auto b) {
  return b + a;
}
HWY_INLINE Number operator-(std::same_as<Number> auto a, Constant auto b) {
  return {a.value - b, a.tangent};
}
HWY_INLINE Number operator-(Constant auto a, std::same_as<Number> auto b) {
  return {a - b.value, -b.tangent};
}
HWY_INLINE Number operator*(std::same_as<Number> auto a, Constant auto b) {
  return {a.value * b, a.tangent * b};
}
HWY_INLINE Number operator*(Constant auto a, std::same_as<Number> auto b) {
  return b * a;
}

HWY_INLINE Number min(Number a, Number b) {
  return {min(a.value, b.value),
          hn::IfThenElse(hn::Lt(a.value.raw, b.value.raw), a.tangent.raw, b.tangent.raw)};
}
HWY_INLINE Number max(Number a, Number b) {
  return {max(a.value, b.value),
          hn::IfThenElse(hn::Gt(a.value.raw, b.value.raw), a.tangent.raw, b.tangent.raw)};
}
HWY_INLINE Number abs(Number x) {
  return max(x, -x);
}
HWY_INLINE Number sqrt(Number x) {
  const Floats root = sqrt(x.value);
  return {root, x.tangent / (2 * root)};
}
HWY_INLINE Number log(Number x) {
  return {log(x.value), x.tangent / x.value};
}
HWY_INLINE Number exp(Number x) {
  const Floats value = exp(x.value);
  return {value, value * x.tangent};
}
HWY_INLINE Number expm1(Number x) {
  const Floats value = expm1(x.value);
  return {value, (value + 1) * x.tangent};
}
/// The power must not depend on the state.
HWY_INLINE Number pow(Number x, Number power) {
  const Floats value = pow(x.value, power.value);
  return {value, value * power.value * x.tangent / x.value};
}
/// The rule for a quotient would cancel near 0, where the series serves.
HWY_INLINE Number x_over_expm1(Number x) {
  const Floats value = x_over_expm1(x.value);
  const Floats slope =
      hn::IfThenElse(hn::Lt(abs(x.value).raw, Floats(0.1).raw), (x.value * (1 / 6.0) - 0.5).raw,
                     (value * (1 - value - x.value) / x.value).raw);
  return {value, slope * x.tangent};
}

#endif

/// To four digits.
HWY_INLINE Number rough_reciprocal(Number x) {
  const Floats value = hn::ApproximateReciprocal(value_of(x).raw);
  return chain(value, x, [&]() HWY_ATTR { return -value * value; });
}

/// GCC would copy an element of an array in halves of vectors.
HWY_INLINE Number copy_of(const Number& x) {
  return linearly([](Floats part) HWY_ATTR { return Floats(part.raw); }, x);
}

template <class Mask>
HWY_INLINE Number choose(Mask mask, Number yes, Number no) {
  return linearly([&](Floats a, Floats b)
                      HWY_ATTR { return Floats(hn::IfThenElse(mask, a.raw, b.raw)); },
                  yes, no);
}

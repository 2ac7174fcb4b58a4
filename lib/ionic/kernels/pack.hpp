// A vector register that behaves as a number, and the functions that a cell's equations may use.
// Like all headers in this folder it is part of kernels.cpp, once for each instruction set.

namespace hn = hwy::HWY_NAMESPACE;

template <class S>
struct Pack {
  using Tag = hn::ScalableTag<S>;
  using Raw = hn::Vec<Tag>;
  static constexpr int lanes = sizeof(Raw) / sizeof(S);
  Raw raw;

  Pack() = default;
  HWY_INLINE Pack(Raw value) : raw(value) {}
  HWY_INLINE Pack(double value) : raw(hn::Set(Tag(), static_cast<S>(value))) {}
  static HWY_INLINE Pack all(S value) { return hn::Set(Tag(), value); }
  static HWY_INLINE Pack load(const S* from) { return hn::LoadU(Tag(), from); }
  HWY_INLINE void store(S* to) const { hn::StoreU(raw, Tag(), to); }
};
using Floats = Pack<float>;
using Doubles = Pack<double>;

template <class T>
concept Packed = std::is_same_v<T, Floats> || std::is_same_v<T, Doubles>;
template <class A, class B>
concept EitherPacked = Packed<A> || Packed<B>;
template <class A, class B>
using PackOf = std::conditional_t<Packed<A>, A, B>;

#define ALTERNANS_BINARY(name, operation)                           \
  template <class A, EitherPacked<A> B>                             \
  HWY_INLINE PackOf<A, B> name(A a, B b) {                          \
    return hn::operation(PackOf<A, B>(a).raw, PackOf<A, B>(b).raw); \
  }
ALTERNANS_BINARY(operator+, Add)
ALTERNANS_BINARY(operator-, Sub)
ALTERNANS_BINARY(operator*, Mul)
ALTERNANS_BINARY(operator/, Div)
ALTERNANS_BINARY(min, Min)
ALTERNANS_BINARY(max, Max)
#undef ALTERNANS_BINARY

using std::exp;
using std::expm1;
using std::log;
using std::pow;
using std::sqrt;

template <Packed T>
HWY_INLINE T operator-(T x) {
  return hn::Neg(x.raw);
}
template <Packed T>
HWY_INLINE T sqrt(T x) {
  return hn::Sqrt(x.raw);
}
template <Packed T>
HWY_INLINE T exp(T x) {
  return hn::Exp(typename T::Tag(), min(x, 80).raw);  // Highway's overflows to nonsense
}
template <Packed T>
HWY_INLINE T expm1(T x) {
  return hn::Expm1(typename T::Tag(), min(x, 80).raw);
}
template <Packed T>
HWY_INLINE T log(T x) {
  return hn::Log(typename T::Tag(), x.raw);
}
template <Packed T>
HWY_INLINE T pow(T x, T power) {
  return exp(power * log(x));
}

template <class T>
HWY_INLINE T square(T x) {
  return x * x;
}
template <class T>
HWY_INLINE T cube(T x) {
  return x * x * x;
}
template <class T>
HWY_INLINE T logistic(T x) {
  return 1 / (1 + exp(-x));
}

/// x / (exp(x) - 1). The shift takes x = 0 to its limit and is lost in rounding elsewhere.
template <class T>
HWY_INLINE T x_over_expm1(T x) {
  const T shifted = x + 1e-20;
  return shifted / expm1(shifted);
}

/// y' = alpha (1 - y) - beta y
template <class T>
HWY_INLINE Kinetics<T> from_rates(T alpha, T beta) {
  return {alpha / (alpha + beta), alpha + beta};
}

template <class Mask>
HWY_INLINE bool any(Mask mask) {
  return !hn::AllFalse(Floats::Tag(), mask);
}

/// The left neighbours of the cells in `here`, which follows `before` in the cable.
HWY_INLINE Floats left_of(Floats before, Floats here) {
#if HWY_TARGET == HWY_AVX3
  return Floats::Raw{_mm512_castsi512_ps(_mm512_alignr_epi32(
      _mm512_castps_si512(here.raw.raw), _mm512_castps_si512(before.raw.raw), 15))};
#elif HWY_TARGET == HWY_AVX2
  const Floats::Tag tag;
  return hn::CombineShiftRightLanes<3>(tag, here.raw,
                                       hn::ConcatLowerUpper(tag, here.raw, before.raw));
#else
  std::array<float, 2UL * Floats::lanes> both;
  before.store(both.data());
  here.store(both.data() + Floats::lanes);
  return Floats::load(both.data() + Floats::lanes - 1);
#endif
}

HWY_INLINE Floats right_of(Floats here, Floats after) {
#if HWY_TARGET == HWY_AVX3
  return Floats::Raw{_mm512_castsi512_ps(_mm512_alignr_epi32(
      _mm512_castps_si512(after.raw.raw), _mm512_castps_si512(here.raw.raw), 1))};
#elif HWY_TARGET == HWY_AVX2
  const Floats::Tag tag;
  return hn::CombineShiftRightLanes<1>(tag, hn::ConcatLowerUpper(tag, after.raw, here.raw),
                                       here.raw);
#else
  std::array<float, 2UL * Floats::lanes> both;
  here.store(both.data());
  after.store(both.data() + Floats::lanes);
  return Floats::load(both.data() + 1);
#endif
}

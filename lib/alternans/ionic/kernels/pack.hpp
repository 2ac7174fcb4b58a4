// A vector register that behaves as a number, and the functions that a cell's equations may use.
// Like all headers in this folder it is part of all_kernels.hpp, once for each instruction set.

namespace hn = hwy::HWY_NAMESPACE;

struct Floats {
  using Tag = hn::ScalableTag<float>;
  using Raw = hn::Vec<Tag>;
  static constexpr int lanes = sizeof(Raw) / sizeof(float);
  Raw raw;

  Floats() = default;
  HWY_INLINE Floats(Raw value) : raw(value) {}
  HWY_INLINE Floats(double value) : raw(hn::Set(Tag(), static_cast<float>(value))) {}
  static HWY_INLINE Floats all(float value) { return hn::Set(Tag(), value); }
  static HWY_INLINE Floats load(const float* from) { return hn::LoadU(Tag(), from); }
  HWY_INLINE void store(float* to) const { hn::StoreU(raw, Tag(), to); }
};

using Whole = hn::ScalableTag<std::int32_t>;

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr int vectors_in_block = block_cells / Floats::lanes;

using std::abs;
using std::exp;
using std::expm1;
using std::log;
using std::pow;
using std::sqrt;

HWY_INLINE Floats operator+(Floats a, Floats b) {
  return hn::Add(a.raw, b.raw);
}
HWY_INLINE Floats operator-(Floats a, Floats b) {
  return hn::Sub(a.raw, b.raw);
}
HWY_INLINE Floats operator*(Floats a, Floats b) {
  return hn::Mul(a.raw, b.raw);
}
HWY_INLINE Floats operator/(Floats a, Floats b) {
  return hn::Div(a.raw, b.raw);
}
HWY_INLINE Floats operator-(Floats x) {
  return hn::Neg(x.raw);
}
HWY_INLINE Floats min(Floats a, Floats b) {
  return hn::Min(a.raw, b.raw);
}
HWY_INLINE Floats max(Floats a, Floats b) {
  return hn::Max(a.raw, b.raw);
}
HWY_INLINE Floats abs(Floats x) {
  return hn::Abs(x.raw);
}
HWY_INLINE Floats sqrt(Floats x) {
  return hn::Sqrt(x.raw);
}
HWY_INLINE Floats log(Floats x) {
  return hn::Log(Floats::Tag(), x.raw);
}
// Highway's overflows to nonsense.
HWY_INLINE Floats expm1(Floats x) {
  return hn::Expm1(Floats::Tag(), min(x, 80).raw);
}

/// Adding this to a float rounds it to a whole number, which the low bits then hold.
constexpr float rounder = 0x1.8p23F;

/// `x` times 2^n, where `rounded` is n + rounder.
HWY_INLINE Floats scaled(Floats x, Floats rounded) {
  const hn::ScalableTag<std::int32_t> whole;
  return hn::BitCast(Floats::Tag(), hn::Add(hn::BitCast(whole, x.raw),
                                            hn::ShiftLeft<23>(hn::BitCast(whole, rounded.raw))));
}

/// To 2e-7, and never beyond exp(80) or below exp(-80). That spares half of Highway's work.
HWY_INLINE Floats exp(Floats x) {
  const Floats bounded = min(max(x, -80), 80);
  const Floats rounded = bounded * std::numbers::log2e + rounder;
  const Floats n = rounded - rounder;
  const Floats r = bounded - n * 0.693359375 - n * (std::numbers::ln2 - 0.693359375);
  const Floats tail = 1 / 6.0 + r * (1 / 24.0 + r * (1 / 120.0 + r * (1 / 720.0)));
  return scaled(1 + r * (1 + r * (0.5 + r * tail)), rounded);
}

/// To 1e-5 (1 + power), like the tables. Highway's exp and log would be a third of a slow step.
HWY_INLINE Floats pow(Floats x, Floats power) {
  const hn::ScalableTag<std::int32_t> whole;
  const Floats::Tag real;
  // x = 2^e (1 + m), with 1 + m within a factor of sqrt(2) from 1. Both fits are Chebyshev's.
  const auto bits = hn::BitCast(whole, x.raw);
  const auto e = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(whole, 0x3F3504F3)));
  const Floats m = Floats(hn::BitCast(real, hn::Sub(bits, hn::ShiftLeft<23>(e)))) - 1;
  // Estrin's scheme, since each step of a cell waits for this chain.
  const Floats m2 = m * m;
  const Floats log2 =
      (Floats(hn::ConvertTo(real, e)) + (-6.3080528e-06 + m * 1.44251761)) +
      m2 * ((-0.720214134 + m * 0.488225696) + m2 * (-0.393689683 + m * 0.243272778));
  const Floats y = min(max(power * log2, -120), 120);
  const Floats rounded = y + rounder;
  const Floats f = y - (rounded - rounder);
  const Floats fraction =
      (1 + f * 0.693121045) + f * f * ((0.24022349 + f * 0.0559219758) + f * f * 0.00966636852);
  return scaled(fraction, rounded);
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

HWY_INLINE auto all_lanes() {
  return hn::Eq(hn::Zero(Floats::Tag()), hn::Zero(Floats::Tag()));
}

/// A bit for each lane that is set.
template <class Mask>
HWY_INLINE unsigned bits_of(Mask mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(Floats::Tag(), mask, bytes.data());
  return bytes[0] + 256U * bytes[1];
}

/// Calls `visit` with the number of each lane that is set.
template <class Mask, class Visit>
HWY_INLINE void each_lane(Mask mask, Visit visit) {
  for (unsigned left = bits_of(mask); left != 0; left &= left - 1) visit(std::countr_zero(left));
}

/// 0, 1, 2 and so on. Highway's Iota would build them one by one at every use.
HWY_INLINE Floats lane_numbers() {
  static constexpr float numbers[block_cells] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                 8, 9, 10, 11, 12, 13, 14, 15};
  return Floats::load(numbers);
}

/// The inverse of bits_of().
HWY_INLINE auto lanes_in(unsigned bits) {
#if HWY_TARGET == HWY_AVX3
  return hn::Mask<Floats::Tag>{static_cast<__mmask16>(bits)};
#else
  const auto own_bits = hn::Shl(hn::Set(Whole(), 1), hn::ConvertTo(Whole(), lane_numbers().raw));
  return hn::RebindMask(Floats::Tag(),
                        hn::TestBit(hn::Set(Whole(), static_cast<std::int32_t>(bits)), own_bits));
#endif
}

/// Gives each lane the value of one of a block's cells.
class CellPicker {
 public:
  HWY_INLINE explicit CellPicker(const std::int32_t* cells) : cells_(hn::LoadU(Whole(), cells)) {}

  /// The block's vectors lie `apart` floats from each other.
  HWY_INLINE Floats operator()(const float* block, std::ptrdiff_t apart = Floats::lanes) const {
    const auto lanes =
        hn::IndicesFromVec(Floats::Tag(), hn::And(cells_, hn::Set(Whole(), Floats::lanes - 1)));
    Floats::Raw picked = hn::TableLookupLanes(Floats::load(block).raw, lanes);
    ALTERNANS_UNROLL
    for (int k = 1; k < vectors_in_block; ++k) {
      picked = hn::IfThenElse(
          hn::RebindMask(Floats::Tag(), hn::Lt(cells_, hn::Set(Whole(), k * Floats::lanes))),
          picked, hn::TableLookupLanes(Floats::load(block + k * apart).raw, lanes));
    }
    return picked;
  }

 private:
  hn::Vec<Whole> cells_;
};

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

#include "alternans/amplitude/kernels.hpp"

#include <algorithm>
#include <atomic>

#include "alternans/parallel/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "alternans/amplitude/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace alternans::amplitude::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, most_lanes>;
using Vector = hn::Vec<Tag>;
constexpr Tag tag;
constexpr auto lanes = static_cast<std::int64_t>(hn::MaxLanes(tag));

HWY_INLINE double sum_of_lanes(Vector values) {
  return hn::GetLane(hn::SumOfLanes(tag, values));
}

/// Indices that move each lane up by `distance`, but not from below lane 0 or above the last.
HWY_INLINE auto lanes_below(std::int64_t distance) {
  std::array<std::int64_t, lanes> from{};
  for (std::int64_t lane = 0; lane < lanes; ++lane) {
    from[lane] = std::clamp<std::int64_t>(lane - distance, 0, lanes - 1);
  }
  return hn::SetTableIndices(tag, from.data());
}

/// Calls use(i, a, sum) for each vector, where sum = I / weight + a / 2.
template <class Use>
HWY_INLINE void scan(const Recurrence& recurrence, std::int64_t count, const double* a, Use use) {
  const auto decay_over = [&](std::size_t distance) HWY_ATTR {
    return hn::IfThenZeroElse(hn::FirstN(tag, distance), hn::Set(tag, recurrence.powers[distance]));
  };
  const Vector decay1 = decay_over(1), decay2 = decay_over(2), decay4 = decay_over(4);
  const auto below1 = lanes_below(1), below2 = lanes_below(2), below4 = lanes_below(4);
  const auto last = lanes_below(-lanes);
  const Vector powers = hn::LoadU(tag, recurrence.powers.data());
  const Vector q = hn::Set(tag, recurrence.powers[1]);
  const Vector q_to_lanes = hn::Set(tag, recurrence.powers[lanes]);

  const double* carries = recurrence.carries;
  const std::int64_t block = recurrence.block;
  for (std::int64_t first = 0; first < count; first += block) {
    Vector carry = hn::Set(tag, *carries++);
    const std::int64_t end = std::min(count, first + block);
    for (std::int64_t i = first; i < end; i += lanes) {
      const Vector value = hn::Load(tag, a + i);
      Vector sum = value;
      if (lanes > 1) sum = hn::MulAdd(decay1, hn::TableLookupLanes(sum, below1), sum);
      if (lanes > 2) sum = hn::MulAdd(decay2, hn::TableLookupLanes(sum, below2), sum);
      if (lanes > 4) sum = hn::MulAdd(decay4, hn::TableLookupLanes(sum, below4), sum);
      use(i, value, hn::MulAdd(powers, carry, sum));
      carry = hn::MulAdd(q_to_lanes, carry, hn::Mul(q, hn::TableLookupLanes(sum, last)));
    }
  }
}

template <bool vary>
HWY_INLINE double maps(const Recurrence& recurrence, MapCoefficients given, std::int64_t count,
                       double* c, double* a) {
  const Vector r = hn::Set(tag, *given.r), alpha = hn::Set(tag, *given.alpha);
  const Vector beta = hn::Set(tag, *given.beta), gamma = hn::Set(tag, *given.gamma);
  const Vector weight = hn::Set(tag, recurrence.weight);
  const Vector own_weight = hn::Set(tag, 1 + recurrence.weight / 2);
  Vector size = hn::Zero(tag);
  scan(recurrence, count, a, [&](std::int64_t i, Vector a_now, Vector sum) HWY_ATTR {
    const auto local = [i](Vector uniform, const double* varying)
                           HWY_ATTR { return vary ? hn::LoadU(tag, varying + i) : uniform; };
    const Vector d = hn::MulSub(weight, sum, hn::Mul(own_weight, a_now));
    const Vector c_now = hn::Load(tag, c + i);
    const Vector c_next = hn::MulAdd(hn::MulSub(c_now, c_now, local(r, given.r)), c_now,
                                     hn::Mul(local(alpha, given.alpha), d));
    const Vector source =
        hn::MulAdd(local(beta, given.beta), d, hn::Mul(local(gamma, given.gamma), c_next));
    hn::Store(c_next, tag, c + i);
    hn::Store(source, tag, a + i);
    size = hn::Add(size, hn::Abs(c_next));
  });
  return sum_of_lanes(size);
}

double sum_blocks(const double* a, std::int64_t count, const double* weights, std::int64_t block,
                  double* totals) {
  Vector size = hn::Zero(tag);
  for (std::int64_t first = 0; first < count; first += block) {
    const std::int64_t points = std::min(block, count - first);
    Vector total = hn::Zero(tag), block_size = hn::Zero(tag);
    for (std::int64_t k = 0; k < points; k += lanes) {
      const Vector value = hn::Load(tag, a + first + k);
      total = hn::MulAdd(hn::LoadU(tag, weights + k), value, total);
      block_size = hn::Add(block_size, hn::Abs(value));
    }
    *totals++ = sum_of_lanes(total);
    size = hn::Add(size, block_size);
  }
  return sum_of_lanes(size);
}

double apply_maps(const Recurrence& recurrence, const MapCoefficients& coefficients,
                  std::int64_t count, double* c, double* a) {
  return coefficients.vary ? maps<true>(recurrence, coefficients, count, c, a)
                           : maps<false>(recurrence, coefficients, count, c, a);
}

void integrate(const Recurrence& recurrence, std::int64_t count, const double* a,
               double* integral) {
  const Vector weight = hn::Set(tag, recurrence.weight), half = hn::Set(tag, 0.5);
  scan(recurrence, count, a, [&](std::int64_t i, Vector value, Vector sum) HWY_ATTR {
    hn::Store(hn::Mul(weight, hn::NegMulAdd(half, value, sum)), tag, integral + i);
  });
}

void restrict_to_knots(const double* fine, const double* window, std::int64_t width,
                       std::int64_t stride, std::int64_t count, double* knots) {
  for (std::int64_t knot = 0; knot < count; knot += group) {
    Vector sums[group];
    HWY_UNROLL(8) for (Vector& sum : sums) sum = hn::Zero(tag);
    for (std::int64_t t = 0; t < width; t += lanes) {
      const Vector weight = hn::LoadU(tag, window + t);
      const double* from = fine + knot * stride + t;
      HWY_UNROLL(8) for (std::int64_t n = 0; n < group; ++n) {
        sums[n] = hn::MulAdd(weight, hn::LoadU(tag, from + n * stride), sums[n]);
      }
    }
    HWY_UNROLL(8) for (std::int64_t n = 0; n < group; ++n) knots[knot + n] = sum_of_lanes(sums[n]);
  }
}

void correlate(const double* taps, std::int64_t width, const double* series, std::int64_t count,
               double* sums) {
  constexpr std::int64_t vectors = correlation_overrun / most_lanes;
  for (std::int64_t m = 0; m < count; m += vectors * lanes) {
    Vector sum[vectors];
    HWY_UNROLL(4) for (std::int64_t v = 0; v < vectors; ++v) {
      sum[v] = hn::LoadU(tag, sums + m + v * lanes);
    }
    for (std::int64_t t = 0; t < width; ++t) {
      const Vector tap = hn::Set(tag, taps[t]);
      HWY_UNROLL(4) for (std::int64_t v = 0; v < vectors; ++v) {
        sum[v] = hn::MulAdd(tap, hn::LoadU(tag, series + m + t + v * lanes), sum[v]);
      }
    }
    HWY_UNROLL(4) for (std::int64_t v = 0; v < vectors; ++v) {
      hn::StoreU(sum[v], tag, sums + m + v * lanes);
    }
  }
}

void interpolate(const double* knots, const double* weights, std::int64_t order,
                 std::int64_t stride, std::int64_t cells, double* fine) {
  const std::int64_t row = in_whole_vectors(stride);
  for (std::int64_t cell = 0; cell < cells; cell += group) {
    // Backwards, so that what a cell's last vector spills into the next cell is written over.
    for (std::int64_t j = (stride - 1) / lanes * lanes; j >= 0; j -= lanes) {
      Vector sums[group];
      HWY_UNROLL(8) for (Vector& sum : sums) sum = hn::Zero(tag);
      for (std::int64_t k = 0; k < order; ++k) {
        // Keeps the compiler from passing the knots on in registers: from memory they come free.
        std::atomic_signal_fence(std::memory_order_acq_rel);
        const Vector weight = hn::LoadU(tag, weights + k * row + j);
        HWY_UNROLL(8) for (std::int64_t n = 0; n < group; ++n) {
          sums[n] = hn::MulAdd(weight, hn::Set(tag, knots[cell + n + k]), sums[n]);
        }
      }
      HWY_UNROLL(8) for (std::int64_t n = 0; n < group; ++n) {
        hn::StoreU(sums[n], tag, fine + (cell + n) * stride + j);
      }
    }
  }
}

}  // namespace

const Code* code() {
  static constexpr Code functions{.sum_blocks = sum_blocks,
                                  .apply_maps = apply_maps,
                                  .integrate = integrate,
                                  .restrict_to_knots = restrict_to_knots,
                                  .correlate = correlate,
                                  .interpolate = interpolate};
  return &functions;
}

}  // namespace alternans::amplitude::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace alternans::amplitude::kernels {

CodeVariants<Code> variants() {
  return ALTERNANS_CODE_VARIANTS(code);
}

}  // namespace alternans::amplitude::kernels
#endif

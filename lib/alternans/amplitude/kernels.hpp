#pragma once

#include <array>
#include <cstdint>

#include "alternans/parallel/instruction_sets.hpp"

/// The loops that take the time, as vector code. They work in whole vectors or
/// groups of them, so they read and write past the counts given, by as much as each one states.
/// No value depends on where in a vector it falls, except through blocks fixed in the cable.
namespace alternans::amplitude::kernels {

inline constexpr std::int64_t most_lanes = 8;
/// The knots or cells of the coarse grid that are worked on together.
inline constexpr std::int64_t group = 8;
inline constexpr std::int64_t correlation_overrun = 4 * most_lanes;

constexpr std::int64_t in_whole_vectors(std::int64_t count) {
  return (count + most_lanes - 1) / most_lanes * most_lanes;
}

/// The trapezoidal sum I_i = weight (sum_{j <= i} q^(i - j) a_j - a_i / 2 - q^i a_0 / 2).
struct Recurrence {
  std::array<double, most_lanes + 1> powers = {};  // of q, from q^0
  double weight = 0;
  std::int64_t block = most_lanes;  // points
  const double* carries = nullptr;  // for each block, what all before it add at its first point
};

/// The local parameters of the maps: one value each, or an array each if they vary.
struct MapCoefficients {
  const double* r;
  const double* alpha;
  const double* beta;
  const double* gamma;
  bool vary;
};

/// The loops for one instruction set.
struct Code {
  // These three take `count` up to whole vectors, and arrays that start on a cache line.

  /// totals[b] = sum_k weights[k] a[b block + k]. Returns the sum of |a|.
  double (*sum_blocks)(const double* a, std::int64_t count, const double* weights,
                       std::int64_t block, double* totals);
  /// Replaces c by c_next, and a by beta d + gamma c_next. Returns the sum of |c_next|.
  double (*apply_maps)(const Recurrence& recurrence, const MapCoefficients& coefficients,
                       std::int64_t count, double* c, double* a);
  void (*integrate)(const Recurrence& recurrence, std::int64_t count, const double* a,
                    double* integral);

  /// knots[n] = sum_t window[t] fine[n stride + t], for n up to whole groups. `width` is in whole
  /// vectors.
  void (*restrict_to_knots)(const double* fine, const double* window, std::int64_t width,
                            std::int64_t stride, std::int64_t count, double* knots);
  /// sums[m] += sum_t taps[t] series[m + t], for m up to `correlation_overrun` past `count`.
  void (*correlate)(const double* taps, std::int64_t width, const double* series,
                    std::int64_t count, double* sums);
  /// fine[n stride + j] = sum_k weights[k row + j] knots[n + k], for n up to whole groups. `row` is
  /// `stride` in whole vectors. One more vector of `fine` is overwritten.
  void (*interpolate)(const double* knots, const double* weights, std::int64_t order,
                      std::int64_t stride, std::int64_t cells, double* fine);
};

CodeVariants<Code> variants();

}  // namespace alternans::amplitude::kernels

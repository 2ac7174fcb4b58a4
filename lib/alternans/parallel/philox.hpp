#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string_view>

namespace alternans {

/// Philox 2x64-10 (Salmon, Moraes, Dror and Shaw, SC 2011): 128 random bits for each counter and
/// key. With a point's index as the counter, its random numbers do not depend on the ranks.
constexpr std::array<std::uint64_t, 2> philox(std::array<std::uint64_t, 2> counter,
                                              std::uint64_t key) {
  constexpr std::uint64_t multiplier = 0xD2B74407B1CE6E93;
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  for (int round = 0; round < 10; ++round, key += golden_ratio) {
    const __uint128_t product = static_cast<__uint128_t>(multiplier) * counter[0];
    counter = {static_cast<std::uint64_t>(product >> 64) ^ key ^ counter[1],
               static_cast<std::uint64_t>(product)};
  }
  return counter;
}

/// Strictly between 0 and 1.
constexpr double uniform_deviate(std::uint64_t bits) {
  return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-52;
}

/// Of mean 0 and variance 1, by Box and Muller's transform.
inline double normal_deviate(std::array<std::uint64_t, 2> bits) {
  return std::sqrt(-2 * std::log(uniform_deviate(bits[0]))) *
         std::cos(2 * std::numbers::pi * uniform_deviate(bits[1]));
}

/// One of those for each point and beat. Its key differs from that of other noise with the seed.
inline double normal_deviate_at(std::int64_t point, std::int64_t beat, std::uint64_t seed) {
  return normal_deviate(
      philox({static_cast<std::uint64_t>(point), static_cast<std::uint64_t>(beat)}, ~seed));
}

/// A counter that tells the numbers of one name from those of another.
inline std::uint64_t stream_of(std::string_view name, std::uint64_t stream = 0) {
  for (const char letter : name) stream = 257 * stream + static_cast<unsigned char>(letter);
  return stream;
}

}  // namespace alternans

#pragma once

#include <cstddef>
#include <cstdint>

/// Bounds far above real use, past which an input is refused before it can exhaust the machine.
namespace alternans::input::limits {

inline constexpr std::size_t file_bytes = std::size_t{16} << 20;
inline constexpr std::size_t nesting = 32;
inline constexpr std::size_t values = 1'000'000;  // in one file, with its aliases written out
inline constexpr std::int64_t points = 100'000'000;
inline constexpr double memory_bytes = 1e12;  // of one run, over all its ranks
inline constexpr std::int64_t beats = 1'000'000'000'000;
inline constexpr std::int64_t ramp_steps = 10'000'000;
inline constexpr std::int64_t runs = 1'000'000;
inline constexpr double values_in_all_runs = 2e8;
inline constexpr std::size_t name_bytes = 200;

}  // namespace alternans::input::limits

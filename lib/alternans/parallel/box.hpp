#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace alternans {

/// Whole numbers along x, y and z.
using Index = std::array<std::int64_t, 3>;

inline constexpr std::array<const char*, 3> axis_names = {"x", "y", "z"};

constexpr Index shifted(const Index& index, const Index& by, std::int64_t times = 1) {
  return {index[0] + times * by[0], index[1] + times * by[1], index[2] + times * by[2]};
}

/// The indices from `begin` up to `end` on each axis. They are counted along x first.
struct Box {
  Index begin = {};
  Index end = {};

  static constexpr Box of(const Index& index) { return {index, shifted(index, {1, 1, 1})}; }

  std::int64_t count(int axis) const { return std::max<std::int64_t>(end[axis] - begin[axis], 0); }
  std::int64_t size() const { return count(0) * count(1) * count(2); }
  bool holds(const Index& index) const { return within(of(index)).size() > 0; }
  /// The place of one of its own in the count, and the inverse.
  std::int64_t offset_of(const Index& index) const {
    return ((index[2] - begin[2]) * count(1) + index[1] - begin[1]) * count(0) + index[0] -
           begin[0];
  }
  Index at(std::int64_t offset) const {
    const std::int64_t row = offset / count(0);
    return shifted(begin, {offset % count(0), row % count(1), row / count(1)});
  }

  Box widened(const Index& by) const { return {shifted(begin, by, -1), shifted(end, by)}; }
  Box within(const Box& other) const {
    Box both;
    for (int axis = 0; axis < 3; ++axis) {
      both.begin[axis] = std::max(begin[axis], other.begin[axis]);
      both.end[axis] = std::min(end[axis], other.end[axis]);
    }
    return both;
  }
  /// Calls `visit` with each Index, in the order of the count.
  template <class Visit>
  void each(Visit visit) const {
    for (std::int64_t z = begin[2]; z < end[2]; ++z) {
      for (std::int64_t y = begin[1]; y < end[1]; ++y) {
        for (std::int64_t x = begin[0]; x < end[0]; ++x) visit(Index{x, y, z});
      }
    }
  }
  bool operator==(const Box&) const = default;
};

}  // namespace alternans

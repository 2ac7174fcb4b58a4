#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/parallel/grid.hpp"

namespace alternans::analysis {

/// A line between the two phases of a sheet. A closed one ends with its first vertex.
struct Contour {
  struct Vertex {
    std::array<double, 2> place;  // x and y
    std::int64_t point;           // it lies between this and the next point along the axis
    int axis;
  };
  std::vector<Vertex> vertices;
  bool is_closed = false;
};

/// By marching squares. A line ends where a phase is 0. Its vertices lie at the zeros of `c`, if
/// that changes its sign there.
std::vector<Contour> trace_contours(const Grid& grid, std::span<const std::int8_t> phases,
                                    std::span<const double> c);

}  // namespace alternans::analysis

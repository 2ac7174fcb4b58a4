#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/parallel/grid.hpp"

namespace alternans::analysis {

/// A place between the two phases, on the edge from a point to the next along an axis.
struct Vertex {
  Place place;
  std::int64_t point;
  int axis;
};

/// Cuts the grid's squares where the phase changes. The edge from a point along an axis has the
/// number 3 point + axis.
struct MarchingSquares {
  /// From one edge to another, with the positive phase on its left.
  using Segment = std::array<std::int64_t, 2>;

  const Grid& grid;
  std::span<const std::int8_t> phases;
  std::span<const double> c;

  /// Adds those of the square that the axes `u` and `v` span from the point `first`, unless one of
  /// its phases is 0.
  void add_segments(std::int64_t first, int u, int v, std::vector<Segment>& segments) const;
  /// At the zero of `c`, if that changes its sign on the edge, and otherwise in the middle.
  Vertex vertex_on(std::int64_t edge) const;
};

/// A line between the two phases. A closed one ends with its first vertex.
struct Contour {
  std::vector<Vertex> vertices;
  bool is_closed = false;
};

/// Of a grid that extends only along the axes `u` and `v`.
std::vector<Contour> trace_contours(const MarchingSquares& squares, int u, int v);

/// From a point's number to that of the next, along each axis.
inline Index strides_of(const Grid& grid) {
  return {1, grid.columns(), grid.columns() * grid.rows};
}

}  // namespace alternans::analysis

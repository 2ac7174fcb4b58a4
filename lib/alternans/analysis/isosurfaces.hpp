#pragma once

#include <array>
#include <vector>

#include "alternans/analysis/contours.hpp"

namespace alternans::analysis {

/// A connected surface between the two phases.
struct Isosurface {
  struct Triangle {
    std::array<std::size_t, 3> corners;  // anticlockwise, as seen from the positive phase
    Index cube;                          // of the grid, in which it lies
  };
  std::vector<Vertex> vertices;
  std::vector<Triangle> triangles;
  bool is_closed = true;
};

/// By marching cubes. A surface ends at the cubes of which a phase is 0.
std::vector<Isosurface> trace_isosurfaces(const MarchingSquares& squares);

}  // namespace alternans::analysis

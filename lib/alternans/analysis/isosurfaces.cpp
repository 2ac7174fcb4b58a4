#include "alternans/analysis/isosurfaces.hpp"

#include <algorithm>
#include <unordered_map>

namespace alternans::analysis {
namespace {

/// The edges that a surface crosses within one cube, in their order round it.
struct Polygon {
  std::vector<std::int64_t> edges;
  Index cube;
};

// The segments on a cube's faces join up to loops. Two cubes cut the face between them alike, so
// the surface has no holes.
void add_polygons(const MarchingSquares& squares, const Index& cube,
                  std::vector<Polygon>& polygons) {
  const std::int64_t first = squares.grid.point_at(cube);
  std::vector<MarchingSquares::Segment> segments;
  for (const bool is_far : {false, true}) {
    if (is_far) std::ranges::for_each(segments, std::ranges::reverse);  // as seen from outside
    for (int axis = 0; axis < 3; ++axis) {
      squares.add_segments(first + (is_far ? strides_of(squares.grid)[axis] : 0), (axis + 1) % 3,
                           (axis + 2) % 3, segments);
    }
  }
  while (!segments.empty()) {
    Polygon& polygon = polygons.emplace_back(Polygon{{}, cube});
    for (auto next = segments.begin(); next != segments.end();) {
      const std::int64_t edge = polygon.edges.emplace_back(next->back());
      segments.erase(next);
      next = std::ranges::find(segments, edge, [](const auto& segment) { return segment.front(); });
    }
  }
}

std::vector<Polygon> find_polygons(const MarchingSquares& squares) {
  const Grid& grid = squares.grid;
  const Index strides = strides_of(grid);
  std::vector<Polygon> polygons;
  Box{{}, shifted(grid.shape(), {-1, -1, -1})}.each([&](const Index& cube) {
    const std::int64_t first = cube[0] + cube[1] * strides[1] + cube[2] * strides[2];
    int sum = 0;
    int product = 1;
    for (const std::int64_t row :
         {Index::value_type{}, strides[1], strides[2], strides[1] + strides[2]}) {
      sum += squares.phases[first + row] + squares.phases[first + row + 1];
      product *= squares.phases[first + row] * squares.phases[first + row + 1];
    }
    if (product != 0 && std::abs(sum) < 8) add_polygons(squares, cube, polygons);
  });
  return polygons;
}

}  // namespace

std::vector<Isosurface> trace_isosurfaces(const MarchingSquares& squares) {
  const std::vector<Polygon> polygons = find_polygons(squares);
  std::unordered_multimap<std::int64_t, std::size_t> polygons_at;  // each edge
  for (std::size_t k = 0; k < polygons.size(); ++k) {
    for (const std::int64_t edge : polygons[k].edges) polygons_at.emplace(edge, k);
  }
  std::unordered_map<std::int64_t, std::size_t> vertex_at;
  std::vector<bool> is_taken(polygons.size());
  std::vector<Isosurface> surfaces;
  for (std::size_t seed = 0; seed < polygons.size(); ++seed) {
    if (is_taken[seed]) continue;
    is_taken[seed] = true;
    Isosurface& surface = surfaces.emplace_back();
    std::vector<std::size_t> members = {seed};
    const auto corner_on = [&](std::int64_t edge) {
      const auto [known, is_new] = vertex_at.try_emplace(edge, surface.vertices.size());
      if (!is_new) return known->second;
      surface.vertices.push_back(squares.vertex_on(edge));
      const auto [begin, end] = polygons_at.equal_range(edge);
      surface.is_closed = surface.is_closed && std::distance(begin, end) == 4;
      const std::ptrdiff_t earlier = std::ssize(members);
      for (auto neighbour = begin; neighbour != end; ++neighbour) {
        if (!is_taken[neighbour->second]) members.push_back(neighbour->second);
        is_taken[neighbour->second] = true;
      }
      std::sort(members.begin() + earlier, members.end());  // a hash table's order is not defined
      return known->second;
    };
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows
    for (std::size_t next = 0; next < members.size(); ++next) {
      const auto& [edges, cube] = polygons[members[next]];
      for (std::size_t k = 2; k < edges.size(); ++k) {
        surface.triangles.push_back(
            {{corner_on(edges[0]), corner_on(edges[k - 1]), corner_on(edges[k])}, cube});
      }
    }
  }
  return surfaces;
}

}  // namespace alternans::analysis

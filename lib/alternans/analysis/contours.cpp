#include "alternans/analysis/contours.hpp"

#include <algorithm>
#include <map>

namespace alternans::analysis {

void MarchingSquares::add_segments(std::int64_t first, int u, int v,
                                   std::vector<Segment>& segments) const {
  const Index strides = strides_of(grid);
  const std::array corners = {first, first + strides[u], first + strides[u] + strides[v],
                              first + strides[v]};
  const std::array edges = {3 * first + u, 3 * corners[1] + v, 3 * corners[3] + u, 3 * first + v};
  std::array<std::size_t, 4> crossed{};
  std::size_t count = 0;
  double sum = 0;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    if (phases[corners[k]] == 0) return;
    if (phases[corners[k]] != phases[corners[(k + 1) % 4]]) crossed[count++] = k;
    sum += c[corners[k]];
  }
  // At a saddle, the corners that have the middle's phase are joined.
  if (count == 4 && sum * phases[first] < 0) {
    std::rotate(crossed.begin(), crossed.begin() + 1, crossed.end());
  }
  for (std::size_t k = 0; k < count; ++k) {
    if (phases[corners[crossed[k]]] < 0) continue;
    segments.push_back({edges[crossed[k]], edges[crossed[k ^ 1U]]});
  }
}

Vertex MarchingSquares::vertex_on(std::int64_t edge) const {
  const std::int64_t point = edge / 3;
  const int axis = static_cast<int>(edge % 3);
  const double here = c[point];
  const double next = c[point + strides_of(grid)[axis]];
  Vertex vertex{grid.position(point), point, axis};
  vertex.place[axis] += grid.dx * ((here > 0) != (next > 0) ? here / (here - next) : 0.5);
  return vertex;
}

std::vector<Contour> trace_contours(const MarchingSquares& squares, int u, int v) {
  std::vector<MarchingSquares::Segment> segments;
  Box firsts = squares.grid.box();
  for (const int axis : {u, v}) --firsts.end[axis];
  firsts.each([&](const Index& first) {
    squares.add_segments(squares.grid.point_at(first), u, v, segments);
  });
  std::map<std::int64_t, std::vector<std::int64_t>> links;  // from each edge to the next ones
  for (const auto [from, to] : segments) {
    links[from].push_back(to);
    links[to].push_back(from);
  }
  std::vector<Contour> contours;
  for (const bool is_closed : {false, true}) {  // an open line must start at one of its ends
    for (const auto& [start, ways] : links) {
      if (ways.size() != (is_closed ? 2 : 1)) continue;
      Contour& contour = contours.emplace_back(Contour{{squares.vertex_on(start)}, is_closed});
      for (std::int64_t edge = start; !links.at(edge).empty();) {
        const std::int64_t next = links.at(edge).back();
        links.at(edge).pop_back();
        std::erase(links.at(next), edge);
        contour.vertices.push_back(squares.vertex_on(next));
        edge = next;
      }
    }
  }
  return contours;
}

}  // namespace alternans::analysis

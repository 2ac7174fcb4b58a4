#include "alternans/analysis/contours.hpp"

#include <algorithm>
#include <map>

namespace alternans::analysis {
namespace {

/// For each side of a square that a line crosses, those that it goes on to. The side from a point
/// along an axis has the number 2 point + axis.
using Links = std::map<std::int64_t, std::vector<std::int64_t>>;

Links link_sides(const Grid& grid, std::span<const std::int8_t> phases, std::span<const double> c) {
  const std::int64_t columns = grid.columns();
  Links links;
  Patch{0, columns - 1, 0, grid.rows - 1}.each([&](auto column, auto row) {
    const std::int64_t first = row * columns + column;
    const std::array corners = {first, first + 1, first + columns + 1, first + columns};
    const std::array sides = {2 * first, 2 * corners[1] + 1, 2 * corners[3], 2 * first + 1};
    std::array<std::int64_t, 4> crossed{};
    std::size_t count = 0;
    double sum = 0;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      if (phases[corners[k]] == 0) return;
      if (phases[corners[k]] != phases[corners[(k + 1) % 4]]) crossed[count++] = sides[k];
      sum += c[corners[k]];
    }
    // At a saddle, the corners that have the middle's phase are joined.
    if (count == 4 && sum * phases[first] < 0) {
      std::rotate(crossed.begin(), crossed.begin() + 1, crossed.end());
    }
    for (std::size_t k = 0; k < count; ++k) links[crossed[k]].push_back(crossed[k ^ 1U]);
  });
  return links;
}

Contour::Vertex vertex_on(std::int64_t side, const Grid& grid, std::span<const double> c) {
  const std::int64_t point = side / 2;
  const int axis = static_cast<int>(side % 2);
  const double here = c[point];
  const double next = c[point + (axis == 0 ? 1 : grid.columns())];
  Contour::Vertex vertex{{grid.x(point), grid.y(point)}, point, axis};
  vertex.place[axis] += grid.dx * ((here > 0) != (next > 0) ? here / (here - next) : 0.5);
  return vertex;
}

}  // namespace

std::vector<Contour> trace_contours(const Grid& grid, std::span<const std::int8_t> phases,
                                    std::span<const double> c) {
  Links links = link_sides(grid, phases, c);
  std::vector<Contour> contours;
  for (const bool is_closed : {false, true}) {  // an open line must start at one of its ends
    for (const auto& [start, ways] : links) {
      if (ways.size() != (is_closed ? 2 : 1)) continue;
      Contour& contour = contours.emplace_back(Contour{{vertex_on(start, grid, c)}, is_closed});
      for (std::int64_t side = start; !links.at(side).empty();) {
        const std::int64_t next = links.at(side).back();
        links.at(side).pop_back();
        std::erase(links.at(next), side);
        contour.vertices.push_back(vertex_on(next, grid, c));
        side = next;
      }
    }
  }
  return contours;
}

}  // namespace alternans::analysis

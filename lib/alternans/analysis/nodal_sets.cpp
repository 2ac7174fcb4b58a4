#include "alternans/analysis/nodal_sets.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "alternans/analysis/isosurfaces.hpp"
#include "alternans/analysis/median.hpp"
#include "alternans/analysis/phase_map.hpp"
#include "alternans/analysis/transects.hpp"

namespace alternans::analysis {
namespace {

// A jump follows the grid's steps, which would add up to 8% to its size. So a line is measured by
// chords, and a surface by the vector areas of patches, which span up to this many steps.
constexpr std::ptrdiff_t longest_chord = 6;

/// The size and place of a node.
struct Course {
  Node node;
  std::vector<Vertex> vertices;
  std::vector<double> cosines;  // at each vertex, between its axis and the normal
};

Place difference(const Place& to, const Place& from) {
  return {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
}

double norm(const Place& vector) {
  return std::hypot(std::hypot(vector[0], vector[1]), vector[2]);
}

std::vector<double> distances_from(const Region& site, const std::vector<Vertex>& vertices) {
  std::vector<double> distances(vertices.size());
  std::ranges::transform(vertices, distances.begin(),
                         [&](const Vertex& vertex) { return site.distance_to(vertex.place); });
  return distances;
}

Course measure_point(double position, int axis, const Region& site) {
  Vertex vertex{{}, 0, axis};
  vertex.place[axis] = position;
  const double distance = site.distance_to(vertex.place);
  return {{.x = distance, .nearest = distance, .weight = 1}, {vertex}, {1.0}};
}

Course measure_line(const Contour& contour, const Region& site) {
  constexpr std::ptrdiff_t fewest_chords = 12;
  const std::vector<Vertex>& vertices = contour.vertices;
  const std::ptrdiff_t last = std::ssize(vertices) - 1;
  const auto stride = std::clamp<std::ptrdiff_t>((last + 1) / fewest_chords, 1, longest_chord);
  const auto chord = [&](std::ptrdiff_t from, std::ptrdiff_t to) {
    return difference(vertices[std::min(to, last)].place,
                      vertices[std::max<std::ptrdiff_t>(from, 0)].place);
  };
  const std::vector<double> distances = distances_from(site, vertices);
  Course line{
      {.nearest = std::ranges::min(distances), .is_closed = contour.is_closed}, vertices, {}};
  double path = 0;
  double moment = 0;
  for (std::ptrdiff_t k = 0; k <= last; ++k) {
    Place tangent = chord(k - stride, k + stride);
    const double length = norm(tangent);
    tangent[vertices[k].axis] = 0;
    line.cosines.push_back(norm(tangent) / length);
    if (k == last) break;
    const double piece = norm(chord(k, k + 1));
    path += piece;
    moment += piece * (distances[k] + distances[k + 1]) / 2;
    if (k % stride == 0) line.node.weight += norm(chord(k, k + stride));
  }
  line.node.x = path > 0 ? moment / path : line.node.nearest;
  return line;
}

/// [cubes] A patch must be small beside the surface, and must not hold both sides of a fold, which
/// are at least half a coupling length apart.
std::int64_t patch_size(const Isosurface& surface, double steps_in_coupling_length) {
  constexpr std::int64_t fewest_patches = 8;  // along the longest side
  std::int64_t span = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [least, most] = std::ranges::minmax(
        surface.triangles, {}, [&](const auto& triangle) { return triangle.cube[axis]; });
    span = std::max(span, most.cube[axis] - least.cube[axis] + 1);
  }
  const auto fold = static_cast<std::int64_t>(steps_in_coupling_length / 2);
  return std::clamp<std::int64_t>(std::min(span / fewest_patches, fold), 1, longest_chord);
}

Course measure_surface(const Isosurface& surface, std::int64_t patch, const Region& site) {
  const std::vector<Vertex>& vertices = surface.vertices;
  const std::vector<double> distances = distances_from(site, vertices);
  std::map<Index, Place> vector_areas;  // of each patch
  std::vector<const Place*> normals(vertices.size());
  double total = 0;
  double moment = 0;
  for (const auto& [corners, cube] : surface.triangles) {
    const Place u = difference(vertices[corners[1]].place, vertices[corners[0]].place);
    const Place v = difference(vertices[corners[2]].place, vertices[corners[0]].place);
    const Place area = {(u[1] * v[2] - u[2] * v[1]) / 2, (u[2] * v[0] - u[0] * v[2]) / 2,
                        (u[0] * v[1] - u[1] * v[0]) / 2};
    const double piece = norm(area);
    total += piece;
    Place& sum = vector_areas[{cube[0] / patch, cube[1] / patch, cube[2] / patch}];
    for (int k = 0; k < 3; ++k) {
      sum[k] += area[k];
      moment += piece * distances[corners[k]] / 3;
      normals[corners[k]] = &sum;
    }
  }
  Course found{
      {.nearest = std::ranges::min(distances), .is_closed = surface.is_closed}, vertices, {}};
  found.node.x = total > 0 ? moment / total : found.node.nearest;
  for (const auto& [place, area] : vector_areas) found.node.weight += norm(area);
  for (std::size_t k = 0; k < vertices.size(); ++k) {
    found.cosines.push_back(std::abs((*normals[k])[vertices[k].axis]) / norm(*normals[k]));
  }
  return found;
}

// Each crossing counts for as much as its axis is normal to the node.
void measure_profile(Course& course, const Region& site, Transects& transects) {
  double judged = 0;
  double sharp = 0;
  std::array<double, 2> sides = {0, 0};
  std::vector<double> reversal_lengths;
  for (std::size_t k = 0; k < course.vertices.size(); ++k) {
    const Vertex& vertex = course.vertices[k];
    const double cosine = course.cosines[k];
    const auto reversal = cosine >= 0.5 ? transects.at(vertex) : std::nullopt;
    if (!reversal) continue;
    judged += cosine;
    reversal_lengths.push_back(cosine * reversal->length);
    if (!reversal->shape.is_sharp) continue;
    sharp += cosine;
    const bool leads_away = vertex.place[vertex.axis] >= site.corner()[vertex.axis];
    sides[0] += cosine * (leads_away ? reversal->shape.c_minus : -reversal->shape.c_plus);
    sides[1] += cosine * (leads_away ? reversal->shape.c_plus : -reversal->shape.c_minus);
  }
  Node& node = course.node;
  node.reversal_length = median(reversal_lengths);
  node.jump_share = judged > 0 ? sharp / judged : 0;
  node.jumps = node.jump_share > 0.5;
  if (!node.jumps) return;
  node.c_minus = sides[0] / sharp;
  node.c_plus = sides[1] / sharp;
  node.asymmetry = asymmetry(node.c_minus, node.c_plus, undefined);
}

}  // namespace

NodalSets find_nodal_sets(const Grid& grid, std::span<const double> c, double c_max,
                          const PatternScales& scales, const Region& site) {
  std::vector<int> long_axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.shape()[axis] > 1) long_axes.push_back(axis);
  }
  Transects transects(grid, c, c_max, scales);
  NodalSets found;
  const auto add = [&](Course course) {
    measure_profile(course, site, transects);
    Node& node = found.nodes.emplace_back(course.node);
    node.size = std::ssize(long_axes) == grid.axes ? node.weight : 0;
    if (grid.is_slab()) return;
    for (const Vertex& at : course.vertices) node.vertices.push_back({at.place[0], at.place[1]});
  };
  if (long_axes.size() == 1) {
    for (const Transects::Reversal& reversal : transects.through(0, long_axes[0])) {
      found.islands += reversal.area.crossings / 2;
      if (reversal.area.reverses()) add(measure_point(reversal.area.x, long_axes[0], site));
    }
  } else if (long_axes.size() > 1) {
    const PhaseMap map = map_phases(grid, c, scales);
    found.islands = map.islands;
    const MarchingSquares squares{grid, map.phases, c};
    if (long_axes.size() == 2) {
      for (const Contour& contour : trace_contours(squares, long_axes[0], long_axes[1])) {
        add(measure_line(contour, site));
      }
    } else {
      for (const Isosurface& surface : trace_isosurfaces(squares)) {
        add(measure_surface(surface, patch_size(surface, scales.coupling_length / grid.dx), site));
      }
    }
  }
  std::ranges::stable_sort(found.nodes, {}, &Node::x);
  return found;
}

}  // namespace alternans::analysis

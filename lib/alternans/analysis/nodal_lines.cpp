#include "alternans/analysis/nodal_lines.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "alternans/analysis/contours.hpp"
#include "alternans/analysis/median.hpp"
#include "alternans/analysis/node_shape.hpp"
#include "alternans/analysis/phase_map.hpp"

namespace alternans::analysis {
namespace {

using Vertex = Contour::Vertex;

/// Each row and each column of a sheet is analysed as a cable is, once a line crosses it.
class Transects {
 public:
  struct Reversal {
    NodalArea area;
    NodeShape shape;
  };

  Transects(const Grid& grid, std::span<const double> c, double c_max, const PatternScales& scales)
      : grid_(grid), c_(c), c_max_(c_max), scales_(scales) {}

  double dx() const { return grid_.dx; }
  /// The node that lies at a vertex, along that vertex's axis.
  std::optional<Reversal> at(const Vertex& vertex) {
    const std::int64_t row = grid_.row_of(vertex.point);
    const std::int64_t first =
        vertex.axis == 0 ? row * grid_.columns() : vertex.point % grid_.columns();
    const auto [known, is_new] = known_.try_emplace({vertex.axis, first});
    if (is_new) known->second = analyse(first, vertex.axis);
    const double place = vertex.place[vertex.axis];
    for (const Reversal& reversal : known->second) {
      const NodalArea& area = reversal.area;
      if (place < area.first.x - grid_.dx || place > area.last.x + grid_.dx) continue;
      return area.reverses() ? std::optional(reversal) : std::nullopt;
    }
    return {};
  }

 private:
  std::vector<Reversal> analyse(std::int64_t first, int axis) const {
    const Cable cable(Communicator::self(), {axis == 0 ? grid_.columns() : grid_.rows, grid_.dx});
    std::vector<double> values(cable.local_points());
    for (std::int64_t k = 0; k < std::ssize(values); ++k) {
      values[k] = c_[first + k * (axis == 0 ? 1 : grid_.columns())];
    }
    const std::vector<NodalArea> areas = find_sign_changes(cable, values, scales_).areas;
    const auto shapes = find_shapes(cable, values, areas, c_max_, scales_.coupling_length);
    std::vector<Reversal> reversals(areas.size());
    for (std::size_t k = 0; k < areas.size(); ++k) reversals[k] = {areas[k], shapes[k]};
    return reversals;
  }

  const Grid& grid_;
  std::span<const double> c_;
  double c_max_;
  const PatternScales& scales_;
  std::map<std::pair<int, std::int64_t>, std::vector<Reversal>> known_;
};

double distance_between(const Vertex& one, const Vertex& other) {
  return std::hypot(one.place[0] - other.place[0], one.place[1] - other.place[1]);
}

double distance_from(const Region& site, const Vertex& vertex) {
  return site.distance_to({vertex.place[0], vertex.place[1]});
}

// A jump follows the grid's steps, which would add up to 8% to its length. So the length is that of
// chords, each of which spans `stride` vertices.
void measure_course(const std::vector<Vertex>& vertices, std::ptrdiff_t stride, const Region& site,
                    Node& line) {
  const std::ptrdiff_t last = std::ssize(vertices) - 1;
  double path = 0;
  double moment = 0;
  line.length = 0;
  line.nearest = distance_from(site, vertices.front());
  for (std::ptrdiff_t k = 0; k < last; ++k) {
    const double piece = distance_between(vertices[k], vertices[k + 1]);
    path += piece;
    moment += piece * (distance_from(site, vertices[k]) + distance_from(site, vertices[k + 1])) / 2;
    line.nearest = std::min(line.nearest, distance_from(site, vertices[k + 1]));
    if (k % stride > 0) continue;
    line.length += distance_between(vertices[k], vertices[std::min(k + stride, last)]);
  }
  line.x = path > 0 ? moment / path : line.nearest;
}

// Each crossing counts for as much as its axis is normal to the line.
void measure_profile(const std::vector<Vertex>& vertices, std::ptrdiff_t stride, const Region& site,
                     Transects& transects, double c_max, Node& line) {
  double judged = 0;
  double sharp = 0;
  std::array<double, 2> sides = {0, 0};
  std::vector<double> reversal_lengths;
  for (std::ptrdiff_t k = 0; k < std::ssize(vertices); ++k) {
    const Vertex& vertex = vertices[k];
    const Vertex& before = vertices[std::max<std::ptrdiff_t>(k - stride, 0)];
    const Vertex& after = vertices[std::min(k + stride, std::ssize(vertices) - 1)];
    const double normal = std::abs(after.place[1 - vertex.axis] - before.place[1 - vertex.axis]) /
                          distance_between(before, after);
    const auto reversal = normal >= 0.5 ? transects.at(vertex) : std::nullopt;
    if (!reversal) continue;
    judged += normal;
    reversal_lengths.push_back(normal * reversal_length(reversal->area, transects.dx(), c_max));
    if (!reversal->shape.is_sharp) continue;
    sharp += normal;
    const bool leads_away = vertex.place[vertex.axis] >= (vertex.axis == 0 ? site.x : site.y).from;
    sides[0] += normal * (leads_away ? reversal->shape.c_minus : -reversal->shape.c_plus);
    sides[1] += normal * (leads_away ? reversal->shape.c_plus : -reversal->shape.c_minus);
  }
  line.reversal_length = median(reversal_lengths);
  line.jump_share = judged > 0 ? sharp / judged : 0;
  line.jumps = line.jump_share > 0.5;
  if (!line.jumps) return;
  line.c_minus = sides[0] / sharp;
  line.c_plus = sides[1] / sharp;
  line.asymmetry = asymmetry(line.c_minus, line.c_plus, undefined);
}

}  // namespace

NodalLines find_nodal_lines(const Grid& grid, std::span<const double> c, double c_max,
                            const PatternScales& scales, const Region& site) {
  constexpr std::ptrdiff_t longest_chord = 6;  // [vertices]
  constexpr std::ptrdiff_t fewest_chords = 12;
  const PhaseMap map = map_phases(grid, c, scales);
  Transects transects(grid, c, c_max, scales);
  NodalLines found{{}, map.islands};
  for (const Contour& contour : trace_contours(grid, map.phases, c)) {
    const std::ptrdiff_t stride =
        std::clamp<std::ptrdiff_t>(std::ssize(contour.vertices) / fewest_chords, 1, longest_chord);
    Node& line = found.lines.emplace_back();
    line.is_closed = contour.is_closed;
    for (const Vertex& vertex : contour.vertices) line.vertices.push_back(vertex.place);
    measure_course(contour.vertices, stride, site, line);
    measure_profile(contour.vertices, stride, site, transects, c_max, line);
  }
  std::ranges::stable_sort(found.lines, {}, &Node::x);
  return found;
}

}  // namespace alternans::analysis

#include "alternans/analysis/nodal_areas.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::analysis {
namespace {

/// The end of the run of points from `i` on for which `holds`.
template <class Predicate>
std::size_t end_of_run(std::span<const double> c, std::size_t i, Predicate holds) {
  constexpr std::size_t chunk = 8;  // tested without a branch for each point
  for (; i + chunk <= c.size(); i += chunk) {
    bool all = true;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < chunk; ++k) all &= holds(c[i + k]);
    if (!all) break;
  }
  while (i < c.size() && holds(c[i])) ++i;
  return i;
}

/// For each run of one sign, or of NaN, on this rank: its first point and value, then its last.
std::vector<double> ends_of_runs(const Domain& cable, std::span<const double> c, double noise) {
  std::vector<double> ends;
  for (std::size_t i = 0; i < c.size();) {
    if (std::abs(c[i]) <= noise) {
      ++i;
      continue;
    }
    const std::size_t end = std::isnan(c[i])
                                ? end_of_run(c, i, [](double v) { return std::isnan(v); })
                            : c[i] > 0 ? end_of_run(c, i, [=](double v) { return v > noise; })
                                       : end_of_run(c, i, [=](double v) { return v < -noise; });
    for (const std::size_t point : {i, end - 1}) {
      ends.insert(ends.end(), {static_cast<double>(cable.box().begin[0] + point), c[point]});
    }
    i = end;
  }
  return ends;
}

}  // namespace

bool SignChanges::has_gap_within(double from, double to) const {
  const auto gap = std::ranges::upper_bound(gaps, from, {}, &Gap::to);
  return gap != gaps.end() && gap->from < to;
}

SignChanges find_sign_changes(const Domain& cable, std::span<const double> c,
                              const PatternScales& scales) {
  const std::vector<double> ends = cable.ranks().concatenate(ends_of_runs(cable, c, scales.noise));
  const Grid& grid = cable.grid();
  SignChanges found;
  for (std::size_t run = 0; run < ends.size(); run += 4) {
    if (!std::isnan(ends[run + 1])) continue;
    found.gaps.push_back({grid.x(static_cast<std::int64_t>(ends[run]) - 1),
                          grid.x(static_cast<std::int64_t>(ends[run + 2]) + 1)});
  }
  std::vector<NodalArea>& areas = found.areas;
  for (std::size_t next = 4; next < ends.size(); next += 4) {
    const double left = ends[next - 1], right = ends[next + 1];
    if (std::isnan(left) || std::isnan(right) || (left > 0) == (right > 0)) continue;
    Crossing crossing{static_cast<std::int64_t>(ends[next - 2]),
                      static_cast<std::int64_t>(ends[next])};
    const double width = grid.x(crossing.after - crossing.before);
    crossing.x = grid.x(crossing.before) + width * (left / (left - right));
    crossing.step = right - left;

    if (areas.empty() || crossing.x - areas.back().last.x >= scales.coupling_length / 2 ||
        found.has_gap_within(areas.back().last.x, crossing.x)) {
      areas.push_back({crossing, crossing, 1, crossing.x});
      continue;
    }
    NodalArea& area = areas.back();
    area.last = crossing;
    ++area.crossings;
    area.x += area.reverses() ? crossing.x : -crossing.x;
  }
  return found;
}

}  // namespace alternans::analysis

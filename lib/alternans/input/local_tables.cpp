#include "alternans/input/local_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/input/number_text.hpp"

namespace alternans::input {
namespace {

/// Linear between the positions around `place`, along `axis` and those before it. `line` counts the
/// table's entries along the later axes.
double interpolate(const Profile& table, const Place& place, double slack, int axis = 2,
                   std::size_t line = 0) {
  if (axis < 0) return table.values[line];
  const auto value_at = [&](std::size_t index) {
    return interpolate(table, place, slack, axis - 1, line * table.count(axis) + index);
  };
  const std::vector<double>& positions = table.positions[axis];
  const auto right = static_cast<std::size_t>(
      std::ranges::lower_bound(positions, place[axis] - slack) - positions.begin());
  if (right == 0) return value_at(0);
  if (right == positions.size()) return value_at(right - 1);
  if (positions[right] <= place[axis] + slack) return value_at(right);
  return std::lerp(
      value_at(right - 1), value_at(right),
      (place[axis] - positions[right - 1]) / (positions[right] - positions[right - 1]));
}

void require_cover(const std::vector<double>& positions, int axis, const Grid& grid,
                   const Value& file) {
  if (positions.empty()) return;
  if (axis >= grid.axes) {
    file.refuse(fmt::format("{} varies in {}, which a {} lacks. Remove that column.", file.shown(),
                            axis_names[axis], grid.section()));
  }
  const double length = grid.lengths()[axis];
  if (positions.front() <= grid.dx / 2 && positions.back() >= length - grid.dx / 2) return;
  file.refuse(fmt::format(
      "{0} has {1} from {2} to {3}, and the {4} from 0 to {5}. Add rows that cover the whole {4}.",
      file.shown(), axis_names[axis], positions.front(), positions.back(), grid.section(),
      tidy(length)));
}

}  // namespace

std::function<double(std::int64_t, const Place&)> interpolate_table(
    const std::shared_ptr<const Tables::Column>& column, const Grid& grid, const Value& file) {
  const Profile& profile = column->profile;
  if (std::ranges::all_of(profile.positions, [](const auto& along) { return along.empty(); })) {
    constexpr std::array headings = {"a column of positions 'x'",
                                     "columns of positions 'x' and 'y'",
                                     "columns of positions 'x', 'y' and 'z'"};
    if (std::ssize(profile.values) != grid.points) {
      file.refuse(fmt::format(
          "{} has {} values, and the {} {} points. Give one for each point, or head {} to "
          "interpolate in.",
          file.shown(), profile.values.size(), grid.section(), grid.points,
          headings[grid.axes - 1]));
    }
    return [column](std::int64_t point, const Place&) {
      return column->profile.values.at(static_cast<std::size_t>(point));
    };
  }
  for (int axis = 0; axis < 3; ++axis) require_cover(profile.positions[axis], axis, grid, file);
  return [column, grid](std::int64_t, const Place& place) {
    return interpolate(column->profile, place, 1e-9 * grid.dx);
  };
}

}  // namespace alternans::input

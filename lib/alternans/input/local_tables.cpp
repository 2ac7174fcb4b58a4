#include "alternans/input/local_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/input/number_text.hpp"

namespace alternans::input {
namespace {

/// The straight line between the `value_at` the two positions around `place`. With no positions,
/// there is only one value.
template <class ValueAt>
double between(const std::vector<double>& positions, double place, double slack, ValueAt value_at) {
  const auto right = static_cast<std::size_t>(std::ranges::lower_bound(positions, place - slack) -
                                              positions.begin());
  if (right == 0) return value_at(0);
  if (right == positions.size()) return value_at(right - 1);
  if (positions[right] <= place + slack) return value_at(right);
  return std::lerp(value_at(right - 1), value_at(right),
                   (place - positions[right - 1]) / (positions[right] - positions[right - 1]));
}

void require_cover(const std::vector<double>& positions, const char* axis, double length,
                   const Grid& grid, const Value& file) {
  if (positions.empty()) return;
  if (positions.front() <= grid.dx / 2 && positions.back() >= length - grid.dx / 2) return;
  file.refuse(fmt::format(
      "{0} has {1} from {2} to {3}, and the {4} from 0 to {5}. Add rows that cover the whole {4}.",
      file.shown(), axis, positions.front(), positions.back(), grid.section(), tidy(length)));
}

}  // namespace

std::function<double(std::int64_t, double)> interpolate_table(
    const std::shared_ptr<const Tables::Column>& column, const Grid& grid, const Value& file) {
  const Profile& profile = column->profile;
  if (grid.is_cable() && !profile.y.empty()) {
    file.refuse(file.shown() + " varies in y, which needs a sheet. Give it only x.");
  }
  if (profile.x.empty() && profile.y.empty()) {
    if (std::ssize(profile.values) != grid.points) {
      file.refuse(fmt::format(
          "{} has {} values, and the {} {} points. Give one for each point, or head {} to "
          "interpolate in.",
          file.shown(), profile.values.size(), grid.section(), grid.points,
          !grid.is_cable() ? "columns of positions 'x' and 'y'" : "a column of positions 'x'"));
    }
    return [column](std::int64_t point, double) {
      return column->profile.values.at(static_cast<std::size_t>(point));
    };
  }
  require_cover(profile.x, "x", grid.length(), grid, file);
  require_cover(profile.y, "y", grid.height(), grid, file);
  return [column, grid, slack = 1e-9 * grid.dx](std::int64_t point, double x) {
    const Profile& table = column->profile;
    const std::size_t columns = std::max<std::size_t>(table.x.size(), 1);
    return between(table.y, grid.y(point), slack, [&](std::size_t row) {
      return between(table.x, x, slack,
                     [&](std::size_t index) { return table.values[row * columns + index]; });
    });
  };
}

}  // namespace alternans::input

#include "alternans/ionic/band/band_store.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "alternans/ionic/steppers/carried_fields.hpp"

namespace alternans::ionic {

BandStore::BandStore(const Geometry& geometry, const CellLayout& layout)
    : geometry_(geometry), rows_(fine_rows_of(layout)) {}

std::span<float> BandStore::add(std::int64_t point) {
  return cells_
      .try_emplace(point, rows_.size() * points_in_cell(), std::numeric_limits<float>::quiet_NaN())
      .first->second;
}

std::span<const float> BandStore::find(std::int64_t point) const {
  const auto found = cells_.find(point);
  return found == cells_.end() ? std::span<const float>() : found->second;
}

void BandStore::subdivide(const Index& parts) {
  const Box old = {{}, std::exchange(parts_, parts)};
  if (old.end == parts) return;
  for (const auto& [point, values] : std::exchange(cells_, {})) {
    auto next = add(point).begin();
    for (std::int64_t row = 0; row < std::ssize(rows_); ++row) {
      Box{{}, parts}.each([&, &from = values](Index part) {
        for (int axis = 0; axis < 3; ++axis)
          part[axis] = (2 * part[axis] + 1) * old.end[axis] / (2 * parts[axis]);
        *next++ = from[row * old.size() + old.offset_of(part)];
      });
    }
  }
}

StarForest BandStore::rows_to_cells(std::span<const double> points) const {
  const EvenShares shares{std::ssize(points), geometry_.ranks().size()};
  std::vector<StarForest::Leaf> leaves;
  for (const auto& cell : cells_) {
    const std::int64_t row =
        std::ranges::lower_bound(points, static_cast<double>(cell.first)) - points.begin();
    const int rank = shares.rank_of(row);
    leaves.push_back({std::ssize(leaves), rank, row - shares.first_of(rank)});
  }
  return {geometry_.ranks(), shares.count_of(geometry_.ranks().rank()), leaves};
}

void BandStore::save_tables(State& state) const {
  std::vector<double> points;
  for (const auto& cell : cells_) points.push_back(static_cast<double>(cell.first));
  const Communicator& ranks = geometry_.ranks();
  points = ranks.concatenate(points);
  if (points.empty()) return;
  std::ranges::sort(points);
  const StarForest forest = rows_to_cells(points);
  const std::int64_t width = points_in_cell();
  for (std::int64_t row = 0; row < std::ssize(rows_); ++row) {
    std::vector<double> values;
    for (const auto& cell : cells_) {
      const auto first = cell.second.begin() + row * width;
      values.insert(values.end(), first, first + width);
    }
    Table& table = state.tables[rows_[row].second] = {std::ssize(points), width};
    table.share.resize(EvenShares{table.rows, ranks.size()}.count_of(ranks.rank()) * width);
    forest.copy_from_leaves(DoublesType(width), values.data(), table.share.data());
  }
  state.numbers[fine_cells_list] = std::move(points);
  state.numbers[fine_parts_list].assign(parts_.begin(), parts_.end());
}

template <class Visit>
void BandStore::each_field(Visit visit) const {
  for (std::int64_t row = 0; row < std::ssize(rows_); ++row) {
    for (std::int64_t part = 0; part < points_in_cell(); ++part)
      visit(name_of_fine_field(rows_[row].second, part), row * points_in_cell() + part);
  }
}

void BandStore::save_fields(State& state) const {
  if (!geometry_.ranks().any(!empty())) return;
  std::vector<std::pair<std::ptrdiff_t, const float*>> held;
  for (const auto& [point, values] : cells_) {
    if (const auto cell = geometry_.cell_of(point)) held.emplace_back(*cell, values.data());
  }
  each_field([&](const std::string& name, std::int64_t place) {
    std::vector<double>& field = state.fields[name];
    field.assign(geometry_.cells(), undefined);
    for (const auto& [cell, values] : held) field[cell] = values[place];
  });
  state.numbers[fine_parts_list].assign(parts_.begin(), parts_.end());
}

void BandStore::restore(const State& state) {
  cells_.clear();
  if (!state.numbers.contains(fine_parts_list)) return;
  std::ranges::transform(state.list(fine_parts_list), parts_.begin(),
                         [](double parts) { return static_cast<std::int64_t>(parts); });
  state.numbers.contains(fine_cells_list) ? restore_tables(state) : restore_fields(state);
}

void BandStore::restore_fields(const State& state) {
  each_field([&](const std::string& name, std::int64_t place) {
    const std::vector<double>& field = state.field(name);
    geometry_.order().each_cell([&](std::ptrdiff_t cell, std::ptrdiff_t slot) {
      if (!std::isnan(field[cell]))
        add(geometry_.point_in(slot))[place] = static_cast<float>(field[cell]);
    });
  });
}

void BandStore::restore_tables(const State& state) {
  for (const double point : state.list(fine_cells_list)) {
    if (geometry_.cell_of(static_cast<std::int64_t>(point))) add(static_cast<std::int64_t>(point));
  }
  const StarForest forest = rows_to_cells(state.list(fine_cells_list));
  const std::int64_t width = points_in_cell();
  std::vector<double> values(cells_.size() * width);
  for (std::int64_t row = 0; row < std::ssize(rows_); ++row) {
    forest.copy_to_leaves(DoublesType(width), state.table(rows_[row].second).share.data(),
                          values.data());
    auto next = values.begin();
    for (auto& cell : cells_) {
      for (float& value : std::span(cell.second).subspan(row * width, width))
        value = static_cast<float>(*next++);
    }
  }
}

}  // namespace alternans::ionic

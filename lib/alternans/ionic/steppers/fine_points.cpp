#include "alternans/ionic/steppers/fine_points.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "alternans/ionic/steppers/carried_fields.hpp"
#include "alternans/ionic/steppers/windows.hpp"

namespace alternans::ionic {
namespace {

constexpr float not_held = std::numeric_limits<float>::quiet_NaN();

}  // namespace

FinePoints::FinePoints(const Geometry& geometry, const CellLayout& layout)
    : geometry_(geometry),
      rows_(layout.rows.count()),
      carried_rows_(fine_rows_of(layout)),
      exchange_(geometry) {}

// From the points of its own cell alone, so that no rank needs another's.
void FinePoints::subdivide(int subdivisions) {
  if (subdivisions == subdivisions_) return;
  const int old_parts = std::exchange(subdivisions_, subdivisions);
  const RowsByKey old = std::exchange(stored_, {});
  for (std::ptrdiff_t cell = 0; old_parts > 1 && cell < geometry_.cells(); ++cell) {
    for (int part = 0; part < subdivisions; ++part) {
      const int below = std::min(part * old_parts / subdivisions, old_parts - 2);
      const auto weight = static_cast<float>(1.0 * part * old_parts / subdivisions - below);
      for (std::size_t k = 0; k < carried_rows_.size(); ++k) {
        const std::ptrdiff_t from = cell * old_parts + below;
        set_value(k, cell * subdivisions + part,
                  std::lerp(value(old, k, from), value(old, k, from + 1), weight));
      }
    }
  }
}

std::ptrdiff_t FinePoints::end() const {
  return geometry_.subdivided(subdivisions_).points - geometry_.first_point() * subdivisions_;
}

void FinePoints::recall(std::int64_t step, const Blocks& blocks, FloatRow* rows) const {
  const auto last = stored_.lower_bound({step, blocks.end});
  for (auto found = stored_.lower_bound({step, blocks.begin}); found != last; ++found) {
    FloatRow* const block = rows + (found->first.second - blocks.begin) * rows_;
    for (std::size_t k = 0; k < carried_rows_.size(); ++k) {
      const FloatRow held = found->second[k];
      FloatRow row = block[carried_rows_[k].first];  // a copy, so that the loop takes whole vectors
      for (int lane = 0; lane < block_cells; ++lane) {
        row.cell[lane] = std::isnan(held.cell[lane]) ? row.cell[lane] : held.cell[lane];
      }
      block[carried_rows_[k].first] = row;
    }
  }
}

void FinePoints::keep(std::int64_t step, const Blocks& blocks, const FloatRow* rows) {
  for (std::ptrdiff_t block = blocks.begin; block < blocks.end; ++block, rows += rows_) {
    std::vector<FloatRow>& held = stored_[{step, block}];
    held.reserve(carried_rows_.size());
    const std::ptrdiff_t points =
        std::clamp<std::ptrdiff_t>(end() - block * block_cells, 0, block_cells);
    for (const auto& carried : carried_rows_) {
      FloatRow& row = held.emplace_back(rows[carried.first]);
      std::fill(row.cell + points, row.cell + block_cells, not_held);
    }
  }
}

void FinePoints::forget(std::int64_t step, const Blocks& blocks) {
  stored_.erase(stored_.lower_bound({step, blocks.begin}), stored_.lower_bound({step, blocks.end}));
}

void FinePoints::exchange(std::int64_t step, Ends wanted, CableEnds& ends) {
  constexpr std::ptrdiff_t reach = Windows::reach;
  const std::ptrdiff_t in_block = subdivisions_ * std::ssize(carried_rows_);
  edges_.resize(4 * reach * in_block);
  std::vector<std::array<std::ptrdiff_t, 2>> received;  // each block of cells, and its place
  const auto each_row = [&](std::ptrdiff_t block, std::ptrdiff_t place, auto copy) {
    for (std::ptrdiff_t k = 0; k < subdivisions_; ++k) {
      copy(Key{step, block * subdivisions_ + k},
           &edges_[place * in_block + k * carried_rows_.size()]);
    }
  };
  exchange_.choose([&](std::ptrdiff_t block, int rank) -> std::ptrdiff_t {
    const Side side = geometry_.side_of(rank);
    const std::ptrdiff_t beyond = block - (side == left ? 0 : geometry_.blocks());
    if (!wanted[side] || beyond < -reach || beyond >= reach) return BlockExchange::unchosen;
    const std::ptrdiff_t place = (side == left ? reach : 3 * reach) + beyond;
    if (block < 0 || block >= geometry_.blocks()) {
      received.push_back({block, place});
      return place;
    }
    each_row(block, place, [&](const Key& key, FloatRow* rows) {
      const auto found = stored_.find(key);
      std::ranges::copy(found == stored_.end() ? vacant() : found->second, rows);
    });
    return place;
  });
  exchange_.add(edges_.data(), in_block, in_block, BlockExchange::by_place);
  exchange_.start();
  exchange_.finish();
  for (const auto [block, place] : received) {
    each_row(block, place, [&](const Key& key, FloatRow* rows) {
      stored_[key].assign(rows, rows + carried_rows_.size());
    });
  }
  ends.copy_across_seam(
      wanted, geometry_.cells() * subdivisions_, (reach + 1) * subdivisions_ * block_cells,
      static_cast<int>(carried_rows_.size()),
      [&](std::ptrdiff_t point, int k) { return value(stored_, k, point, step); },
      [&](std::ptrdiff_t point, int k, float copy) { set_value(k, point, copy, step); });
}

void FinePoints::start_from(std::int64_t step) {
  for (auto& [key, rows] : std::exchange(stored_, {})) {
    if (key.first == step) stored_[{0, key.second}] = std::move(rows);
  }
}

std::vector<FloatRow> FinePoints::vacant() const {
  FloatRow row;
  std::ranges::fill(row.cell, not_held);
  return {carried_rows_.size(), row};
}

float FinePoints::value(const RowsByKey& held, std::size_t carried, std::ptrdiff_t point,
                        std::int64_t step) {
  const auto found = held.find({step, point / block_cells});
  return found == held.end() ? not_held : found->second[carried].cell[point % block_cells];
}

void FinePoints::set_value(std::size_t carried, std::ptrdiff_t point, float value,
                           std::int64_t step) {
  if (std::isnan(value)) return;
  const std::ptrdiff_t block = floor_divide(point, block_cells);
  std::vector<FloatRow>& rows = stored_[{step, block}];
  if (rows.empty()) rows = vacant();
  rows[carried].cell[point - block * block_cells] = value;
}

std::string FinePoints::field_name(std::size_t carried, int part) const {
  return name_of_fine_field(carried_rows_[carried].second, part);
}

void FinePoints::save(State& state) const {
  state.counters["subdivisions"] = subdivisions_;
  for (std::size_t k = 0; k < carried_rows_.size(); ++k) {
    for (int part = 0; part < subdivisions_; ++part) {
      std::vector<double>& values = state.fields[field_name(k, part)];
      values.resize(geometry_.cells());
      for (std::ptrdiff_t cell = 0; cell < geometry_.cells(); ++cell) {
        values[cell] = value(stored_, k, cell * subdivisions_ + part);
      }
    }
  }
}

void FinePoints::restore(const State& state) {
  stored_.clear();
  if (!state.counters.contains("subdivisions")) return;
  subdivisions_ = static_cast<int>(state.counter("subdivisions"));
  for (std::size_t k = 0; k < carried_rows_.size(); ++k) {
    for (int part = 0; part < subdivisions_; ++part) {
      const std::vector<double>& values = state.field(field_name(k, part));
      for (std::ptrdiff_t cell = 0; cell < geometry_.cells(); ++cell) {
        set_value(k, cell * subdivisions_ + part, static_cast<float>(values.at(cell)));
      }
    }
  }
}

}  // namespace alternans::ionic

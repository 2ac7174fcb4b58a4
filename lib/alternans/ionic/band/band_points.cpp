#include "alternans/ionic/band/band_points.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace alternans::ionic {

BandPoints::BandPoints(BlockStepper& stepper)
    : stepper_(stepper),
      row_(stepper.rows()),
      store_(stepper.geometry(), stepper.parameters().layout()),
      voltage_(2),
      spare_(2) {}

void BandPoints::begin_span() {
  const Index& parts = stepper_.sizes().band.parts;
  if (parts != lattice_.parts()) lattice_ = {stepper_.geometry().grid(), parts};
  store_.subdivide(parts);
  const CellParameters& parameters = stepper_.parameters();
  constant_rows_ = parameters.varies() ? parameters.layout().constants * row_.planes : 0;
}

void BandPoints::clear() {
  store_.clear();
  end_all();
}

void BandPoints::end_all() {
  list_.clear();
  rows_.clear();
  vacant_.clear();
}

ConstantRows BandPoints::constants() const {
  return {constant_rows_ > 0 ? rows_.data() : stepper_.step().constants.rows,
          first_constants_.data()};
}

template <class Visit>
void BandPoints::each_carried(const Patch& patch, int cell, Visit visit) {
  const Box parts = lattice_.box();
  parts.each([&](const Index& part) {
    const auto [fine, lane] = lattice_.point_of(cell, part);
    const std::int32_t place = list_.place_of(patch, fine);
    if (place == TileStencil::absent || (list_.tiles()[place].points >> lane & 1U) == 0) return;
    std::int64_t entry = parts.offset_of(part);
    for (const auto& carried : store_.rows()) {
      const int row = carried.first;
      visit(entry, row % row_.in_plane() == 0
                       ? voltage()[row / row_.in_plane() * apart() + place * block_cells + lane]
                       : rows_[list_.tiles()[place].first_row + row].cell[lane]);
      entry += parts.size();
    }
  });
}

void BandPoints::end_span() {
  store_.clear();
  for (const Patch& patch : list_.patches()) {
    if (patch.block >= stepper_.geometry().blocks()) break;
    each_bit(patch.covered, [&](int cell) {
      const std::span<float> kept =
          store_.add(stepper_.geometry().point_in(patch.block * block_cells + cell));
      each_carried(patch, cell, [&](std::int64_t entry, float value) { kept[entry] = value; });
    });
  }
  end_all();
}

const BandPoints::Patch* BandPoints::patch_of(std::int32_t block) const {
  const auto patch = std::ranges::lower_bound(list_.patches(), block, {}, &Patch::block);
  return patch == list_.patches().end() || patch->block != block ? nullptr : &*patch;
}

FloatRow BandPoints::excess_of_points(const Patch& patch, std::ptrdiff_t plane) const {
  const Index& parts = lattice_.parts();
  FloatRow sums = {};
  Box{{}, {parts[0], parts[1], 1}}.each([&](Index fine) {
    FloatRow through = {};
    std::int32_t place = TileStencil::absent;
    for (; fine[2] < parts[2]; ++fine[2]) {
      if (list_.place_of(patch, fine) == TileStencil::absent) continue;
      place = list_.place_of(patch, fine);
      for (int lane = 0; lane < block_cells; ++lane)
        through.cell[lane] += voltage_[plane * apart_ + place + 1].cell[lane];
    }
    if (place == TileStencil::absent) return;
    const LaneRow& cells = lattice_.cells()[list_.tiles()[place].pattern];
    for (int lane = 0; lane < block_cells; ++lane)
      sums.cell[cells.lane[lane]] += through.cell[lane];
  });
  const FloatRow& own = voltage_of_cells(patch.block, plane);
  each_bit(patch.covered, [&](int cell) {
    const Index index = stepper_.geometry().tiling()->index_of(patch.block * block_cells + cell);
    sums.cell[cell] =
        sums.cell[cell] / static_cast<float>(lattice_.points_in_cell(index)) - own.cell[cell];
  });
  return sums;
}

FloatRow& BandPoints::voltage_of_cells(std::ptrdiff_t block, std::ptrdiff_t plane) const {
  return stepper_.step().state[block * row_.count() + plane * row_.in_plane()];
}

unsigned BandPoints::uneven_cells(std::int32_t block, float tolerance) const {
  const Patch* const patch = patch_of(block);
  if (patch == nullptr) return 0;
  const FloatRow excess = excess_of_points(*patch, 0);
  unsigned uneven = 0;
  each_bit(patch->covered,
           [&](int cell) { uneven |= unsigned{std::abs(excess.cell[cell]) > tolerance} << cell; });
  return uneven;
}

void BandPoints::return_charge(std::int32_t block, unsigned covered, float* shown,
                               std::ptrdiff_t apart) {
  const Patch* const patch = patch_of(block);
  if (patch == nullptr || (patch->covered & ~covered) == 0) return;
  for (int plane = 0; plane < row_.planes; ++plane) {
    const FloatRow excess = excess_of_points(*patch, plane);
    FloatRow& own = voltage_of_cells(block, plane);
    each_bit(patch->covered & ~covered,
             [&](int cell) { shown[plane * apart + cell] = own.cell[cell] += excess.cell[cell]; });
  }
}

void BandPoints::make_room(LargeVector<FloatRow>& array) const {
  array.resize(std::max(std::ssize(array), apart_ * row_.planes + 1));
  for (int plane = 0; plane < row_.planes; ++plane) array[plane * apart_] = {};
}

void BandPoints::move_to(const WindowTiles& window, std::span<const std::uint16_t> covered) {
  std::swap(list_, last_list_);
  list_.list(*stepper_.geometry().tiling(), window, covered, lattice_);
  const std::ptrdiff_t old_apart = apart();
  apart_ = std::ssize(list_.tiles()) + 1;
  swap();
  make_room(voltage_);
  inherited_.assign(list_.own(), 0);
  const auto is_own = [&](const Patch& patch) {
    return patch.block < stepper_.geometry().blocks();
  };
  const std::span<const Patch> patches = list_.patches();
  auto patch = patches.begin();
  for (const Patch& old : last_list_.patches()) {
    while (patch != patches.end() && patch->block < old.block) ++patch;
    const bool stays = patch != patches.end() && patch->block == old.block;
    if (is_own(old)) inherit(old, stays ? &*patch : nullptr, old_apart);
  }
  make_room(spare_);

  first_constants_.resize(list_.own());
  for (const Patch& own : patches) {
    if (!is_own(own)) break;
    start_new_points(own);
    each_bit(store_.empty() ? 0 : own.covered, [&](int cell) {
      const std::span<const float> kept =
          store_.find(stepper_.geometry().point_in(own.block * block_cells + cell));
      if (kept.empty()) return;
      each_carried(own, cell, [&](std::int64_t entry, float& value) {
        if (!std::isnan(kept[entry])) value = kept[entry];
      });
    });
  }
  store_.clear();
}

void BandPoints::inherit(const Patch& old, const Patch* patch, std::ptrdiff_t old_apart) {
  lattice_.box().each([&](const Index& fine) {
    const std::int32_t from = last_list_.place_of(old, fine);
    if (from == TileStencil::absent) return;
    const FineTile& before = last_list_.tiles()[from];
    const std::int32_t to = patch != nullptr ? list_.place_of(*patch, fine) : TileStencil::absent;
    const unsigned kept = to != TileStencil::absent ? before.points & list_.tiles()[to].points : 0;
    if (kept == 0) return vacant_.push_back(before.first_row);
    inherited_[to] = kept;
    list_.tiles()[to].first_row = before.first_row;
    for (int plane = 0; plane < row_.planes; ++plane) {
      voltage_[plane * apart_ + to + 1] = spare_[plane * old_apart / block_cells + from + 1];
    }
  });
}

// A front can be thinner than a cell, and so feels just where in it an edge lies.
void BandPoints::start_constants(const Patch& patch, const Index& fine, const FineTile& tile) {
  FloatRow* const rows = rows_.data() + tile.first_row + row_.count();
  if (lattice_.points_of(stepper_.parameters().edges_in(patch.block), fine) == 0) {
    return stepper_.code().tissue().copy_cells({stepper_.step().constants.of(patch.block), rows,
                                                constant_rows_, &lattice_.cells()[tile.pattern],
                                                CellCopy::by_vector});
  }
  const Index place = stepper_.geometry().tiling()->tile_of(patch.block);
  std::array<Place, block_cells> centres;
  for (int lane = 0; lane < block_cells; ++lane)
    centres[lane] = lattice_.position(place, fine, lane);
  stepper_.parameters().lay_out_boxes(centres, lattice_.spacing(), rows);
}

void BandPoints::start_new_points(const Patch& patch) {
  const auto copy_cells = stepper_.code().tissue().copy_cells;
  const FloatRow* const cells = stepper_.step().state + std::ptrdiff_t{patch.block} * row_.count();
  const ConstantRows& constants = stepper_.step().constants;
  lattice_.box().each([&](const Index& fine) {
    const std::int32_t place = list_.place_of(patch, fine);
    if (place == TileStencil::absent) return;
    FineTile& tile = list_.tiles()[place];
    const LaneRow& sources = lattice_.cells()[tile.pattern];
    const unsigned kept = inherited_[place];
    if (kept == 0) {
      if (vacant_.empty()) {
        vacant_.push_back(std::ssize(rows_));
        rows_.resize(rows_.size() + row_.count() + constant_rows_);
      }
      tile.first_row = vacant_.back();
      vacant_.pop_back();
      start_constants(patch, fine, tile);
    }
    first_constants_[place] =
        constant_rows_ > 0 ? tile.first_row + row_.count() : constants.first_rows[patch.block];
    // The points that are not in the band idle along, and so need a sound state too.
    if (kept != tile.points)
      copy_cells({cells, &rows_[tile.first_row], row_.count(), &sources, CellCopy::by_row, kept});
    for (std::ptrdiff_t plane = 0; plane < row_.planes; ++plane) {
      copy_cells({cells + plane * row_.in_plane(), &voltage_[plane * apart_ + place + 1], 1,
                  &sources, CellCopy::by_row, kept, ~tile.points});
    }
  });
}

}  // namespace alternans::ionic

#include "alternans/ionic/steppers/front_tiles.hpp"

#include <algorithm>
#include <bit>

namespace alternans::ionic {
namespace {

/// [tiles] A margin is at most a block long, and must be known around the ghosts too.
constexpr std::int64_t seen_across =
    (block_cells + SheetGeometry::ghost_depth - 1) / tile_columns + 1;
constexpr std::int64_t seen_up = (block_cells + SheetGeometry::ghost_depth - 1) / tile_rows + 1;

Patch tiles_seen_from(const Patch& own) {
  return own.widened(seen_across, seen_up);
}

/// The least patch of cells that holds those of a tile which have their bit set.
Patch around_cells(unsigned lanes, std::int64_t column, std::int64_t row) {
  unsigned columns = 0;
  for (unsigned left_over = lanes; left_over != 0; left_over >>= tile_columns) {
    columns |= left_over & ((1U << tile_columns) - 1);
  }
  const auto width = [](unsigned bits) { return static_cast<int>(std::bit_width(bits)); };
  return {column * tile_columns + std::countr_zero(columns), column * tile_columns + width(columns),
          row * tile_rows + std::countr_zero(lanes) / tile_columns,
          row * tile_rows + (width(lanes) - 1) / tile_columns + 1};
}

Patch tiles_of(const Patch& cells) {
  return {floor_divide(cells.left, tile_columns), floor_divide(cells.right - 1, tile_columns) + 1,
          floor_divide(cells.bottom, tile_rows), floor_divide(cells.top - 1, tile_rows) + 1};
}

}  // namespace

FrontTileFinder::FrontTileFinder(const SheetGeometry& geometry, const CellCode& code)
    : geometry_(geometry),
      code_(code),
      frame_(tiles_seen_from(geometry.own_tiles())),
      rising_(frame_.size()),
      halo_(Halo<float>::around_patch(geometry.mesh().owners(), geometry.tile_partition(),
                                      tiles_seen_from, seen_across, seen_up)),
      flags_(geometry.stored_blocks().end) {}

std::span<const std::uint8_t> FrontTileFinder::find(const float* timer, std::ptrdiff_t margin) {
  std::ranges::fill(rising_, 0);
  for (const std::ptrdiff_t slot : code_.find_timers_above(timer, 0, geometry_.order().slots(),
                                                           StepControl::front_timer, slots_)) {
    const auto [column, row] = geometry_.tile_of(slot / block_cells);
    rising_[frame_.index_of(column, row)] += static_cast<float>(1U << slot % block_cells);
  }
  halo_.fetch(rising_.data());

  std::ranges::fill(flags_, 0);
  const Patch stored = geometry_.with_ghosts(geometry_.own_tiles());
  const std::int64_t columns = frame_.columns();
  for (std::ptrdiff_t place = 0; place < std::ssize(rising_); ++place) {
    if (rising_[place] == 0) continue;
    const Patch cells =
        around_cells(static_cast<unsigned>(rising_[place]), frame_.left + place % columns,
                     frame_.bottom + place / columns);
    tiles_of(cells.widened(margin, margin)).within(stored).each([&](auto column, auto row) {
      flags_[geometry_.block_of(column, row)] = 1;
    });
  }
  return flags_;
}

}  // namespace alternans::ionic

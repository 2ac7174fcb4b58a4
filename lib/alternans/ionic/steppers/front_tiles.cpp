#include "alternans/ionic/steppers/front_tiles.hpp"

#include <algorithm>
#include <bit>

namespace alternans::ionic {
namespace {

/// A margin is at most a block long, and must be known around the ghosts too.
Patch tiles_seen_from(const Patch& own) {
  constexpr std::int64_t deepest = block_cells + tile_columns;
  return own.widened(deepest / tile_columns, deepest / tile_rows);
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

Patch tiles_around(const Patch& cells) {
  return {floor_divide(cells.left, tile_columns), floor_divide(cells.right - 1, tile_columns) + 1,
          floor_divide(cells.bottom, tile_rows), floor_divide(cells.top - 1, tile_rows) + 1};
}

}  // namespace

FrontTileFinder::FrontTileFinder(const SheetGeometry& geometry, const CellCode& code)
    : geometry_(geometry),
      code_(code),
      frame_(tiles_seen_from(geometry.own_tiles())),
      rising_(frame_.size()),
      flags_(geometry.stored_blocks().end) {
  geometry.own_tiles().each(
      [&](auto column, auto row) { places_.push_back(frame_.index_of(column, row)); });
}

void FrontTileFinder::prepare(std::ptrdiff_t margin) {
  margin_ = margin;
  if (!halos_.contains(margin)) {
    halos_.emplace(margin,
                   Halo<float>::around_patch(geometry_.mesh().owners(), geometry_.tile_partition(),
                                             tiles_seen_from, divided_up(depth(), tile_columns),
                                             divided_up(depth(), tile_rows)));
  }
  halo_ = &halos_.at(margin);
  std::ranges::fill(rising_, 0);
}

void FrontTileFinder::take(const float* timer, const Blocks& blocks) {
  for (std::ptrdiff_t block = blocks.begin; block < blocks.end; ++block)
    rising_[places_[block]] = 0;
  for (const std::ptrdiff_t slot :
       code_.find_timers_above(timer, blocks.begin * block_cells, blocks.end * block_cells,
                               StepControl::front_timer, slots_)) {
    rising_[places_[slot / block_cells]] += static_cast<float>(1U << slot % block_cells);
  }
}

std::span<std::uint8_t> FrontTileFinder::find() {
  halo_->finish();
  std::ranges::fill(flags_, 0);
  const Patch known = geometry_.with_ghosts(geometry_.own_tiles());
  const std::int64_t columns = frame_.columns();
  for (std::ptrdiff_t place = 0; place < std::ssize(rising_); ++place) {
    if (rising_[place] == 0) continue;
    const Patch cells =
        around_cells(static_cast<unsigned>(rising_[place]), frame_.left + place % columns,
                     frame_.bottom + place / columns);
    tiles_around(cells.widened(margin_, margin_)).within(known).each([&](auto column, auto row) {
      flags_[geometry_.block_of(column, row)] = 1;
    });
  }
  return flags_;
}

}  // namespace alternans::ionic

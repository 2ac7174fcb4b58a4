#include "alternans/ionic/steppers/tile_windows.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

void make_room(std::vector<FloatRow>& rows, std::size_t count) {
  rows.resize(std::max(rows.size(), count));
}

}  // namespace

TileWindows::TileWindows(const SheetGeometry& geometry, const CellCode& code,
                         const SheetDiffusion& diffusion, const FrontSharing& sharing,
                         std::function<bool()> work)
    : geometry_(geometry),
      code_(code),
      diffusion_(diffusion),
      sharing_(sharing),
      work_(std::move(work)),
      row_(code.layout().rows),
      exchange_(geometry, row_.count()),
      report_(code) {
  const Patch& stored = geometry.stored_tiles();
  const std::ptrdiff_t pitch = diffusion.pitch();
  first_place_ = std::min<std::ptrdiff_t>(
      diffusion.place_of(geometry.block_of(stored.left, stored.bottom)) - 2 * pitch, 0);
  const std::ptrdiff_t end =
      diffusion.place_of(geometry.block_of(stored.left, stored.top - 1)) + (tile_rows + 2) * pitch;
  for (std::vector<float>& frame : stages_) frame.resize(end - first_place_);
}

const FloatRow* TileWindows::weights_of(SheetGeometry::Tile tile) {
  const Patch all = geometry_.tile_partition().whole();
  const auto [known, is_new] = weights_.try_emplace(
      {tile.column == 0, tile.column + 1 == all.right, tile.row == 0, tile.row + 1 == all.top});
  for (std::ptrdiff_t lane = 0; is_new && lane < block_cells; ++lane) {
    const std::int64_t x = tile.column * tile_columns + lane % tile_columns;
    const std::int64_t y = tile.row * tile_rows + lane / tile_columns;
    const auto weights = geometry_.weights_at(x, y);
    for (int k = 0; k < StencilWeights::count; ++k) known->second[k].cell[lane] = weights[k];
    known->second[StencilWeights::mask].cell[lane] =
        std::bit_cast<float>(Patch::of(geometry_.grid()).holds(x, y) ? ~0U : 0U);
  }
  return known->second.data();
}

std::span<const FrontTile> TileWindows::list(std::span<const std::uint8_t> is_front,
                                             const StepSizes& sizes) {
  stored_.clear();
  own_.clear();
  for (auto flag = is_front.begin(); (flag = std::find(flag, is_front.end(), 1)) != is_front.end();
       ++flag) {
    const std::ptrdiff_t block = flag - is_front.begin();
    stored_.push_back(
        {block, diffusion_.place_of(block), weights_of(geometry_.tile_of(block)), nullptr});
  }
  std::ranges::sort(stored_, {}, &FrontTile::place);
  const std::size_t notes = FrontTile::history + sizes.front_steps;
  make_room(notes_, stored_.size() * notes);
  for (std::size_t k = 0; k < stored_.size(); ++k) {
    stored_[k].notes = &notes_[k * notes];
    if (stored_[k].block < geometry_.blocks()) own_.push_back(stored_[k]);
  }
  return own_;
}

template <class First, class Second>
WindowTiles TileWindows::window_of(First is_first, Second is_second) {
  window_.clear();
  for (const FrontTile& tile : stored_) {
    if (is_first(geometry_.tile_of(tile.block))) window_.push_back(tile);
  }
  const std::ptrdiff_t first = std::ssize(window_);
  for (const FrontTile& tile : stored_) {
    const SheetGeometry::Tile place = geometry_.tile_of(tile.block);
    if (!is_first(place) && is_second(place)) window_.push_back(tile);
  }
  make_room(scratch_, window_.size() * WindowTiles::work_rows(row_));
  const auto renew_ghosts = [](void* context) {
    TileWindows& self = *static_cast<TileWindows*>(context);
    self.carry(TileExchange::renewal, 1 + self.row_.fast_gates, 0);
  };
  return {.list = window_.data(),
          .own = first,
          .count = std::ssize(window_),
          .pitch = diffusion_.pitch(),
          .mean_voltage = diffusion_.mean_voltage(),
          .stages = {stages_[0].data() - first_place_, stages_[1].data() - first_place_},
          .work = scratch_.data(),
          .renew_ghosts = renew_ghosts,
          .context = this};
}

void TileWindows::carry(TileExchange::Trip trip, int rows, int notes) {
  exchange_.carry(trip, state_, rows, notes, work_);
}

void TileWindows::step(FrontStep steps, const LongStep& step, const StepSizes& sizes) {
  using Tile = SheetGeometry::Tile;
  if (stored_.empty()) return;
  const ProfiledActivity profiled(Activity::fronts);
  const int rows = row_.count();
  steps.constants = step.constants;
  steps.state = state_ = step.state;
  make_room(before_, own_.size() * rows);
  for (std::size_t k = 0; k < own_.size(); ++k) {
    std::copy_n(state_ + own_[k].block * rows, rows, &before_[k * rows]);
  }
  const auto is_in = [](const Patch& tiles) {
    return [tiles](Tile tile) { return tiles.holds(tile.column, tile.row); };
  };
  const Patch own = geometry_.own_tiles();
  code_.seal(steps, window_of(is_in(own), is_in(geometry_.with_ghosts(own))));

  const int rank = geometry_.mesh().owners().rank();
  exchange_.plan(stored_, sharing_);
  carry(TileExchange::outward, rows, FrontTile::highest_inward);
  code_.step_front(steps, window_of([&](Tile tile) { return sharing_.worker_of(tile) == rank; },
                                    [&](Tile tile) { return sharing_.is_needed_by(rank, tile); }));
  carry(TileExchange::homeward, rows, FrontTile::history + sizes.front_steps);

  for (std::size_t k = 0; k < own_.size(); ++k) {
    if (k + 1 < own_.size()) step.detector->expect(own_[k + 1].block);
    const FrontTile& tile = own_[k];
    report_.conclude(
        tile.block,
        {&before_[k * rows], state_ + tile.block * rows, tile.notes[FrontTile::history].cell,
         block_cells, sizes.front_steps, tile.notes[FrontTile::highest_inward].cell},
        ~0U, step, sizes);
  }
}

}  // namespace alternans::ionic

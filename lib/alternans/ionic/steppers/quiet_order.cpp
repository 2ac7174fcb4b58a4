#include "alternans/ionic/steppers/quiet_order.hpp"

#include <algorithm>

namespace alternans::ionic {

void QuietOrder::plan(const SheetGeometry& geometry, std::ptrdiff_t depth) {
  constexpr std::ptrdiff_t longest = 128;  // [blocks]
  const Patch own = geometry.own_tiles();
  const Patch all = geometry.tile_partition().whole();
  const std::int64_t across = divided_up(depth, tile_columns);
  const std::int64_t up = divided_up(depth, tile_rows);
  stretches_.clear();
  for (const bool is_shared : {true, false}) {
    shared_ = stretches_.size();
    own.each([&](auto column, auto row) {
      const Patch near = Patch{column, column + 1, row, row + 1}.widened(across, up).within(all);
      if ((near.within(own).size() < near.size()) != is_shared) return;
      const std::ptrdiff_t block = own.index_of(column, row);
      if (stretches_.size() == shared_ || stretches_.back().end != block ||
          stretches_.back().size() == longest) {
        stretches_.push_back({block, block});
      }
      ++stretches_.back().end;
    });
  }
}

void QuietOrder::begin(std::span<const FrontTile> fronts) {
  fronts_ = fronts;
  std::reverse(stretches_.begin() + static_cast<std::ptrdiff_t>(shared_), stretches_.end());
  stretch_ = 0;
  block_ = stretches_.front().begin;
}

Blocks QuietOrder::next(std::size_t count, std::ptrdiff_t most) {
  while (stretch_ < count) {
    auto front = std::ranges::lower_bound(fronts_, block_, {}, &FrontTile::block);
    for (; front != fronts_.end() && front->block == block_; ++front) ++block_;
    const std::ptrdiff_t end = std::min(stretches_[stretch_].end, block_ + most);
    const Blocks blocks = {block_, front == fronts_.end() ? end : std::min(end, front->block)};
    if (!blocks.empty()) {
      block_ = blocks.end;
      return blocks;
    }
    if (++stretch_ < stretches_.size()) block_ = stretches_[stretch_].begin;
  }
  return {};
}

}  // namespace alternans::ionic

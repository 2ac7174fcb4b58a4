#include "alternans/ionic/geometry/sheet_geometry.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace alternans::ionic {
namespace {

constexpr std::int64_t ghosts_across = divided_up(SheetGeometry::ghost_depth, tile_columns);
constexpr std::int64_t ghosts_up = divided_up(SheetGeometry::ghost_depth, tile_rows);

std::vector<std::int64_t> even_cuts(std::int64_t count, std::int64_t parts) {
  std::vector<std::int64_t> cuts(parts + 1);
  for (std::int64_t k = 0; k <= parts; ++k) cuts[k] = k * count / parts;
  return cuts;
}

Partition in_points(Partition tiles, const Grid& grid) {
  for (std::int64_t& cut : tiles.column_cuts) cut = std::min(cut * tile_columns, grid.columns());
  for (std::int64_t& cut : tiles.row_cuts) cut = std::min(cut * tile_rows, grid.rows);
  return tiles;
}

CellOrder order_of(const Patch& points) {
  return {points.columns(), points.rows(), tile_columns};
}

}  // namespace

Partition partition_tiles(const Grid& grid, int ranks, const Region& paced) {
  const std::int64_t columns = divided_up(grid.columns(), tile_columns);
  const std::int64_t rows = divided_up(grid.rows, tile_rows);
  // A rank waits for a plane wave wherever that is, which costs about as much as to step all of its
  // way.
  const Patch stimulated = paced.points_on(grid);
  const bool spans_x = stimulated.columns() == grid.columns();
  const bool spans_y = stimulated.rows() == grid.rows;
  const std::int64_t way_across = spans_y && !spans_x ? columns : 0;
  const std::int64_t way_up = spans_x && !spans_y ? rows : 0;
  const auto extent = [](std::int64_t tiles, std::int64_t parts, std::int64_t ghosts) {
    return divided_up(tiles, parts) + std::min<std::int64_t>(parts - 1, 2) * ghosts;
  };
  std::array<std::int64_t, 3> best = {std::numeric_limits<std::int64_t>::max()};
  for (std::int64_t across = 1; across <= std::min<std::int64_t>(ranks, columns); ++across) {
    for (std::int64_t up = 1; up <= std::min(ranks / across, rows); ++up) {
      const std::int64_t size = (extent(columns, across, ghosts_across) + way_across) *
                                (extent(rows, up, ghosts_up) + way_up);
      best = std::min(best, {size, across, up});
    }
  }
  return {even_cuts(columns, best[1]), even_cuts(rows, best[2])};
}

SheetGeometry::SheetGeometry(const Communicator& ranks, const Grid& grid, const Region& paced)
    : SheetGeometry(ranks, grid, partition_tiles(grid, ranks.size(), paced)) {}

SheetGeometry::SheetGeometry(const Communicator& ranks, const Grid& grid, Partition tiles)
    : Geometry(Mesh(ranks, grid, in_points(tiles, grid)),
               order_of(in_points(tiles, grid).patch_of(ranks.rank()))),
      tile_partition_(std::move(tiles)),
      stored_(with_ghosts(own_tiles())) {
  const Patch own = own_tiles();
  if (partner() != ranks.rank()) {
    stored_.bottom = std::min(stored_.bottom, tiles_of(partner()).bottom);
    stored_.top = std::max(stored_.top, tiles_of(partner()).top);
  }
  blocks_.resize(stored_.size());
  for (const bool takes_own : {true, false}) {
    stored_.each([&](auto column, auto row) {
      if (own.holds(column, row) != takes_own) return;
      blocks_[stored_.index_of(column, row)] = std::ssize(tiles_);
      tiles_.push_back({column, row});
    });
  }
}

int SheetGeometry::partner_of(int rank) const {
  const int across = tile_partition_.across();
  const int other = rank + (rank / across % 2 == 0 ? across : -across);
  return std::max(rank, other) < tile_partition_.patches() ? other : rank;
}

Patch SheetGeometry::lendable_tiles(int rank) const {
  const Patch all = tile_partition_.whole();
  const bool is_lower = rank < partner_of(rank);
  Patch tiles = tiles_of(rank);
  if (tiles.left > 0) tiles.left += ghosts_across;
  if (tiles.right < all.right) tiles.right -= ghosts_across;
  if (is_lower && tiles.bottom > 0) tiles.bottom += ghosts_up;
  if (!is_lower && tiles.top < all.top) tiles.top -= ghosts_up;
  // A thin partner leaves this rank's tiles among the ghosts of the next.
  const Patch other = tiles_of(partner_of(rank));
  return other.rows() < ghosts_up ? Patch{} : tiles;
}

Partition SheetGeometry::point_partition() const {
  return in_points(tile_partition_, grid());
}

Patch SheetGeometry::with_ghosts(const Patch& tiles) const {
  if (tiles.size() == 0) return {};
  return tiles.widened(ghosts_across, ghosts_up).within(tile_partition_.whole());
}

std::int64_t SheetGeometry::point_of(std::ptrdiff_t slot) const {
  const Tile tile = tiles_[slot / block_cells];
  const std::int64_t columns = grid().columns();
  const std::int64_t column = tile.column * tile_columns + slot % tile_columns;
  const std::int64_t row = tile.row * tile_rows + slot % block_cells / tile_columns;
  return std::min(row, grid().rows - 1) * columns + std::min(column, columns - 1);
}

void SheetGeometry::set_diffusion(const Parameters& parameters) {
  Geometry::set_diffusion(parameters);
  weights_ = nine_points(grid().dx, parameters);
}

// These are finite volumes. Current flows only along the sides and diagonals of the sheet's own
// squares, so none crosses an edge, whatever the fibres' angle. A point on an edge has half of the
// usual tissue, and a side on an edge has half of the usual squares.
std::array<float, StencilWeights::count> SheetGeometry::weights_at(std::int64_t column,
                                                                   std::int64_t row) const {
  const Patch sheet = Patch::of(grid());
  if (!sheet.holds(column, row)) return {};
  const auto has = [&](int across, int up) {
    return sheet.holds(column + across, row + up) ? 1.0F : 0.0F;
  };
  const float x_factor = 2 / (has(-1, 0) + has(1, 0));
  const float y_factor = 2 / (has(0, -1) + has(0, 1));
  const float rising = x_factor * y_factor * weights_.rising;
  const float falling = x_factor * y_factor * weights_.falling;
  return {x_factor * weights_.along_x, y_factor * weights_.along_y, rising, falling,
          -(2 * (weights_.along_x + weights_.along_y) + rising * (has(1, 1) + has(-1, -1)) +
            falling * (has(1, -1) + has(-1, 1)))};
}

}  // namespace alternans::ionic

#include "alternans/ionic/geometry/dealing.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/ionic/geometry/coupling.hpp"

// A tile costs some fifteen times as much while a front crosses it, and four times as much just
// after. So the tiles are sorted into shells, by when the wave reaches them, and each shell is cut
// into arcs of equal cost. A rank's arcs join into strips along which the wave runs.
namespace alternans::ionic {
namespace {

constexpr double shell_width = 2;  // [tiles]

/// When a wave reaches each place, if its speed goes as the root of the diffusion along its normal.
struct Arrival {
  Region site;
  Tensor d;

  /// [cm] that a wave of the mean speed covers in that time.
  double at(double x, double y) const {
    const double across = x - std::clamp(x, site.x.from, site.x.to);
    const double up = y - std::clamp(y, site.y.from, site.y.to);
    const double mean = std::sqrt(d[0][0] * d[1][1] - d[0][1] * d[0][1]);
    if (site.x.from < site.x.to) return std::abs(up) * std::sqrt(mean / d[1][1]);
    if (site.y.from < site.y.to) return std::abs(across) * std::sqrt(mean / d[0][0]);
    return std::sqrt((d[1][1] * across * across + d[0][0] * up * up - 2 * d[0][1] * across * up) /
                     mean);
  }
};

struct RankedTile {
  std::int64_t shell;
  double angle;  // [rad] round the site
  std::int64_t tile;
  double cost;
};

std::vector<RankedTile> in_shells(const Grid& grid, const Box& layer, const Arrival& arrival) {
  const double side = tile_side * grid.dx;
  const double site_x = (arrival.site.x.from + arrival.site.x.to) / 2;
  const double site_y = (arrival.site.y.from + arrival.site.y.to) / 2;
  const double ahead = std::atan2(grid.height() / 2 - site_y, grid.length() / 2 - site_x);
  std::vector<RankedTile> tiles;
  layer.each([&](const Index& tile) {
    const double x = (static_cast<double>(tile[0]) + 0.375) * side;
    const double y = (static_cast<double>(tile[1]) + 0.375) * side;
    // A tile is part of a front for as long as that takes to cross it, from corner to corner.
    const double crossing = std::abs(arrival.at(x + side / 2, y) - arrival.at(x - side / 2, y)) +
                            std::abs(arrival.at(x, y + side / 2) - arrival.at(x, y - side / 2));
    tiles.push_back(
        {static_cast<std::int64_t>(arrival.at(x, y) / (side * shell_width)),
         std::remainder(std::atan2(y - site_y, x - site_x) - ahead, 2 * std::numbers::pi),
         layer.offset_of(tile), 1 + 2 * crossing / side});
  });
  std::ranges::sort(tiles, {},
                    [](const RankedTile& one) { return std::tie(one.shell, one.angle, one.tile); });
  return tiles;
}

}  // namespace

Box tiles_of(const Grid& grid) {
  const auto count = [](std::int64_t points) { return (points + tile_side - 1) / tile_side; };
  return {{}, {count(grid.columns()), count(grid.rows), grid.layers}};
}

std::vector<int> deal_tiles(const Grid& grid, int ranks, const ExpectedWaves& waves) {
  const Box layer = tiles_of(grid).within({{}, {grid.points, grid.points, 1}});
  std::vector<int> owners(layer.size());
  if (ranks == 1) return owners;

  const std::vector<RankedTile> tiles =
      in_shells(grid, layer, {waves.paced.site_on(grid), mean_tensor(grid, waves.parameters)});
  // A spiral's front may lie along the strips, so then they pass to other ranks after each stretch.
  const auto shells = static_cast<double>(tiles.back().shell + 1);
  const double strip_width = static_cast<double>(tiles.size()) / (shells * shell_width * ranks);
  const double stretch =
      waves.may_reenter ? 3 * std::max(strip_width, 1.0) / shell_width : infinity;
  for (auto first = tiles.begin(); first != tiles.end();) {
    const auto end =
        std::ranges::upper_bound(first, tiles.end(), first->shell, {}, &RankedTile::shell);
    double total = 0;
    for (auto tile = first; tile != end; ++tile) total += tile->cost;
    const auto turn = static_cast<std::int64_t>(static_cast<double>(first->shell) / stretch);
    const std::int64_t first_rank = turn * std::llround(ranks * (std::numbers::phi - 1));
    for (double passed = 0; first != end; passed += first++->cost) {
      const auto arc = static_cast<std::int64_t>((passed + first->cost / 2) / total * ranks);
      owners[first->tile] = static_cast<int>((first_rank + arc) % ranks);
    }
  }
  return owners;
}

}  // namespace alternans::ionic

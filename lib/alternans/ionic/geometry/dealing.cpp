#include "alternans/ionic/geometry/dealing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/ionic/geometry/coupling.hpp"
#include "alternans/ionic/options.hpp"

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
  double reached;  // [tiles] that the wave has covered by then
  Index index;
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
    const double reached = arrival.at(x, y) / side;
    tiles.push_back(
        {static_cast<std::int64_t>(reached / shell_width),
         std::remainder(std::atan2(y - site_y, x - site_x) - ahead, 2 * std::numbers::pi),
         layer.offset_of(tile), 1 + 2 * crossing / side, reached, tile});
  });
  std::ranges::sort(tiles, {},
                    [](const RankedTile& one) { return std::tie(one.shell, one.angle, one.tile); });
  return tiles;
}

/// A band's work on a tile, in a few bins of time. It rises and falls while the wave covers about
/// two tiles.
struct BandWork {
  static constexpr int bins = 6;
  static constexpr double bin_width = 0.5;   // [tiles]
  static constexpr double half_width = 1.2;  // [tiles]

  std::size_t first_bin;
  std::array<double, bins> in_bin = {};

  explicit BandWork(const RankedTile& tile)
      : first_bin(static_cast<std::size_t>(tile.reached / bin_width)) {
    const double peak =
        tile.reached + (bins / 2.0 - 1 - static_cast<double>(first_bin)) * bin_width;
    for (int bin = 0; bin < bins; ++bin)
      in_bin[bin] = tile.cost * std::max(0.0, half_width - std::abs(bin * bin_width - peak));
  }
  void add_to(std::vector<double>& load, double sign) const {
    for (int bin = 0; bin < bins; ++bin) load[first_bin + bin] += sign * in_bin[bin];
  }
  double overlap_with(const std::vector<double>& load) const {
    return std::inner_product(in_bin.begin(), in_bin.end(), &load[first_bin], 0.0);
  }
};

// A band is so thin that one tile more or less can be a third of a rank's work. So a tile passes to
// a rank nearby that has clearly less to do at that time, which lowers the sum of the loads'
// squares.
void even_out_band(const Box& layer, const std::vector<RankedTile>& tiles, int ranks,
                   std::vector<int>& owners) {
  constexpr int rounds = 3;
  constexpr double clearly_less = 0.97;
  const RankedTile last = std::ranges::max(tiles, {}, &RankedTile::reached);
  std::vector loads(ranks, std::vector<double>(BandWork(last).first_bin + BandWork::bins));
  for (const RankedTile& tile : tiles) BandWork(tile).add_to(loads[owners[tile.tile]], 1);
  for (int round = 0; round < rounds; ++round) {
    for (const RankedTile& tile : tiles) {
      const BandWork work(tile);
      int& owner = owners[tile.tile];
      work.add_to(loads[owner], -1);
      double least = clearly_less * work.overlap_with(loads[owner]);
      Box::of(tile.index).widened({2, 2, 0}).within(layer).each([&](const Index& other) {
        const int rank = owners[layer.offset_of(other)];
        const double overlap = rank == owner ? least : work.overlap_with(loads[rank]);
        if (overlap < least) std::tie(least, owner) = std::pair(overlap, rank);
      });
      work.add_to(loads[owner], 1);
    }
  }
}

}  // namespace

ExpectedWaves ExpectedWaves::of(const ModelSettings& settings) {
  const Pulse pulse = pulse_of(settings);
  return {pulse.region, settings.parameters,
          continues_after_block(settings) || !pulse.other_sites.empty(), resolves_fronts(settings)};
}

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
  if (waves.has_band) even_out_band(layer, tiles, ranks, owners);
  return owners;
}

}  // namespace alternans::ionic

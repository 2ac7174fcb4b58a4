#include "alternans/ionic/geometry/dealing.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/ionic/geometry/coupling.hpp"

// A tile costs some fifteen times as much while a front crosses it, and four times as much just
// after. So the tiles are sorted into shells, by when the wave reaches them, and each shell is cut
// into equal arcs. A rank's arcs join into strips along which the wave runs.
namespace alternans::ionic {

Box tiles_of(const Grid& grid) {
  const auto count = [](std::int64_t points) { return (points + tile_side - 1) / tile_side; };
  return {{}, {count(grid.columns()), count(grid.rows), grid.layers}};
}

std::vector<int> deal_tiles(const Grid& grid, int ranks, const Region& paced,
                            const Parameters& parameters) {
  const double shell_width = std::getenv("SW") ? std::atof(std::getenv("SW")) : 2;  // [tiles]
  const double longest_strip = std::getenv("LS") ? std::atof(std::getenv("LS")) : 16;  // [its widths]
  const Box layer = tiles_of(grid).within({{}, {grid.points, grid.points, 1}});
  std::vector<int> owners(layer.size());
  if (ranks == 1) return owners;

  const Region site = paced.site_on(grid);
  const Tensor d = mean_tensor(grid, parameters);
  const double scale = std::sqrt(d[0][0] * d[1][1] - d[0][1] * d[0][1]);
  const double side = tile_side * grid.dx;
  std::vector<std::tuple<std::int64_t, double, std::int64_t>> order;  // shell, angle and tile
  layer.each([&](const Index& tile) {
    const double x = (static_cast<double>(tile[0]) + 0.4) * side;
    const double y = (static_cast<double>(tile[1]) + 0.4) * side;
    const double across = x - std::clamp(x, site.x.from, site.x.to);
    const double up = y - std::clamp(y, site.y.from, site.y.to);
    // A wave's speed goes as the root of the diffusion along its normal.
    const double travel =
        site.x.from < site.x.to   ? std::abs(up) * std::sqrt(scale / d[1][1])
        : site.y.from < site.y.to ? std::abs(across) * std::sqrt(scale / d[0][0])
                                  : std::sqrt((d[1][1] * across * across + d[0][0] * up * up -
                                               2 * d[0][1] * across * up) / scale);
    // The angle jumps behind the site, as that is seen from the middle of the tissue.
    const double middle_x = (site.x.from + site.x.to) / 2;
    const double middle_y = (site.y.from + site.y.to) / 2;
    const double ahead = std::atan2(grid.height() / 2 - middle_y, grid.length() / 2 - middle_x);
    const double angle = std::atan2(y - middle_y, x - middle_x) - ahead;
    order.emplace_back(static_cast<std::int64_t>(travel / (side * shell_width)),
                       std::remainder(angle, 2 * std::numbers::pi), layer.offset_of(tile));
  });
  std::ranges::sort(order);

  // After each stretch the strips pass to other ranks, so that a front along them is shared too.
  const auto shells = static_cast<double>(std::get<0>(order.back()) + 1);
  const double strip_width = static_cast<double>(layer.size()) / (shells * shell_width * ranks);
  const double stretch = std::max(longest_strip * std::max(strip_width, 1.0) / shell_width, 1.0);
  for (auto first = order.begin(); first != order.end();) {
    const std::int64_t shell = std::get<0>(*first);
    const auto end = std::find_if(first, order.end(),
                                  [&](const auto& tile) { return std::get<0>(tile) != shell; });
    const double turn = std::floor(static_cast<double>(shell) / stretch) * (std::numbers::phi - 1);
    const auto first_rank = static_cast<std::int64_t>(turn * ranks);
    for (auto tile = first; tile != end; ++tile) {
      const std::int64_t arc = (2 * (tile - first) + 1) * ranks / (2 * (end - first));
      owners[std::get<2>(*tile)] = static_cast<int>((first_rank + arc) % ranks);
    }
    first = end;
  }
  return owners;
}

}  // namespace alternans::ionic

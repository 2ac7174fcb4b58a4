#include "alternans/ionic/band/band_cover.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace alternans::ionic {

void BandCover::choose(const WindowState& window, bool is_stimulated) {
  const std::ptrdiff_t count = std::ssize(window.tiles.blocks);
  rows_ = (count + 1) * stepper_.rows().planes;
  arrays_.resize(std::max(std::ssize(arrays_), rows_ * arrays));
  for (std::ptrdiff_t row = 0; row < rows_ * arrays; row += count + 1) arrays_[row] = {};
  cells_.assign(count, 0);
  find_seeds(window, is_stimulated);
  add_margin(window);

  float* const bare = array(is_bare);
  for (std::ptrdiff_t place = 0; place < count; ++place) {
    set_lanes(~unsigned{cells_[place]}, bare + place * block_cells);
  }
  stepper_.code().tissue().apply_stencil(
      window.tiles.stencil, {.in = bare, .out = array(bare_weight)}, 0, {0, window.tiles.own});
}

// A cell needs fine points where diffusion moves it fast, or where it has yet to fire and the
// voltage around it is steep. With L the stencil and w its weights, that steepness is
//     sum of w (V' - V)^2 = L V^2 - 2 V L V,    or 2 D |grad V|^2
// It keeps them until it can stand for their charge, which matters after a collision. A cell
// with the edge of a parameter in it has them throughout, since a front may stall there.
void BandCover::find_seeds(const WindowState& window, bool is_stimulated) {
  const float* const voltage = window.voltage;
  float* const squares = array(scratch);
  for (std::ptrdiff_t slot = 0; slot < std::ssize(cells_) * block_cells; ++slot)
    squares[slot] = voltage[slot] * voltage[slot];
  stepper_.code().tissue().apply_stencil(
      window.tiles.stencil, {.in = squares, .out = array(result), .own = window.outer_weight}, 0,
      {0, window.tiles.own});

  const BandSizes& sizes = stepper_.sizes().band;
  for (std::ptrdiff_t place = 0; place < window.tiles.own; ++place) {
    const std::int32_t block = window.tiles.blocks[place];
    unsigned seeds = points_.uneven_cells(block, sizes.uneven_voltage);
    seeds |= stepper_.parameters().edges_in(block);
    if (is_stimulated) seeds |= stepper_.rim_of_stimulus(block);
    for (int lane = 0; lane < block_cells; ++lane) {
      const std::ptrdiff_t slot = place * block_cells + lane;
      const float steepness =
          array(result)[slot] - 2 * voltage[slot] * (window.diffusion[slot] - window.inflow[slot]);
      const bool is_seed =
          std::abs(window.diffusion[slot]) > sizes.sharp_diffusion ||
          (steepness > sizes.steep_foot && voltage[slot] < StepControl::rising_below);
      seeds |= unsigned{is_seed} << lane;
    }
    cells_[place] = static_cast<std::uint16_t>(seeds);
  }
}

void BandCover::share(const WindowState& window) {
  window.exchange->add(cells_.data(), 1, 1, BlockExchange::by_place);
  window.exchange->start();
  window.exchange->finish();
}

// The ghosts are a tile deep, and after so many cells their owners must say what lies beyond.
void BandCover::add_margin(const WindowState& window) {
  const TileStencil& stencil = window.tiles.stencil;
  const Index& margin = stepper_.sizes().band.margin;
  for (std::int64_t done = 0; done < std::ranges::max(margin); ++done) {
    if (done % tile_side == 0) share(window);
    for (int axis = 0; axis < 3; ++axis) {
      if (done >= margin[axis]) continue;
      const Widening widening(axis);
      widened_ = cells_;
      for (std::size_t place = 0; place < cells_.size(); ++place) {
        widening.spread(static_cast<std::int32_t>(place), cells_[place],
                        stencil.neighbours + place * stencil.directions,
                        [&](std::int32_t tile, unsigned lanes) { widened_[tile] |= lanes; });
      }
      std::swap(cells_, widened_);
    }
  }
  share(window);
  for (std::size_t place = 0; place < cells_.size(); ++place)
    cells_[place] &= stencil.weights[place]->cells;
}

// With b = 1 in the bare cells and 0 in the others, a covered one gains L (b V) - V L b.
const float* BandCover::find_inflow(const WindowState& window) {
  const std::ptrdiff_t slots = std::ssize(cells_) * block_cells;
  const float* const bare = array(is_bare);
  const float* const weight = array(bare_weight);
  for (std::ptrdiff_t plane = 0; plane < stepper_.rows().planes; ++plane) {
    const std::ptrdiff_t offset = plane * window.apart;
    const float* const voltage = window.voltage + offset;
    const float* const from_beyond = window.inflow + offset;
    float* const of_bare = array(scratch) + offset;
    float* const inflow = array(result) + offset;
    for (std::ptrdiff_t slot = 0; slot < slots; ++slot) of_bare[slot] = bare[slot] * voltage[slot];
    for (std::ptrdiff_t slot = 0; slot < window.tiles.own * block_cells; ++slot)
      inflow[slot] = from_beyond[slot] - weight[slot] * voltage[slot];
    stepper_.code().tissue().apply_stencil(
        window.tiles.stencil, {.in = array(scratch), .out = array(result), .added = array(result)},
        offset, {0, window.tiles.own});
  }
  return array(result);
}

}  // namespace alternans::ionic

#include "alternans/ionic/steppers/tile_window.hpp"

#include <algorithm>
#include <utility>

#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

constexpr unsigned bit_of(Substep::Kind kind) {
  return 1U << kind;
}

}  // namespace

TileWindow::TileWindow(BlockStepper& stepper, const TileDiffusion& whole, FineBand* band,
                       std::function<bool()> work)
    : stepper_(stepper),
      whole_(whole),
      tiling_(*stepper.geometry().tiling()),
      band_(band),
      work_(std::move(work)),
      row_(stepper.rows()),
      exchange_(stepper.geometry()),
      places_(stepper.geometry().stored_blocks().end, TileStencil::absent) {}

void TileWindow::list(std::span<const std::int32_t> blocks) {
  const TileStencil all = whole_.stencil();
  const std::ptrdiff_t count = std::ssize(blocks);
  for (std::int32_t place = 0; place < count; ++place) places_[blocks[place]] = place;
  neighbours_.resize(count * all.directions);
  weights_.resize(count);
  for (std::ptrdiff_t place = 0; place < count; ++place) {
    const std::int32_t* first = all.neighbours + std::ptrdiff_t{blocks[place]} * all.directions;
    std::transform(
        first, first + all.directions, &neighbours_[place * all.directions],
        [&](std::int32_t block) { return block == TileStencil::absent ? block : places_[block]; });
    weights_[place] = all.weights[blocks[place]];
  }
  exchange_.choose([&](std::ptrdiff_t block, int /*rank*/) { return places_[block]; });
  for (const std::int32_t block : blocks) places_[block] = TileStencil::absent;

  apart_ = count + 1;
  with_room(arrays_, std::ptrdiff_t{arrays} * row_.planes * apart_);
  for (int plane = 0; plane < row_.planes; ++plane) arrays_[plane * apart_] = {};
  const auto before = [&](std::ptrdiff_t block) {
    return std::ranges::lower_bound(blocks, block) - blocks.begin();
  };
  shared_ = before(tiling_.shared());
  stencil_ = {all.directions, neighbours_.data(), weights_.data()};
  tiles_ = {.blocks = blocks.data(),
            .weights = weights_.data(),
            .own = before(tiling_.own()),
            .count = steps_ghosts() ? count : before(tiling_.own()),
            .voltage = array(voltage),
            .diffusion = array(diffusion),
            .apart = apart_ * block_cells,
            .work = with_room(scratch_, count * row_.planes * FrontTiles::work_rows(row_))};
}

// No current leaves the window by its stencil, since a cell takes the weights of its neighbours
// outside as its own. Through that border it gains exactly what the quiet tiles lose.
void TileWindow::find_inflow() {
  const auto apply_stencil = stepper_.code().tissue().apply_stencil;
  const std::ptrdiff_t count = std::ssize(weights_);
  std::fill_n(array(voltage), count * block_cells, 1);
  apply_stencil(stencil_, {.in = array(voltage), .out = array(outer_weight), .gain = -1}, 0,
                {0, tiles_.own});
  for (int plane = 0; plane < row_.planes; ++plane) {
    const std::ptrdiff_t offset = plane * tiles_.apart;
    for (std::ptrdiff_t place = 0; place < count; ++place) {
      const std::ptrdiff_t from =
          plane * stepper_.step().predicted_apart + tiles_.blocks[place] * block_cells;
      const std::ptrdiff_t to = offset + place * block_cells;
      std::copy_n(whole_.mean_voltage() + from, block_cells, array(voltage) + to);
      std::copy_n(stepper_.diffusion() + from, block_cells, array(inflow) + to);
    }
    apply_stencil(stencil_,
                  {.in = array(voltage),
                   .out = array(inflow),
                   .gain = -1,
                   .own = array(outer_weight),
                   .added = array(inflow)},
                  offset, {0, tiles_.own});
  }
}

// The inner tiles go first, while the ghosts are on their way.
void TileWindow::find_diffusion(bool awaits_ghosts) {
  const StencilPass pass = {.in = array(voltage),
                            .out = array(diffusion),
                            .own = array(outer_weight),
                            .added = array(inflow)};
  const auto apply_to = [&](const Blocks& tiles) {
    for (int plane = 0; !tiles.empty() && plane < row_.planes; ++plane) {
      stepper_.code().tissue().apply_stencil(stencil_, pass, plane * tiles_.apart, tiles);
    }
  };
  if (!awaits_ghosts) return apply_to({0, tiles_.count});
  apply_to({shared_, tiles_.own});
  while (!exchange_.has_arrived() && work_()) continue;
  exchange_.finish();
  apply_to({0, shared_});
  apply_to({tiles_.own, tiles_.count});
}

void TileWindow::send_to_ghosts(unsigned kinds) {
  const auto follows = [&](Substep::Kind kind) {
    return (kinds & (bit_of(Substep::start) | bit_of(kind))) != 0;
  };
  const auto add_array = [&](Array which, int planes) {
    exchange_.add_cells(array(which), planes, tiles_.apart, BlockExchange::by_place);
  };
  if (!steps_ghosts()) {
    exchange_.add_rims(array(voltage), row_.planes, tiles_.apart);
    return exchange_.start();
  }
  add_array(voltage, row_.planes);
  if (follows(Substep::start)) {
    add_array(inflow, row_.planes);
    add_array(outer_weight, 1);
  }
  const std::ptrdiff_t work_rows = FrontTiles::work_rows(row_);
  const int gates =
      follows(Substep::slow_currents) ? stepper_.code().kernels().sodium_gates : row_.fast_gates;
  for (std::ptrdiff_t plane = 0; plane < row_.planes; ++plane) {
    exchange_.add(stepper_.state().rows() + plane * row_.in_plane(), row_.count(), 1 + gates);
    if (!follows(Substep::pools)) continue;
    exchange_.add(tiles_.work + plane * work_rows, row_.planes * work_rows, row_.held_terms,
                  BlockExchange::by_place);
  }
  exchange_.start();
}

WindowState TileWindow::state() {
  return {{{tiles_.blocks, weights_.size()}, shared_, tiles_.own, stencil_},
          &exchange_,
          tiles_.apart,
          array(voltage),
          array(diffusion),
          array(inflow),
          array(outer_weight)};
}

void TileWindow::step(std::span<const std::int32_t> blocks) {
  if (blocks.empty()) {
    if (band_ != nullptr) band_->points().clear();
    return;
  }
  const ProfiledActivity profiled(Activity::fronts);
  list(blocks);
  find_inflow();
  const CellKernels& kernels = stepper_.code().kernels();
  FrontStep step = stepper_.front_step();
  const std::ptrdiff_t rows = row_.count();
  const std::ptrdiff_t samples = std::ptrdiff_t{step.front_steps} * row_.planes;
  step.history = with_room(history_, tiles_.own * samples)->cell;
  step.highest_inward = with_room(highest_inward_, tiles_.own)->cell;
  with_room(before_, tiles_.own * rows);
  for (std::ptrdiff_t place = 0; place < tiles_.own; ++place) {
    for (const int row : SteppedBlock::rows_read_before(row_)) {
      before_[place * rows + row] = step.state[blocks[place] * rows + row];
    }
  }

  const bool is_shared = !exchange_.is_idle();
  unsigned taken = 0;
  for (const Substep& substep : step.schedule) {
    const bool is_upstroke = substep.kind == Substep::upstroke;
    const bool diffuses = is_upstroke ||
                          (substep.kind == Substep::pools && kernels.reads_coupling) ||
                          (band_ != nullptr && band_->moves_at(substep));
    for (int stage = 0; stage < (is_upstroke ? 4 : 1); ++stage) {
      const bool renews = diffuses && is_shared && (stage == 0 || !steps_ghosts());
      if (renews) send_to_ghosts(std::exchange(taken, 0));
      if (diffuses) find_diffusion(renews);
      if (band_ != nullptr && stage == 0) {
        band_->take(state(), step, substep);
        tiles_.led = band_->covered();
        tiles_.led_rates = band_->rates();
      }
      kernels.step_tiles(step, tiles_, substep, stage);
    }
    taken |= bit_of(substep.kind);
  }

  for (std::ptrdiff_t place = 0; place < tiles_.own; ++place) {
    if (place + 2 < tiles_.own) stepper_.expect(blocks[place + 2]);
    stepper_.conclude_front(
        blocks[place],
        {&before_[place * rows], step.state + blocks[place] * rows, history_[place * samples].cell,
         block_cells, step.front_steps, highest_inward_[place].cell});
    stepper_.finish({blocks[place], blocks[place] + 1});
  }
}

}  // namespace alternans::ionic

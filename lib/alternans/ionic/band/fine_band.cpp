#include "alternans/ionic/band/fine_band.hpp"

#include <algorithm>
#include <utility>

namespace alternans::ionic {

FineBand::FineBand(BlockStepper& stepper, std::function<bool()> work)
    : stepper_(stepper),
      work_(std::move(work)),
      points_(stepper),
      cover_(stepper, points_),
      rates_(1) {}

void FineBand::begin_span() {
  points_.begin_span();
  const Geometry& geometry = stepper_.geometry();
  const StepSizes& sizes = stepper_.sizes();
  const double step = sizes.step(upstroke_level) / sizes.band.steps;
  const std::tuple wanted(geometry.revision(), sizes.band.parts, step);
  if (std::exchange(made_for_, wanted) == wanted) return;
  passes_ = HeatPasses::on(geometry.grid(), geometry.diffusion(), sizes.band.parts, step);
}

FineTiles FineBand::tiles() {
  return {.tiles = points_.list().tiles().data(),
          .cells = points_.lattice().cells().data(),
          .state = points_.rows(),
          .constants = points_.constants(),
          .voltage = points_.voltage(),
          .apart = points_.apart(),
          .held = held_.data(),
          .stimulus = stimulus_.data(),
          .steps = stepper_.sizes().band.steps,
          .slow_level = stepper_.sizes().band.slow_level};
}

bool FineBand::moves_at(const Substep& substep) const {
  return substep.kind == Substep::margin && done_ % between_moves() == 0;
}

int FineBand::between_moves() const {
  const StepSizes& sizes = stepper_.sizes();
  return 2 * sizes.front_steps * sizes.upstroke_steps / sizes.band.moves;
}

// Between two moves, the pools take a step in the middle, and the slow currents one in each half.
void FineBand::take(const WindowState& window, FrontStep step, const Substep& substep) {
  if (substep.kind == Substep::start) done_ = slow_lead_ = 0;
  if (substep.kind == Substep::slow_currents) slow_lead_ -= 2 * stepper_.sizes().upstroke_steps;
  const auto step_points = [&](Substep::Kind kind) {
    stepper_.code().kernels().step_band(step, tiles(), {kind, substep.stimulated},
                                        {0, points_.list().own()});
  };
  if (moves_at(substep)) {
    move(window, substep.stimulated > 0);
    step_points(Substep::start);
  }
  if (substep.kind != Substep::upstroke) return;
  step.pool_steps = stepper_.sizes().band.moves;
  const int quarter = between_moves() / 4;
  if (done_ % (4 * quarter) == 2 * quarter) step_points(Substep::pools);
  if (done_ % (2 * quarter) == quarter) {
    step_points(Substep::slow_currents);
    slow_lead_ += 2 * quarter;
  }
  ++done_;
  if (points_.list().own() > 0 || is_shared_) step_upstroke(window, step, substep.stimulated);
}

// Each step is split symmetrically into diffusion and the upstroke's currents, but the halves of
// diffusion are joined. So the voltages lack half a step of it, which a cell's mean of the points
// around its centre about makes up for.
void FineBand::step_upstroke(const WindowState& window, const FrontStep& step, float stimulated) {
  const float* const inflow = cover_.find_inflow(window);
  const int steps = stepper_.sizes().band.steps;
  for (int done = 0; done < steps; ++done) {
    diffuse(*window.exchange);
    FineTiles fine = tiles();
    fine.inflow = inflow;
    fine.inflow_apart = window.apart;
    const float left = stimulated * static_cast<float>(steps) - static_cast<float>(done);
    stepper_.code().kernels().step_band(
        step, fine, {Substep::upstroke, std::clamp(left, 0.0F, 1.0F)}, {0, points_.list().own()});
  }
  find_rates(window);
}

void FineBand::move(const WindowState& window, bool is_stimulated) {
  cover_.choose(window, is_stimulated);
  for (std::ptrdiff_t place = 0; place < window.tiles.own; ++place) {
    points_.return_charge(window.tiles.blocks[place], cover_.cells()[place],
                          window.voltage + place * block_cells, window.apart);
  }
  points_.move_to(window.tiles, cover_.cells());
  const BlockRows& row = stepper_.rows();
  with_room(held_, points_.list().own() * row.planes * row.held_terms);
  with_room(rates_, row.planes * window.apart / block_cells);
  choose_rims(window);
  find_centres();
  links_.list(points_.list(), *stepper_.geometry().tiling(), points_.lattice(), passes_);
  list_readings(window.tiles.own);
  if (is_stimulated) lay_out_stimulus(window.tiles);
}

// A pass reaches no further than the next fine tile.
void FineBand::choose_rims(const WindowState& window) {
  const FineLattice& lattice = points_.lattice();
  const Box inner = lattice.box().widened({-1, -1, 0});
  is_shared_ = false;
  window.exchange->choose_rows(
      [&](std::int64_t place, unsigned rim, std::vector<std::int32_t>& rows) {
        const BandTiles::Patch* patch = points_.list().patch_at(static_cast<std::int32_t>(place));
        if (patch == nullptr) return;
        lattice.box().each([&](const Index& fine) {
          const std::int32_t row = points_.list().place_of(*patch, fine);
          if (row == TileStencil::absent || inner.holds(fine)) return;
          if (lattice.points_of(rim, fine) == 0) return;
          rows.push_back(row);
          is_shared_ = true;
        });
      });
}

void FineBand::pass_heat(std::ptrdiff_t number, HeatPass pass, std::ptrdiff_t offset,
                         const Blocks& tiles) {
  const BandTiles& list = points_.list();
  pass.in += offset;
  pass.out += offset;
  const auto take = [&](std::int64_t layer, const Blocks& run) {
    if (run.empty()) return;
    const LineHeat& heat = passes_.layers[layer][number];
    pass.neighbours = list.neighbours(heat.line);
    stepper_.code().tissue().pass_heat(heat, pass, run);
  };
  if (!passes_.is_layered()) return take(0, tiles);
  auto run = std::ranges::upper_bound(list.runs(), tiles.begin, {},
                                      [](const BandTiles::Run& one) { return one.tiles.end; });
  for (; run != list.runs().end() && run->tiles.begin < tiles.end; ++run)
    take(run->layer, run->tiles.within(tiles));
}

// No current leaves the band by a pass, since a point takes the weights of its missing neighbours
// as its own.
void FineBand::find_centres() {
  const std::span<const FineTile> all = points_.list().tiles();
  for (std::ptrdiff_t place = 0; place < std::ssize(all); ++place)
    set_lanes(all[place].points, points_.spare() + place * block_cells);
  const std::ptrdiff_t own = points_.list().own();
  with_room(centres_, passes_.count() * own);
  for (std::ptrdiff_t number = 0; number < passes_.count(); ++number)
    pass_heat(number, {.in = points_.spare(), .out = centres_[number * own].cell}, 0, {0, own});
}

// The inner tiles go first, while the ghosts are on their way.
void FineBand::diffuse(BlockExchange& exchange) {
  const BandTiles& list = points_.list();
  const int planes = stepper_.rows().planes;
  for (std::ptrdiff_t number = 0; number < passes_.count(); ++number) {
    const HeatPass pass = {.in = points_.voltage(),
                           .out = points_.spare(),
                           .centre = centres_[number * list.own()].cell};
    const auto apply_to = [&](const Blocks& tiles) {
      for (int plane = 0; plane < planes; ++plane)
        pass_heat(number, pass, plane * points_.apart(), tiles);
    };
    if (is_shared_ && heat_lines[passes_.layers[0][number].line][2] == 0) {
      exchange.add_rows(points_.voltage(), planes, points_.apart());
      exchange.start();
      apply_to({list.shared(), list.own()});
      while (!exchange.has_arrived() && work_()) continue;
      exchange.finish();
      apply_to({0, list.shared()});
    } else {
      apply_to({0, list.own()});
    }
    for (int plane = 0; plane < planes && number < passes_.linked_passes; ++plane)
      links_.add_flow(pass.in + plane * points_.apart(), pass.out + plane * points_.apart());
    points_.swap();
  }
}

void FineBand::list_readings(std::ptrdiff_t own) {
  const Geometry& geometry = stepper_.geometry();
  const FineLattice& lattice = points_.lattice();
  const Box corners = lattice.box().within({{}, {2, 2, 2}});
  led_slots_.clear();
  terms_.clear();
  for (const BandTiles::Patch& patch : points_.list().patches()) {
    each_bit(patch.in_window < own ? patch.covered : 0, [&](int cell) {
      led_slots_.push_back(patch.in_window * std::int32_t{block_cells} + cell);
      const Index index = geometry.tiling()->index_of(patch.block * block_cells + cell);
      std::array<FineLattice::Pair, 3> pairs;
      for (int axis = 0; axis < 3; ++axis)
        pairs[axis] =
            lattice.around_centre(axis, index[axis], geometry.coupling().is_oblique(axis));
      corners.each([&](Index part) {
        float weight = 1;
        for (int axis = 0; axis < 3; ++axis) {
          weight *= pairs[axis].weights[part[axis]];
          part[axis] = pairs[axis].parts[part[axis]];
        }
        const auto [fine, lane] = lattice.point_of(cell, part);
        terms_.push_back(
            {points_.list().place_of(patch, fine) * std::int32_t{block_cells} + lane, weight});
      });
    });
  }
}

// The cells take their slow currents at other times than the points, so the lead is taken back.
void FineBand::find_rates(const WindowState& window) {
  const float per_step = 1 / stepper_.step().tables.step[upstroke_level];
  const BlockRows& row = stepper_.rows();
  const std::size_t count = terms_.size() / std::max<std::size_t>(led_slots_.size(), 1);
  for (std::ptrdiff_t plane = 0; plane < stepper_.rows().planes; ++plane) {
    const float* const fine = points_.voltage() + plane * points_.apart();
    const float* const before = window.voltage + plane * window.apart;
    float* const rates = rates_.front().cell + plane * window.apart;
    const FloatRow* const slopes =
        stepper_.step().state + plane * row.in_plane() + row.voltage_slope();
    const Term* term = terms_.data();
    for (const std::int32_t slot : led_slots_) {
      float sum = 0;
      for (const Term* const end = term + count; term != end; ++term)
        sum += term->weight * fine[term->point];
      const std::ptrdiff_t block = window.tiles.blocks[slot / block_cells];
      const float slope = slopes[block * row.count()].cell[slot % block_cells];
      rates[slot] = (sum - before[slot]) * per_step - static_cast<float>(slow_lead_) * slope;
    }
  }
}

// A point that the region's edge cuts takes its share.
void FineBand::lay_out_stimulus(const WindowTiles& window) {
  const Geometry& geometry = stepper_.geometry();
  const FineLattice& lattice = points_.lattice();
  const Pulse& pulse = stepper_.span().stimulus;
  with_room(stimulus_, points_.list().own());
  for (const BandTiles::Patch& patch : points_.list().patches()) {
    if (patch.in_window >= window.own) break;
    const unsigned rim = stepper_.rim_of_stimulus(patch.block);
    const float* const currents = stepper_.currents() + patch.block * block_cells;
    lattice.box().each([&](const Index& fine) {
      const std::int32_t place = points_.list().place_of(patch, fine);
      if (place == TileStencil::absent) return;
      const LaneRow& cells = lattice.cells()[points_.list().tiles()[place].pattern];
      for (int lane = 0; lane < block_cells; ++lane) {
        float& current = stimulus_[place].cell[lane];
        current = currents[cells.lane[lane]];
        if ((rim >> cells.lane[lane] & 1U) == 0) continue;
        const Place centre = lattice.position(geometry.tiling()->tile_of(patch.block), fine, lane);
        current = static_cast<float>(
            pulse.current_in(geometry.grid().box_around(centre, lattice.spacing())));
      }
    });
  }
}

}  // namespace alternans::ionic

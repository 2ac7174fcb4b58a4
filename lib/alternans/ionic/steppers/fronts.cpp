#include "alternans/ionic/steppers/fronts.hpp"

#include <algorithm>
#include <bit>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

constexpr std::ptrdiff_t ghost_cells = ghost_blocks * block_cells;

std::ptrdiff_t block_of(std::ptrdiff_t cell) {
  constexpr std::ptrdiff_t shift = ghost_blocks + 1;  // so that the division rounds down
  return (cell + shift * block_cells) / block_cells - shift;
}

}  // namespace

Fronts::Fronts(const CableGeometry& geometry, const CellParameters& parameters)
    : geometry_(geometry),
      code_(parameters.code()),
      row_(parameters.layout().rows),
      currents_(geometry.blocks(), 1),
      window_(std::ptrdiff_t{FrontStep::most_blocks} * row_.count()) {}

void Fronts::prepare(const StepSizes& sizes, const Span& span) {
  sizes_ = sizes;
  history_.resize(FrontStep::most_blocks * block_cells * sizes.front_steps);
  samples_.resize(sizes.front_steps + 1);
  stimulus_end_ = span.start + span.stimulus.duration;
  if (span.stimulus.duration == 0 || span.stimulus == stimulus_) return;
  stimulus_ = span.stimulus;
  for (auto cell = -ghost_cells; cell < geometry_.blocks() * block_cells + ghost_cells; ++cell) {
    currents_.cells()[cell] =
        geometry_.is_within(cell, stimulus_.length) ? static_cast<float>(stimulus_.amplitude) : 0;
  }
}

const std::vector<Blocks>& Fronts::find(const Blocks& blocks, float* timer, double time) {
  const std::ptrdiff_t first = (blocks.begin - 1) * block_cells;
  const std::ptrdiff_t last = (blocks.end + 1) * block_cells;
  if (time < stimulus_end_) {
    for (std::ptrdiff_t cell = first; cell < last; ++cell) {
      if (currents_.cells()[cell] != 0) timer[cell] = StepControl::release_time;
    }
  }
  rising_.clear();
  code_.find_timers_above(timer, first, last, StepControl::release_time - StepControl::front_time,
                          rising_);
  found_.clear();
  for (const std::ptrdiff_t cell : rising_) {
    const Blocks near = {std::max(block_of(cell - sizes_.margin), blocks.begin),
                         std::min(block_of(cell + sizes_.margin) + 1, blocks.end)};
    if (near.empty()) continue;
    if (found_.empty() || found_.back().end < near.begin) found_.push_back(near);
    found_.back().end = near.end;
  }
  return found_;
}

bool Fronts::may_cross(Side side, float* timer, double time) {
  const std::ptrdiff_t face = side == left ? 0 : geometry_.blocks();
  const Cable& cable = geometry_.cable();
  const std::int64_t point = cable.begin() + face * block_cells;
  // The far end's mirror image, which a front may reach into, is made from cells further in.
  if (cable.grid().points - point <= ghost_cells) {
    return !find({face - reach, face + reach}, timer, time).empty();
  }
  const std::vector<Blocks>& fronts = find({face - 1, face + 1}, timer, time);
  return !fronts.empty() && fronts.front().size() == 2;
}

void Fronts::step(const Blocks& front, const LongStep& step) {
  const ProfiledActivity profiled(Activity::fronts);
  const int rows = row_.count();
  const FloatRow* const first = step.state + front.begin * rows;
  before_.assign(first, first + front.size() * rows);
  Blocks solved;
  FloatRow* after = nullptr;
  const std::ptrdiff_t end = std::min(front.end, geometry_.blocks());
  for (std::ptrdiff_t block = std::max<std::ptrdiff_t>(front.begin, 0); block < end; ++block) {
    const Blocks window = {std::max(front.begin, block - reach),
                           std::min(front.end, block + reach + 1)};
    if (window != solved) {
      // Windows that overlap each start from the old state, and so cannot work in its place.
      const FloatRow* before = &before_[(window.begin - front.begin) * rows];
      after = front.size() <= reach + 1 ? step.state + window.begin * rows : window_.data();
      if (after == window_.data()) std::copy_n(before, window.size() * rows, after);
      solve(window, before, after, step);
    }
    solved = window;
    const std::ptrdiff_t place = block - window.begin;
    take_block(block,
               {&before_[(block - front.begin) * rows], after + place * rows,
                &history_[place * block_cells], window.size() * block_cells, sizes_.front_steps,
                &highest_inward_[place * block_cells]},
               step);
  }
}

void Fronts::solve(const Blocks& window, const FloatRow* before, FloatRow* state,
                   const LongStep& step) {
  // The window gains through its ends exactly what the quiet blocks lose.
  WindowCells inflow{};
  inflow[0] = -flow_back_across(step.stencil, step.predicted + window.begin * block_cells);
  inflow[window.size() * block_cells - 1] =
      flow_back_across(step.stencil, step.predicted + window.end * block_cells);
  FrontStep short_steps{.tables = step.tables,
                        .constants = {step.constants.of(window.begin), step.constants.stride},
                        .state = state,
                        .blocks = static_cast<int>(window.size()),
                        .pool_steps = sizes_.pool_steps,
                        .front_steps = sizes_.front_steps,
                        .upstroke_steps = sizes_.upstroke_steps,
                        .coupling = static_cast<float>(geometry_.coupling()),
                        .inflow = inflow.data(),
                        .stimulus = currents_.block(window.begin)->cell,
                        .stimulus_steps = static_cast<float>((stimulus_end_ - step.time) /
                                                             sizes_.step(upstroke_level)),
                        .history = history_.data(),
                        .highest_inward = highest_inward_.data()};
  if (code_.step_front(short_steps)) return;
  std::copy_n(before, window.size() * row_.count(), state);
  short_steps.tables.shapes = nullptr;
  code_.step_front(short_steps);
}

void Fronts::take_block(std::ptrdiff_t block, const SteppedBlock& stepped, const LongStep& step) {
  for (unsigned lanes = code_.conclude_front(step, block, stepped); lanes != 0;
       lanes &= lanes - 1) {
    report_cell(block, std::countr_zero(lanes), stepped, step);
  }
  FloatRow* const place = step.state + block * row_.count();
  if (stepped.after != place) std::copy_n(stepped.after, row_.count(), place);
}

void Fronts::report_cell(std::ptrdiff_t block, int lane, const SteppedBlock& stepped,
                         const LongStep& step) {
  const FloatRow* before = stepped.before;
  const auto at_ends = [&](int row) {
    return std::array<double, 2>{before[row].cell[lane], stepped.after[row].cell[lane]};
  };
  samples_[0] = before[0].cell[lane];
  for (int done = 0; done < stepped.front_steps; ++done) {
    samples_[done + 1] = stepped.history[done * stepped.history_stride + lane];
  }
  step.detector->observe(
      block * block_cells + lane,
      SampledStep{step.time, sizes_.long_step, samples_, stepped.highest_inward[lane],
                  at_ends(row_.pool(0)), at_ends(row_.pool_slope(0))});
}

}  // namespace alternans::ionic

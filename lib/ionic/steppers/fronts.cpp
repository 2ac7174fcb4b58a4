#include "alternans/ionic/steppers/fronts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "alternans/ionic/events/interpolation.hpp"

namespace alternans::ionic {
namespace {

constexpr std::ptrdiff_t ghost_cells = ghost_blocks * block_cells;

std::ptrdiff_t block_of(std::ptrdiff_t cell) {
  constexpr std::ptrdiff_t shift = ghost_blocks + 1;  // so that the division rounds down
  return (cell + shift * block_cells) / block_cells - shift;
}

}  // namespace

Fronts::Fronts(const CellParameters& cell_parameters)
    : cell_parameters_(cell_parameters),
      layout_(cell_parameters.layout()),
      stimulus_(cell_parameters.blocks(), 1),
      window_(std::ptrdiff_t{FrontStep::most_blocks} * layout_.rows()) {
  const std::ptrdiff_t end = cell_parameters.blocks() * block_cells + ghost_cells;
  for (std::ptrdiff_t cell = -ghost_cells; cell < end; ++cell) {
    stimulus_.cells()[cell] = static_cast<float>(cell_parameters.stimulus(cell));
  }
}

void Fronts::prepare(const StepSizes& sizes, const Pacing& pacing) {
  sizes_ = sizes;
  pacing_ = pacing;
  history_.resize(FrontStep::most_blocks * block_cells * sizes.front_steps);
  samples_.resize(sizes.front_steps + 1);
}

const std::vector<Blocks>& Fronts::find(const Blocks& blocks, float* timer, double time) {
  const std::ptrdiff_t first = (blocks.begin - 1) * block_cells;
  const std::ptrdiff_t last = (blocks.end + 1) * block_cells;
  if (time < pacing_.stimulus_duration) {
    for (std::ptrdiff_t cell = first; cell < last; ++cell) {
      if (stimulus_.cells()[cell] != 0) timer[cell] = refinement_time;
    }
  }
  rising_.clear();
  cell_parameters_.code().find_timers_above(timer, first, last, refinement_time - front_time,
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

void Fronts::step(const Blocks& front, const LongStep& step) {
  const int rows = layout_.rows();
  const FloatRow* before = step.state + front.begin * rows;
  if (front.size() > reach + 1) {  // several windows, each from the old state
    snapshot_.assign(before, before + front.size() * rows);
    before = snapshot_.data();
  }
  Blocks solved;
  const std::ptrdiff_t end = std::min(front.end, cell_parameters_.blocks());
  for (std::ptrdiff_t block = std::max<std::ptrdiff_t>(front.begin, 0); block < end; ++block) {
    const Blocks window = {std::max(front.begin, block - reach),
                           std::min(front.end, block + reach + 1)};
    if (window != solved) solve(window, before + (window.begin - front.begin) * rows, step);
    solved = window;
    take_block(window, block, step);
  }
}

/// What the stencil carries [mV/ms] from the cells from `predicted` on to those before it.
float Fronts::flow_back_across(const float* predicted) const {
  float weight = 0;
  float flow = 0;
  for (std::ptrdiff_t k = std::ssize(sizes_.stencil) - 1; k > 0; --k) {
    weight += sizes_.stencil[k];
    flow += weight * (predicted[k - 1] - predicted[-k]);
  }
  return flow;
}

void Fronts::solve(const Blocks& window, const FloatRow* before, const LongStep& step) {
  // The window gains through its ends exactly what the quiet blocks lose.
  std::array<float, FrontStep::most_blocks * block_cells> inflow{};
  inflow[0] = -flow_back_across(step.predicted + window.begin * block_cells);
  inflow[window.size() * block_cells - 1] =
      flow_back_across(step.predicted + window.end * block_cells);
  FrontStep short_steps{
      step.tables,
      {step.constants.of(window.begin), step.constants.stride},
      window_.data(),
      static_cast<int>(window.size()),
      sizes_.pool_steps,
      sizes_.front_steps,
      sizes_.upstroke_steps,
      static_cast<float>(pacing_.coupling),
      inflow.data(),
      stimulus_.block(window.begin)->cell,
      static_cast<float>((pacing_.stimulus_duration - step.time) / sizes_.step(upstroke_level)),
      history_.data()};
  while (true) {
    std::copy_n(before, window.size() * layout_.rows(), window_.begin());
    if (cell_parameters_.code().step_front(short_steps)) return;
    short_steps.tables.shapes = nullptr;
  }
}

void Fronts::take_block(const Blocks& window, std::ptrdiff_t block, const LongStep& step) {
  FloatRow* after = &window_[(block - window.begin) * layout_.rows()];
  for (unsigned lanes = cell_parameters_.code().conclude_front(step, block, after); lanes != 0;
       lanes &= lanes - 1) {
    report_cell(window, block, std::countr_zero(lanes), step);
  }
  std::copy_n(after, layout_.rows(), step.state + block * layout_.rows());
}

void Fronts::report_cell(const Blocks& window, std::ptrdiff_t block, std::ptrdiff_t lane,
                         const LongStep& step) {
  const auto at_ends = [&](int row) {
    return std::array<double, 2>{step.state[block * layout_.rows() + row].cell[lane],
                                 window_[(block - window.begin) * layout_.rows() + row].cell[lane]};
  };
  const auto [start, v] = at_ends(0);
  const auto calcium = at_ends(layout_.calcium());
  const auto calcium_slope = at_ends(layout_.voltage_slope() + 1);
  const std::ptrdiff_t cell = block * block_cells + lane;
  Responses& responses = *step.responses;
  if (is_wild(v)) responses.diverge(cell, step.time);
  if ((start >= responses.threshold()) != (v >= responses.threshold())) {
    samples_[0] = start;
    report_crossing(window, cell, calcium, step);
  }
  if (v >= responses.firing_level() && start < responses.firing_level()) responses.fire(cell);
  if (calcium_slope[0] > 0 && calcium_slope[1] <= 0) {
    responses.see_calcium(cell, std::max(calcium[1], calcium[0]));
  }
}

void Fronts::report_crossing(const Blocks& window, std::ptrdiff_t cell,
                             std::array<double, 2> calcium_at_ends, const LongStep& step) {
  const std::ptrdiff_t stride = window.size() * block_cells;
  for (int done = 0; done < sizes_.front_steps; ++done) {
    samples_[done + 1] = history_[done * stride + cell - window.begin * block_cells];
  }
  Responses& responses = *step.responses;
  const double threshold = responses.threshold();
  const bool was_above = samples_[0] >= threshold;
  std::ptrdiff_t last = 0;
  while ((samples_[last + 1] >= threshold) == was_above) ++last;
  const double part = crossing(samples_, last, threshold) / sizes_.front_steps;
  const double when = step.time + part * sizes_.long_step;
  const double calcium = std::lerp(calcium_at_ends[0], calcium_at_ends[1], part);
  was_above ? responses.fall(cell, when, calcium) : responses.rise(cell, when, calcium);
}

}  // namespace alternans::ionic

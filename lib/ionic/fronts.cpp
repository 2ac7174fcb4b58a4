#include "alternans/ionic/fronts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "alternans/ionic/interpolation.hpp"

namespace alternans::ionic {
namespace {

constexpr std::ptrdiff_t ghost_cells = ghost_blocks * block_cells;

std::ptrdiff_t block_of(std::ptrdiff_t cell) {
  constexpr std::ptrdiff_t shift = ghost_blocks + 1;  // so that the division rounds down
  return (cell + shift * block_cells) / block_cells - shift;
}

}  // namespace

Fronts::Fronts(const Tissue& tissue)
    : tissue_(tissue),
      layout_(tissue.layout()),
      stimulus_(tissue.blocks(), 1),
      window_(std::ptrdiff_t{FrontStep::most_blocks} * layout_.rows()) {
  const std::ptrdiff_t end = tissue.blocks() * block_cells + ghost_cells;
  for (std::ptrdiff_t cell = -ghost_cells; cell < end; ++cell) {
    stimulus_.cells()[cell] = static_cast<float>(tissue.stimulus(cell));
  }
}

void Fronts::prepare(const Schedule& schedule, const Pacing& pacing) {
  schedule_ = schedule;
  pacing_ = pacing;
  history_.resize(FrontStep::most_blocks * block_cells * schedule.front_steps);
  samples_.resize(schedule.front_steps + 1);
}

const std::vector<Blocks>& Fronts::find(const Blocks& blocks, float* alert, double time) {
  const std::ptrdiff_t first = (blocks.begin - 1) * block_cells;
  const std::ptrdiff_t last = (blocks.end + 1) * block_cells;
  if (time < pacing_.stimulus_duration) {
    for (std::ptrdiff_t cell = first; cell < last; ++cell) {
      if (stimulus_.cells()[cell] != 0) alert[cell] = alert_time;
    }
  }
  alerted_.clear();
  tissue_.code().find_alerted(alert, first, last, alert_time - front_time, alerted_);
  found_.clear();
  for (const std::ptrdiff_t cell : alerted_) {
    const Blocks near = {std::max(block_of(cell - schedule_.margin), blocks.begin),
                         std::min(block_of(cell + schedule_.margin) + 1, blocks.end)};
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
  const std::ptrdiff_t end = std::min(front.end, tissue_.blocks());
  for (std::ptrdiff_t block = std::max<std::ptrdiff_t>(front.begin, 0); block < end; ++block) {
    const Blocks window = {std::max(front.begin, block - reach),
                           std::min(front.end, block + reach + 1)};
    if (window != solved) solve(window, before + (window.begin - front.begin) * rows, step);
    solved = window;
    take_block(window, block, step);
  }
}

/// What the stencil carries [mV/ms] from the cells from `lead` on to those before it.
float Fronts::flow_back_across(const float* lead) const {
  float weight = 0;
  float flow = 0;
  for (std::ptrdiff_t k = std::ssize(schedule_.stencil) - 1; k > 0; --k) {
    weight += schedule_.stencil[k];
    flow += weight * (lead[k - 1] - lead[-k]);
  }
  return flow;
}

void Fronts::solve(const Blocks& window, const FloatRow* before, const LongStep& step) {
  // The window gains through its ends exactly what the quiet blocks lose.
  std::array<float, FrontStep::most_blocks * block_cells> inflow{};
  inflow[0] = -flow_back_across(step.lead + window.begin * block_cells);
  inflow[window.size() * block_cells - 1] = flow_back_across(step.lead + window.end * block_cells);
  FrontStep short_steps{
      step.tables,
      {step.constants.of(window.begin), step.constants.stride},
      window_.data(),
      static_cast<int>(window.size()),
      schedule_.pool_steps,
      schedule_.front_steps,
      schedule_.upstroke_steps,
      static_cast<float>(pacing_.coupling),
      inflow.data(),
      stimulus_.block(window.begin)->cell,
      static_cast<float>((pacing_.stimulus_duration - step.time) / schedule_.step(upstroke_level)),
      history_.data()};
  while (true) {
    std::copy_n(before, window.size() * layout_.rows(), window_.begin());
    if (tissue_.code().step_front(short_steps)) return;
    short_steps.tables.shapes = nullptr;
  }
}

void Fronts::take_block(const Blocks& window, std::ptrdiff_t block, const LongStep& step) {
  FloatRow* after = &window_[(block - window.begin) * layout_.rows()];
  for (unsigned lanes = tissue_.code().conclude_front(step, block, after); lanes != 0;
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
  for (int done = 0; done < schedule_.front_steps; ++done) {
    samples_[done + 1] = history_[done * stride + cell - window.begin * block_cells];
  }
  Responses& responses = *step.responses;
  const double threshold = responses.threshold();
  const bool was_above = samples_[0] >= threshold;
  std::ptrdiff_t last = 0;
  while ((samples_[last + 1] >= threshold) == was_above) ++last;
  const double part = crossing(samples_, last, threshold) / schedule_.front_steps;
  const double when = step.time + part * schedule_.long_step;
  const double calcium = std::lerp(calcium_at_ends[0], calcium_at_ends[1], part);
  was_above ? responses.fall(cell, when, calcium) : responses.rise(cell, when, calcium);
}

}  // namespace alternans::ionic

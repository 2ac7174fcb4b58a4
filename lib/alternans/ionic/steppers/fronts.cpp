#include "alternans/ionic/steppers/fronts.hpp"

#include <algorithm>

namespace alternans::ionic {
namespace {

constexpr std::ptrdiff_t ghost_cells = ghost_blocks * block_cells;

std::ptrdiff_t block_of(std::ptrdiff_t cell) {
  return floor_divide(cell, block_cells);
}

}  // namespace

Fronts::Fronts(const CableGeometry& geometry, const CellCode& code)
    : geometry_(geometry), code_(code), currents_(geometry.blocks(), 1) {}

void Fronts::prepare(const StepSizes& sizes, const Span& span) {
  margin_ = sizes.margin;
  stimulus_end_ = span.start + span.stimulus.duration;
  if (span.stimulus.duration == 0 || span.stimulus == stimulus_) return;
  stimulus_ = span.stimulus;
  geometry_.lay_out(stimulus_, currents_.cells());
}

const std::vector<Blocks>& Fronts::find(const Blocks& blocks, float* timer, double time) {
  const std::ptrdiff_t first = (blocks.begin - 1) * block_cells;
  const std::ptrdiff_t last = (blocks.end + 1) * block_cells;
  if (time < stimulus_end_) {
    for (std::ptrdiff_t cell = first; cell < last; ++cell) {
      if (currents_.cells()[cell] != 0) timer[cell] = StepControl::release_time;
    }
  }
  found_.clear();
  for (const std::ptrdiff_t cell :
       code_.find_timers_above(timer, first, last, StepControl::front_timer, rising_)) {
    const Blocks near = {std::max(block_of(cell - margin_), blocks.begin),
                         std::min(block_of(cell + margin_) + 1, blocks.end)};
    if (near.empty()) continue;
    if (found_.empty() || found_.back().end < near.begin) found_.push_back(near);
    found_.back().end = near.end;
  }
  return found_;
}

bool Fronts::may_cross(Side side, float* timer, double time) {
  if (geometry_.has_seam_at(side)) {  // the two sides have different blocks, but the same cells
    const float* seam = timer + (side == left ? 0 : geometry_.cells());
    return std::any_of(seam - reach * block_cells, seam + reach * block_cells,
                       [](float left_over) { return left_over > StepControl::front_timer; });
  }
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

}  // namespace alternans::ionic

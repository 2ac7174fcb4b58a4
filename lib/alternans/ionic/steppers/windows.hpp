#pragma once

#include <memory>
#include <span>
#include <vector>

#include "alternans/ionic/steppers/block_stepper.hpp"

namespace alternans::ionic {

class FinePoints;

/// Takes the present long step of a cable's wavefronts in short ones.
class Windows {
 public:
  /// A block's window takes in at most this many blocks on each side. What lies beyond cannot reach
  /// it within a step, and so its result is the same wherever the ranks' boundaries are.
  static constexpr std::ptrdiff_t reach = GridLine::most_blocks / 2;

  virtual ~Windows() = default;

  /// Collective. `stencil` is that of the quiet blocks, and must outlast the span.
  virtual void begin_span(std::span<const float> stencil) { stencil_ = stencil; }
  /// Steps the blocks of a front that are in the local range.
  virtual void step(const Blocks& front);

 protected:
  /// A block and its window. `before` holds the window's cells at the start of the step.
  struct Task {
    Blocks front;
    Blocks window;
    std::ptrdiff_t block = 0;
    FloatRow* before = nullptr;
  };

  explicit Windows(BlockStepper& stepper) : stepper_(stepper) {}

  /// Neighbouring blocks that have the same window share one call.
  virtual void solve(const Task& task) = 0;
  /// Puts the block's cells in their place, and concludes their step.
  virtual void take_block(const Task& task) = 0;

  BlockStepper& stepper_;
  const Geometry& geometry_ = stepper_.geometry();
  const LongStep& step_ = stepper_.step();
  const StepSizes& sizes_ = stepper_.sizes();
  const BlockRows row_ = stepper_.rows();
  std::span<const float> stencil_;

 private:
  std::vector<FloatRow> before_;  // scratch of one step
};

/// Windows of the grid's own cells.
std::unique_ptr<Windows> make_grid_windows(BlockStepper& stepper);
/// Windows of fine points, which resolve the upstroke.
std::unique_ptr<Windows> make_fine_windows(BlockStepper& stepper, FinePoints& points);

}  // namespace alternans::ionic

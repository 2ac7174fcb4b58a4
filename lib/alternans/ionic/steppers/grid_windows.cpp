#include <algorithm>
#include <array>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/steppers/windows.hpp"

namespace alternans::ionic {
namespace {

class GridWindows final : public Windows {
 public:
  explicit GridWindows(BlockStepper& stepper)
      : Windows(stepper), apart_(std::ptrdiff_t{GridLine::most_blocks} * row_.count()) {}

 private:
  using WindowCells = std::array<float, GridLine::most_cells>;

  void solve(const Task& task) override {
    const Blocks& window = task.window;
    const std::ptrdiff_t rows = window.size() * row_.count();
    // Windows that overlap each start from the old state, and so cannot work in its place.
    const bool overlaps = task.front.size() > reach + 1;
    after_ = overlaps ? apart_.data() : step_.state + window.begin * row_.count();
    if (overlaps) std::copy_n(task.before, rows, after_);
    history_.resize(GridLine::most_cells * sizes_.front_steps * row_.planes);

    // The window gains through its ends exactly what the quiet blocks lose.
    std::array<float, 2 * GridLine::most_cells> inflow;
    for (int plane = 0; plane < row_.planes; ++plane) {
      const float* predicted = step_.predicted + plane * step_.predicted_apart;
      float* const ends = &inflow[plane * GridLine::most_cells];
      std::fill_n(ends, window.size() * block_cells, 0);
      ends[0] = -flow_back_across(stencil_, predicted + window.begin * block_cells);
      ends[window.size() * block_cells - 1] =
          flow_back_across(stencil_, predicted + window.end * block_cells);
    }
    const GridLine line{static_cast<float>(geometry_.coupling().strongest), inflow.data()};

    FrontStep steps = stepper_.front_step();
    steps.constants = step_.constants.from(window.begin);
    steps.state = after_;
    steps.blocks = static_cast<int>(window.size());
    steps.stimulus = stepper_.currents() + window.begin * block_cells;
    steps.history = history_.data();
    steps.highest_inward = highest_inward_.data();
    if (stepper_.code().kernels().step_line(steps, line)) return;
    std::copy_n(task.before, rows, after_);
    steps.tables.shapes = nullptr;
    stepper_.code().kernels().step_line(steps, line);
  }

  void take_block(const Task& task) override {
    const int rows = row_.count();
    const std::ptrdiff_t place = task.block - task.window.begin;
    FloatRow* const after = after_ + place * rows;
    stepper_.conclude_front(task.block,
                            {task.before + place * rows, after, &history_[place * block_cells],
                             task.window.size() * block_cells, sizes_.front_steps,
                             &highest_inward_[place * block_cells]});
    FloatRow* const cells = step_.state + task.block * rows;
    if (after != cells) std::copy_n(after, rows, cells);
  }

  // Of the window that was solved last.
  std::vector<FloatRow> apart_;
  FloatRow* after_ = nullptr;
  std::vector<float> history_;
  WindowCells highest_inward_{};
};

}  // namespace

std::unique_ptr<Windows> make_grid_windows(BlockStepper& stepper) {
  return std::make_unique<GridWindows>(stepper);
}

}  // namespace alternans::ionic

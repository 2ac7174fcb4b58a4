#include <utility>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/geometry/ghosts.hpp"
#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/time_skewing.hpp"
#include "alternans/ionic/steppers/windows.hpp"

namespace alternans::ionic {
namespace {

class CableSteps final : public LongSteps {
 public:
  CableSteps(const CableGeometry& geometry, const CellParameters& parameters, BlockState& state,
             bool resolves_fronts)
      : LongSteps(parameters.code(), state),
        geometry_(geometry),
        laplacian_(resolves_fronts ? Laplacian::five_point : Laplacian::three_point),
        blocks_(geometry.blocks()),
        ghosts_(geometry, parameters.layout().rows.count(), 1 + parameters.layout().rows.planes,
                state.outlook(0).apart()),
        fronts_(geometry, code_),
        windows_((resolves_fronts ? make_fine_windows : make_grid_windows)(geometry, parameters,
                                                                           fronts_)) {}

  void take(std::int64_t first, std::int64_t end) override {
    if (blocks_ == 0) return;
    TimeSkewing skewing(blocks_, ghosts_.free_ends(), first, end,
                        [&](const Stretch& stretch) { return take_stretch(stretch); });
    while (skewing.oldest() < end) {
      Outlook& now = state_.outlook(skewing.oldest());
      ghosts_.send_cells(now.timer());
      while (!ghosts_.have_arrived() && skewing.climb()) continue;
      ghosts_.receive_cells(now.timer());
      fill_ghosts(skewing.oldest(), skewing.ends_due());
      skewing.finish_oldest();
    }
  }

  void end_span() override { windows_->end_span(); }
  void forget_parameters() override {
    stencil_step_ = 0;
    windows_->forget_parameters();
  }
  void save(State& state) const override { windows_->save(state); }
  void restore(const State& state) override { windows_->restore(state); }

 private:
  void prepare() override {
    const float length = step_.tables.step[long_level];
    if (std::exchange(stencil_step_, length) != length) {
      stencil_ = diffusion_stencil(geometry_.coupling().strongest, length, laplacian_);
    }
    step_.stencil = stencil_;
    fronts_.prepare(sizes_, span_);
    windows_->prepare(sizes_, span_);
  }

  void fill_ghosts(std::int64_t step, Ends ends) {
    Outlook& now = state_.outlook(step);
    ghosts_.complete_cells(now.timer(), ends);
    const auto needs_blocks = [&](Side side) {
      return ends[side] && fronts_.may_cross(side, now.timer(), time_of(step));
    };
    const Ends wanted = {needs_blocks(left), needs_blocks(right)};
    if (!wanted[left] && !wanted[right]) return;
    ghosts_.fill_blocks(state_.rows(), wanted);
    windows_->fill_ghosts(step, wanted);
  }

  Blocks take_stretch(const Stretch& stretch) {
    if (stretch.is_early) {
      fill_ghosts(stretch.step, {stretch.blocks.begin == 0, stretch.blocks.end == blocks_});
    }
    turn_to(stretch.step);
    Blocks blocks = stretch.blocks;
    const Blocks with_ghosts = {blocks.begin == 0 ? -Fronts::reach : blocks.begin,
                                blocks.end == blocks_ ? blocks_ + Fronts::reach : blocks.end};
    std::ptrdiff_t quiet_from = blocks.begin;
    float* const timer = state_.outlook(stretch.step).timer();
    for (const Blocks& front : fronts_.find(with_ghosts, timer, step_.time)) {
      // A front is stepped whole, and at an open end it may go on.
      if (stretch.is_open[left] && front.begin == blocks.begin) {
        quiet_from = blocks.begin = front.end;
      } else if (stretch.is_open[right] && front.end == blocks.end) {
        blocks.end = front.begin;
      } else if (front.end > 0 && front.begin < blocks_) {
        step_quiet({quiet_from, front.begin});
        windows_->step(front, step_, stretch.step);
        quiet_from = front.end;
      }
    }
    step_quiet({quiet_from, blocks.end});
    finish(blocks, stretch.step);
    return blocks;
  }

  const CableGeometry& geometry_;
  Laplacian laplacian_;
  std::ptrdiff_t blocks_;
  Ghosts ghosts_;
  Fronts fronts_;
  std::unique_ptr<Windows> windows_;
  float stencil_step_ = 0;  // [ms]
  std::vector<float> stencil_;
};

}  // namespace

std::unique_ptr<LongSteps> make_cable_steps(const CableGeometry& geometry,
                                            const CellParameters& parameters, BlockState& state,
                                            bool resolves_fronts) {
  return std::make_unique<CableSteps>(geometry, parameters, state, resolves_fronts);
}

}  // namespace alternans::ionic

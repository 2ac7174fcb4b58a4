#include <algorithm>
#include <utility>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/steppers/fine_points.hpp"
#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/time_skewing.hpp"
#include "alternans/ionic/steppers/windows.hpp"

namespace alternans::ionic {
namespace {

class CableSteps final : public LongSteps {
 public:
  CableSteps(BlockStepper& stepper, bool resolves_fronts)
      : stepper_(stepper),
        geometry_(stepper.geometry()),
        blocks_(geometry_.blocks()),
        predictions_(geometry_),
        states_(geometry_),
        ends_(geometry_),
        points_(resolves_fronts ? std::make_unique<FinePoints>(geometry_, stepper.code().layout())
                                : nullptr),
        windows_(points_ ? make_fine_windows(stepper, *points_) : make_grid_windows(stepper)) {}

  void begin_span() override {
    const std::pair wanted(geometry_.coupling().strongest, stepper_.step().tables.step[long_level]);
    if (std::exchange(stencil_is_for_, wanted) != wanted) {
      stencil_ = diffusion_stencil(wanted.first, wanted.second,
                                   points_ ? Laplacian::five_point : Laplacian::three_point);
    }
    windows_->begin_span(stencil_);
  }

  void take(std::int64_t first, std::int64_t end) override {
    if (blocks_ == 0) return;
    TimeSkewing skewing(blocks_, {is_free(left), is_free(right)}, first, end,
                        [&](const Stretch& stretch) { return take_stretch(stretch); });
    while (skewing.oldest() < end) {
      Prediction& now = stepper_.state().prediction(skewing.oldest());
      predictions_.add_cells(now.timer(), 1 + stepper_.rows().planes, now.apart());
      predictions_.start();
      while (!predictions_.has_arrived() && skewing.climb()) continue;
      predictions_.finish();
      fill_ghosts(skewing.oldest(), skewing.ends_due());
      skewing.finish_oldest();
    }
  }

  void end_span() override {
    if (points_) points_->start_from(stepper_.sizes().long_steps);
  }
  void save(State& state, FineForm /*form*/) const override {
    if (points_) points_->save(state);
  }
  void restore(const State& state) override {
    if (points_) points_->restore(state);
  }

 private:
  static constexpr std::ptrdiff_t reach = Windows::reach;

  /// Whether an end of the local range waits for no other.
  bool is_free(Side side) const { return geometry_.ends_at(side) && !geometry_.has_seam_at(side); }

  /// The runs of `blocks` that are near rising cells, in order, until the next call.
  const std::vector<Blocks>& find_fronts(const Blocks& blocks, std::int64_t step) {
    const std::ptrdiff_t margin = stepper_.sizes().margin[0];
    fronts_.clear();
    for (const std::ptrdiff_t cell :
         stepper_.find_rising({blocks.begin - 1, blocks.end + 1}, step)) {
      const Blocks near = blocks.within(
          {floor_divide(cell - margin, block_cells), floor_divide(cell + margin, block_cells) + 1});
      if (near.empty()) continue;
      if (fronts_.empty() || fronts_.back().end < near.begin) fronts_.push_back(near);
      fronts_.back().end = near.end;
    }
    return fronts_;
  }

  /// Whether a front may need the blocks beyond an end of the local range. Both ranks there agree.
  bool may_cross(Side side, std::int64_t step) {
    if (geometry_.has_seam_at(side)) {  // the two sides have different blocks, but the same cells
      const float* seam =
          stepper_.state().prediction(step).timer() + (side == left ? 0 : geometry_.cells());
      return std::any_of(seam - reach * block_cells, seam + reach * block_cells,
                         [](float timer) { return timer > StepControl::front_timer; });
    }
    const std::ptrdiff_t face = side == left ? 0 : blocks_;
    // The far end's mirror image, which a front may reach into, is made from cells further in.
    if (geometry_.grid().points - geometry_.first_point() <= (face + ghost_blocks) * block_cells) {
      return !find_fronts({face - reach, face + reach}, step).empty();
    }
    const std::vector<Blocks>& fronts = find_fronts({face - 1, face + 1}, step);
    return !fronts.empty() && fronts.front().size() == 2;
  }

  void fill_ghosts(std::int64_t step, Ends ends) {
    Prediction& now = stepper_.state().prediction(step);
    ends_.fill(ends, ghost_blocks * block_cells, 1 + stepper_.rows().planes,
               [first = now.timer(), apart = now.apart()](std::ptrdiff_t cell, int k) -> float& {
                 return first[k * apart + cell];
               });
    const Ends wanted = {ends[left] && may_cross(left, step),
                         ends[right] && may_cross(right, step)};
    if (!wanted[left] && !wanted[right]) return;
    const int rows = stepper_.rows().count();
    states_.choose([&](auto /*block*/, int rank) {
      return wanted[geometry_.side_of(rank)] ? 0 : BlockExchange::unchosen;
    });
    states_.add(stepper_.state().rows(), rows, rows);
    states_.start();
    states_.finish();
    FloatRow* const origin = stepper_.state().rows() - ghost_blocks * rows;
    ends_.fill(wanted, CableEnds::reach, rows, [=](std::ptrdiff_t cell, int row) -> float& {
      const auto shifted = static_cast<std::size_t>(cell + ghost_blocks * block_cells);
      return origin[shifted / block_cells * rows + row].cell[shifted % block_cells];
    });
    if (points_) points_->exchange(step, wanted, ends_);
  }

  Blocks take_stretch(const Stretch& stretch) {
    if (stretch.is_early) {
      fill_ghosts(stretch.step, {stretch.blocks.begin == 0, stretch.blocks.end == blocks_});
    }
    stepper_.turn_to(stretch.step);
    Blocks blocks = stretch.blocks;
    for (int plane = 0; plane < stepper_.rows().planes; ++plane) {
      const std::ptrdiff_t offset = plane * stepper_.step().predicted_apart;
      stepper_.code().tissue().apply_line_stencil(stencil_, stepper_.step().predicted + offset,
                                                  stepper_.diffusion() + offset, blocks);
    }
    const Blocks with_ghosts = {blocks.begin == 0 ? -reach : blocks.begin,
                                blocks.end == blocks_ ? blocks_ + reach : blocks.end};
    std::ptrdiff_t quiet_from = blocks.begin;
    for (const Blocks& front : find_fronts(with_ghosts, stretch.step)) {
      // A front is stepped whole, and at an open end it may go on.
      if (stretch.is_open[left] && front.begin == blocks.begin) {
        quiet_from = blocks.begin = front.end;
      } else if (stretch.is_open[right] && front.end == blocks.end) {
        blocks.end = front.begin;
      } else if (front.end > 0 && front.begin < blocks_) {
        stepper_.step_quiet({quiet_from, front.begin});
        windows_->step(front);
        quiet_from = front.end;
      }
    }
    stepper_.step_quiet({quiet_from, blocks.end});
    stepper_.finish(blocks);
    stepper_.report_events();
    return blocks;
  }

  BlockStepper& stepper_;
  const Geometry& geometry_;
  std::ptrdiff_t blocks_;
  BlockExchange predictions_;
  BlockExchange states_;
  CableEnds ends_;
  std::unique_ptr<FinePoints> points_;
  std::unique_ptr<Windows> windows_;
  std::pair<double, float> stencil_is_for_;  // the coupling and the step
  std::vector<float> stencil_;
  std::vector<Blocks> fronts_;
};

}  // namespace

std::unique_ptr<LongSteps> make_cable_steps(BlockStepper& stepper, bool resolves_fronts) {
  return std::make_unique<CableSteps>(stepper, resolves_fronts);
}

}  // namespace alternans::ionic

#include <algorithm>
#include <utility>

#include "alternans/ionic/steppers/front_tiles.hpp"
#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/quiet_order.hpp"
#include "alternans/ionic/steppers/tile_windows.hpp"

namespace alternans::ionic {
namespace {

class SheetSteps final : public LongSteps {
 public:
  SheetSteps(const SheetGeometry& geometry, const CellParameters& parameters, BlockState& state)
      : LongSteps(parameters.code(), state),
        geometry_(geometry),
        diffusion_(geometry, code_),
        finder_(geometry, code_),
        sharing_(geometry),
        windows_(geometry, code_, diffusion_, sharing_,
                 [this] { return step_some_quiet(order_.stretches().size(), blocks_in_a_wait); }),
        currents_(geometry.stored_blocks().end * block_cells) {}

  void take(std::int64_t first, std::int64_t end) override {
    hand_on({0, geometry_.blocks()}, first);
    send();
    for (std::int64_t number = first; number < end; ++number) {
      turn_to(number);
      const std::span<std::uint8_t> is_front = finder_.find();
      sharing_.lend(is_front);
      sharing_.report(is_front, quiet_load());
      order_.begin(windows_.list(is_front, sizes_));
      step_.diffusion = diffusion_.terms();
      FrontStep steps = short_steps(step_, sizes_, stimulus_left(number));
      steps.stimulus = currents_.data();
      windows_.step(steps, step_, sizes_);
      finish_quiet_tiles(number, number + 1 < end);
    }
  }

  void end_span() override { sharing_.end_span(); }
  void forget_parameters() override { windows_.forget_weights(); }

 private:
  /// The quiet ones that a waiting rank takes at once, which last about as long as a message.
  static constexpr std::ptrdiff_t blocks_in_a_wait = 8;

  void prepare() override {
    diffusion_.prepare(step_.tables.step[long_level]);
    finder_.prepare(sizes_.margin);
    const std::ptrdiff_t depth = std::max(diffusion_.depth(), finder_.depth());
    if (std::exchange(depth_, depth) != depth) order_.plan(geometry_, depth);
    const Pulse& pulse = span_.stimulus;
    if (pulse.duration > 0 && std::exchange(pulse_, pulse) != pulse) {
      geometry_.lay_out(pulse, currents_.data());
    }
  }

  /// [ms]
  double stimulus_left(std::int64_t number) const {
    return span_.start + span_.stimulus.duration - time_of(number);
  }

  /// In steps of a front tile. Each Runge-Kutta step of that costs about 1.4 quiet substeps.
  double quiet_load() const {
    if (geometry_.partner() == geometry_.mesh().owners().rank()) return 0;
    std::int64_t substeps = 0;
    for (const std::uint8_t level : std::span(step_.level, geometry_.blocks()))
      substeps += 1 << level;
    return static_cast<double>(substeps) * sizes_.step(upstroke_level) / sizes_.long_step / 1.4;
  }

  /// Shows these blocks to the finder and the diffusion, as they are at the start of a step.
  void hand_on(const Blocks& blocks, std::int64_t number) {
    Outlook& outlook = state_.outlook(number);
    if (stimulus_left(number) > 0) {
      for (auto slot = blocks.begin * block_cells; slot < blocks.end * block_cells; ++slot) {
        if (currents_[slot] != 0) outlook.timer()[slot] = StepControl::release_time;
      }
    }
    finder_.take(outlook.timer(), blocks);
    diffusion_.take(outlook.predicted(), blocks);
  }

  void send() {
    finder_.send();
    diffusion_.send();
  }

  /// Returns whether any was left in the first `count` stretches.
  bool step_some_quiet(std::size_t count, std::ptrdiff_t most) {
    const Blocks blocks = order_.next(count, most);
    step_quiet(blocks);
    return !blocks.empty();
  }

  // If there is a next step, its messages travel while the inner tiles take this one.
  void finish_quiet_tiles(std::int64_t number, bool has_next) {
    const std::vector<Blocks>& stretches = order_.stretches();
    for (std::size_t done = 0;; ++done) {
      if (has_next && done == order_.shared_stretches()) send();
      if (has_next && done > order_.shared_stretches()) diffusion_.poll();
      if (done == stretches.size()) return;
      while (step_some_quiet(done + 1, stretches[done].size())) continue;
      finish(stretches[done], number);
      if (has_next) hand_on(stretches[done], number + 1);
    }
  }

  const SheetGeometry& geometry_;
  SheetDiffusion diffusion_;
  FrontTileFinder finder_;
  FrontSharing sharing_;
  TileWindows windows_;
  QuietOrder order_;
  std::ptrdiff_t depth_ = 0;     // [cells] for which that is planned
  Pulse pulse_;                  // that `currents_` holds
  std::vector<float> currents_;  // [mV/ms] for each stored slot
};

/// Of a rank with no cells.
class NoSteps final : public LongSteps {
 public:
  NoSteps(const CellCode& code, BlockState& state) : LongSteps(code, state) {}
  void take(std::int64_t /*first*/, std::int64_t /*end*/) override {}

 private:
  void prepare() override {}
};

}  // namespace

std::unique_ptr<LongSteps> make_sheet_steps(const SheetGeometry& geometry,
                                            const CellParameters& parameters, BlockState& state) {
  if (geometry.cells() == 0) return std::make_unique<NoSteps>(parameters.code(), state);
  return std::make_unique<SheetSteps>(geometry, parameters, state);
}

}  // namespace alternans::ionic

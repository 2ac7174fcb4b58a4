#include <algorithm>
#include <utility>

#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/tile_window.hpp"

namespace alternans::ionic {
namespace {

class TileSteps final : public LongSteps {
 public:
  TileSteps(BlockStepper& stepper, bool resolves_fronts)
      : stepper_(stepper),
        tiling_(*stepper.geometry().tiling()),
        exchange_(stepper.geometry()),
        diffusion_(stepper.geometry(), stepper.code().tissue(), stepper.rows().planes,
                   stepper.state().prediction(0).apart()),
        band_(resolves_fronts ? std::make_unique<FineBand>(stepper, work_in_a_wait()) : nullptr),
        window_(stepper, diffusion_, band_.get(), work_in_a_wait()),
        near_(tiling_.stored()) {}

  void begin_span() override {
    diffusion_.prepare(stepper_.step().tables.step[long_level]);
    if (band_) band_->begin_span();
  }
  void end_span() override {
    if (band_) band_->points().end_span();
  }
  void save(State& state, FineForm form) const override {
    if (!band_) return;
    const BandStore& store = band_->points().store();
    form == FineForm::tables ? store.save_tables(state) : store.save_fields(state);
  }
  void restore(const State& state) override {
    if (band_) band_->points().store().restore(state);
  }

  // A step's messages travel while the inner tiles take the step before.
  void take(std::int64_t first, std::int64_t end) override {
    send_prediction(first);
    for (std::int64_t number = first; number < end; ++number) {
      stepper_.turn_to(number);
      exchange_.finish();
      mark_fronts();
      diffusion_.find_terms(stepper_.state().prediction(number).voltage(), stepper_.diffusion());
      list_marked();
      list_quiet();
      window_.step(fronts_);
      while (!quiet_.empty() && quiet_.back().begin < tiling_.shared())
        step_some_quiet(longest_run);
      if (number + 1 < end) send_prediction(number + 1);
      while (step_some_quiet(longest_run)) exchange_.has_arrived();
      stepper_.report_events();
    }
  }

 private:
  /// The quiet ones that a waiting rank takes at once, which last about as long as a message.
  static constexpr std::ptrdiff_t blocks_in_a_wait = 12;
  static constexpr std::ptrdiff_t longest_run = 128;

  std::function<bool()> work_in_a_wait() {
    return [this] { return step_some_quiet(blocks_in_a_wait); };
  }

  void send_prediction(std::int64_t number) {
    Prediction& prediction = stepper_.state().prediction(number);
    exchange_.add_cells(prediction.timer(), 1 + stepper_.rows().planes, prediction.apart());
    exchange_.start();
  }

  void send_marks() {
    exchange_.add(near_.data(), 1, 1);
    exchange_.start();
  }

  void mark(std::int32_t block, unsigned lanes) {
    if (near_[block] == 0) fronts_.push_back(block);
    near_[block] |= lanes;
  }

  /// Marks the cells beside those that are marked, along one axis.
  void spread(int axis) {
    const Widening widening(axis);
    marked_.clear();
    for (const std::int32_t block : fronts_) marked_.emplace_back(block, near_[block]);
    for (const auto& [block, lanes] : marked_) {
      widening.spread(block, lanes, tiling_.neighbours(block),
                      [this](std::int32_t tile, unsigned reached) { mark(tile, reached); });
    }
  }

  // The ghosts are a tile deep, and after so many cells their owners must say what lies beyond.
  void mark_fronts() {
    for (const std::int32_t block : fronts_) near_[block] = 0;
    fronts_.clear();
    for (const std::ptrdiff_t slot :
         stepper_.find_rising({0, tiling_.stored()}, stepper_.number())) {
      mark(static_cast<std::int32_t>(slot / block_cells), 1U << slot % block_cells);
    }
    const Index& margin = stepper_.sizes().margin;
    for (std::ptrdiff_t done = 0; done < std::ranges::max(margin); ++done) {
      if (done > 0 && done % tile_side == 0) {
        send_marks();
        list_marked();
      }
      for (int axis = 0; axis < (tiling_.directions() > directions_in_layer ? 3 : 2); ++axis) {
        if (done < margin[axis]) spread(axis);
      }
    }
    send_marks();
  }

  /// Once the marks have been sent.
  void list_marked() {
    exchange_.finish();
    std::erase_if(fronts_, [&](std::int32_t block) { return block >= tiling_.own(); });
    std::ranges::sort(fronts_);
    for (auto block = static_cast<std::int32_t>(tiling_.own()); block < tiling_.stored(); ++block) {
      if (near_[block] != 0) fronts_.push_back(block);
    }
  }

  // The last run is taken first. The inner ones turn round after each step, so that it starts on
  // what is in the cache.
  void list_quiet() {
    quiet_.clear();
    const auto add_runs = [&](Blocks left_over) {
      for (auto front = std::ranges::lower_bound(fronts_, left_over.begin); !left_over.empty();) {
        const std::ptrdiff_t next = front == fronts_.end() ? left_over.end : *front;
        const Blocks run = left_over.within({0, std::min(next, left_over.begin + longest_run)});
        if (!run.empty()) quiet_.push_back(run);
        left_over.begin = run.empty() ? *front++ + 1 : run.end;
      }
    };
    add_runs({tiling_.shared(), tiling_.own()});
    if (stepper_.number() % 2 == 0) std::ranges::reverse(quiet_);
    add_runs({0, tiling_.shared()});
  }

  /// Returns whether any was left.
  bool step_some_quiet(std::ptrdiff_t most) {
    if (quiet_.empty()) return false;
    Blocks& run = quiet_.back();
    const Blocks blocks = run.within({0, run.begin + most});
    stepper_.step_quiet(blocks);
    stepper_.finish(blocks);
    run.begin = blocks.end;
    if (run.empty()) quiet_.pop_back();
    return true;
  }

  BlockStepper& stepper_;
  const Tiling& tiling_;
  BlockExchange exchange_;
  TileDiffusion diffusion_;
  std::unique_ptr<FineBand> band_;
  TileWindow window_;
  std::vector<std::uint16_t>
      near_;  // a bit for each cell of a stored tile that is near a rising one

  // Of one step.
  std::vector<std::int32_t> fronts_;  // the tiles that have such a bit
  std::vector<std::pair<std::int32_t, unsigned>> marked_;
  std::vector<Blocks> quiet_;
};

}  // namespace

std::unique_ptr<LongSteps> make_tile_steps(BlockStepper& stepper, bool resolves_fronts) {
  return std::make_unique<TileSteps>(stepper, resolves_fronts);
}

}  // namespace alternans::ionic

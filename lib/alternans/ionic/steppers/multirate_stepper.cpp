#include <fmt/format.h>

#include <cmath>
#include <map>
#include <optional>

#include "alternans/ionic/geometry/ghosts.hpp"
#include "alternans/ionic/steppers/block_state.hpp"
#include "alternans/ionic/steppers/step_plan.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/ionic/steppers/time_skewing.hpp"
#include "alternans/ionic/steppers/windows.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/profile.hpp"

// Local time stepping. All blocks keep in time with a long step, over which diffusion couples them.
// Within it the quiet blocks take a few substeps each, and those near a wavefront many together.
namespace alternans::ionic {
namespace {

/// [long steps] How often the increments are added to their variables, so that they stay small.
constexpr std::int64_t folding_period = 32;
constexpr std::size_t most_plans = 8;

class MultirateStepper final : public Stepper {
 public:
  MultirateStepper(const Monodomain& equation, bool resolves_fronts)
      : Stepper(equation),
        resolves_fronts_(resolves_fronts),
        blocks_(geometry_.blocks()),
        state_(geometry_, parameters_),
        ghosts_(geometry_, parameters_.layout().rows.count(), 1 + parameters_.layout().rows.planes,
                state_.outlook(0).apart()),
        fronts_(geometry_, parameters_.code()),
        windows_((resolves_fronts_ ? make_fine_windows : make_grid_windows)(geometry_, parameters_,
                                                                            fronts_)) {}

  void prepare() override {
    plans_.clear();
    windows_->forget_parameters();
  }

  std::string describe(double duration) const override {
    const StepSizes sizes = choose_step_sizes(parameters_.scales(), geometry_.coupling(), duration,
                                              refinement_, subdivisions());
    std::string steps = fmt::format("multirate steps of {:.3g} to {:.3g} ms",
                                    sizes.step(upstroke_level), sizes.long_step);
    if (!resolves_fronts_) return steps;
    return fmt::format("{}, fronts resolved to {:.2g} cm", steps,
                       geometry_.subdivided(sizes.subdivisions).dx);
  }

  double usual_step() const override {
    return longest_long_step(parameters_.scales(), geometry_.coupling(), refinement_,
                             subdivisions());
  }

  std::vector<double> sample(int variable) const override {
    std::vector<double> values(geometry_.cells());
    state_.copy_variable(variable, values);
    return values;
  }

 private:
  void save_carried(State& state) const override {
    state_.save(state);
    windows_->save(state);
  }

  void restore_carried(const State& state) override {
    state_.restore(state);
    windows_->restore(state);
  }

  // A strong stimulus shortens the steps for a moment, but leaves the other fronts their points.
  int subdivisions() const {
    if (!resolves_fronts_) return 0;
    const auto points = [&](double refinement) {
      return fine_points_per_cell(parameters_.scales(), geometry_.coupling(), refinement);
    };
    if (!(points(1) <= most_fine_points)) {  // only a varied parameter passes the input's check
      throw InputError(fmt::format(
          "heterogeneity: numerics.front: resolved would need over {} points to a cell. Use less "
          "extreme values",
          most_fine_points));
    }
    return static_cast<int>(std::ceil(points(refinement_)));
  }

  void take_span(const Span& span, Detector& detector, const StepObserver& observe) override {
    const double refinement = refinement_ * span.refinement;
    const StepSizes sizes = choose_step_sizes(parameters_.scales(), geometry_.coupling(),
                                              span.duration, refinement, subdivisions());
    const StepPlan& plan = plan_for(sizes, refinement);
    start_ = span.start;
    long_step_ = sizes.long_step;
    step_ = {.tables = plan.tables.view(),
             .constants = parameters_.rows(),
             .control = sizes.control,
             .state = state_.rows(),
             .predicted_apart = state_.outlook(0).apart(),
             .level = state_.levels(),
             .stencil = plan.stencil,
             .detector = &detector,
             .watch = detector.watch(),
             .observe = [](Detector* own, std::ptrdiff_t cell,
                           const MidpointStep* step) { own->observe(cell, *step); },
             .activation_shift = activation_shifts_};
    fronts_.prepare(sizes, span);
    windows_->prepare(sizes, span);
    state_.load(variables_, step_.tables.step[long_level]);
    const std::int64_t steps = sizes.long_steps;
    if (observe) {  // it must find every block at the same step
      for (std::int64_t step = 0; step < steps; ++step) {
        observe(time_of(step), long_step_);
        take_steps(step, step + 1);
      }
    } else {
      take_steps(0, steps);
    }
    state_.store(variables_, steps);
    windows_->end_span();
  }

  const StepPlan& plan_for(const StepSizes& sizes, double refinement) {
    const LevelSteps steps = sizes.level_steps();
    const Laplacian laplacian = resolves_fronts_ ? Laplacian::five_point : Laplacian::three_point;
    if (sizes.long_steps <= StepPlan::few_steps) {
      return brief_plan_.emplace(parameters_, geometry_.coupling(), steps, false, laplacian);
    }
    const std::pair key(steps, refinement < StepPlan::untabulated_refinement);
    if (plans_.size() == most_plans && !plans_.contains(key)) plans_.clear();
    return plans_.try_emplace(key, parameters_, geometry_.coupling(), steps, key.second, laplacian)
        .first->second;
  }

  double time_of(std::int64_t step) const {
    return start_ + static_cast<double>(step) * long_step_;
  }

  void take_steps(std::int64_t first, std::int64_t end) {
    if (blocks_ == 0) return;
    TimeSkewing skewing(blocks_, ghosts_.free_ends(), first, end,
                        [&](const Stretch& stretch) { return take(stretch); });
    while (skewing.oldest() < end) {
      Outlook& now = state_.outlook(skewing.oldest());
      ghosts_.send_cells(now.timer());
      while (!ghosts_.have_arrived() && skewing.climb()) continue;
      ghosts_.receive_cells(now.timer());
      fill_ghosts(skewing.oldest(), skewing.ends_due());
      skewing.finish_oldest();
    }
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

  Blocks take(const Stretch& stretch) {
    if (stretch.is_early) {
      fill_ghosts(stretch.step, {stretch.blocks.begin == 0, stretch.blocks.end == blocks_});
    }
    Outlook& now = state_.outlook(stretch.step);
    Outlook& next = state_.outlook(stretch.step + 1);
    step_.predicted = now.predicted();
    step_.next_predicted = next.predicted();
    step_.timer = now.timer();
    step_.next_timer = next.timer();
    step_.time = time_of(stretch.step);

    Blocks blocks = stretch.blocks;
    const Blocks with_ghosts = {blocks.begin == 0 ? -Fronts::reach : blocks.begin,
                                blocks.end == blocks_ ? blocks_ + Fronts::reach : blocks.end};
    std::ptrdiff_t quiet_from = blocks.begin;
    for (const Blocks& front : fronts_.find(with_ghosts, now.timer(), step_.time)) {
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
    if ((stretch.step + 1) % folding_period == 0) {
      parameters_.code().fold_increments(state_.rows(), blocks);
    }
    return blocks;
  }

  void step_quiet(const Blocks& blocks) const {
    if (blocks.empty()) return;
    const ProfiledActivity profiled(Activity::quiet_blocks);
    parameters_.code().step_quiet(step_, blocks);
  }

  bool resolves_fronts_;
  std::ptrdiff_t blocks_;
  BlockState state_;
  Ghosts ghosts_;
  Fronts fronts_;
  std::unique_ptr<Windows> windows_;
  std::map<std::pair<LevelSteps, bool>, StepPlan> plans_;  // by the arguments that vary
  std::optional<StepPlan> brief_plan_;                     // which is not kept

  // Of the span that is being taken.
  double start_ = 0;      // [ms]
  double long_step_ = 0;  // [ms]
  LongStep step_;
};

}  // namespace

std::unique_ptr<Stepper> make_multirate_stepper(const Monodomain& equation, bool resolves_fronts) {
  return std::make_unique<MultirateStepper>(equation, resolves_fronts);
}

}  // namespace alternans::ionic

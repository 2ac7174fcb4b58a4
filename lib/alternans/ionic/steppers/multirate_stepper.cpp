#include <fmt/format.h>

#include <cmath>
#include <map>
#include <optional>

#include "alternans/ionic/geometry/sheet_geometry.hpp"
#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/parallel/errors.hpp"

// Local time stepping. All blocks keep in time with a long step, over which diffusion couples them.
// Within it the quiet blocks take a few substeps each, and those near a wavefront many together.
namespace alternans::ionic {
namespace {

std::unique_ptr<LongSteps> long_steps_of(const Monodomain& equation, BlockState& state,
                                         bool resolves_fronts) {
  if (const auto* sheet = dynamic_cast<const SheetGeometry*>(&equation.geometry)) {
    return make_sheet_steps(*sheet, equation.parameters, state);
  }
  return make_cable_steps(dynamic_cast<const CableGeometry&>(equation.geometry),
                          equation.parameters, state, resolves_fronts);
}

class MultirateStepper final : public Stepper {
 public:
  MultirateStepper(const Monodomain& equation, bool resolves_fronts)
      : Stepper(equation),
        resolves_fronts_(resolves_fronts),
        state_(geometry_, parameters_),
        steps_(long_steps_of(equation, state_, resolves_fronts)) {}

  void prepare() override {
    tables_.clear();
    steps_->forget_parameters();
  }

  std::string describe(double duration) const override {
    const StepSizes sizes = choose_step_sizes(parameters_.scales(), geometry_.coupling(), duration,
                                              refinement_, subdivisions());
    std::string steps = fmt::format("multirate steps of {:.3g} to {:.3g} ms",
                                    sizes.step(upstroke_level), sizes.long_step);
    if (!resolves_fronts_) return steps;
    return fmt::format("{}, fronts resolved to {:.2g} cm", steps,
                       geometry_.grid().dx / sizes.subdivisions);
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
    steps_->save(state);
  }

  void restore_carried(const State& state) override {
    state_.restore(state);
    steps_->restore(state);
  }

  // A strong stimulus shortens the steps for a moment, but leaves the other fronts their points.
  int subdivisions() const {
    if (!resolves_fronts_) return 0;
    const auto points = [&](double refinement) {
      return fine_points_per_cell(parameters_.scales(), geometry_.coupling().strongest, refinement);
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
    const LongStep step = {.tables = tables_for(sizes, refinement).view(),
                           .constants = parameters_.rows(),
                           .control = sizes.control,
                           .state = state_.rows(),
                           .predicted_apart = state_.outlook(0).apart(),
                           .level = state_.levels(),
                           .stencil = {},
                           .detector = &detector,
                           .watch = detector.watch(),
                           .observe = [](Detector* own, std::ptrdiff_t slot,
                                         const MidpointStep* seen) { own->observe(slot, *seen); },
                           .activation_shift = activation_shifts_};
    steps_->begin_span(step, sizes, span);
    state_.load(variables_, step.tables.step[long_level]);
    if (observe) {  // it must find every block at the same step
      for (std::int64_t number = 0; number < sizes.long_steps; ++number) {
        observe(steps_->time_of(number), sizes.long_step);
        steps_->take(number, number + 1);
      }
    } else {
      steps_->take(0, sizes.long_steps);
    }
    state_.store(variables_, sizes.long_steps);
    steps_->end_span();
  }

  const VoltageTables& tables_for(const StepSizes& sizes, double refinement) {
    constexpr std::size_t most_tables = 8;
    constexpr double untabulated_refinement = 8;  // at which their error passes that of the steps
    constexpr std::int64_t few_steps = 2;         // which would not repay the tables
    const LevelSteps steps = sizes.level_steps();
    if (sizes.long_steps <= few_steps || refinement >= untabulated_refinement) {
      return no_tables_.emplace(steps);
    }
    if (tables_.size() == most_tables && !tables_.contains(steps)) tables_.clear();
    return tables_.try_emplace(steps, steps, parameters_).first->second;
  }

  bool resolves_fronts_;
  BlockState state_;
  std::unique_ptr<LongSteps> steps_;
  std::map<LevelSteps, VoltageTables> tables_;
  std::optional<VoltageTables> no_tables_;
};

}  // namespace

std::unique_ptr<Stepper> make_multirate_stepper(const Monodomain& equation, bool resolves_fronts) {
  return std::make_unique<MultirateStepper>(equation, resolves_fronts);
}

}  // namespace alternans::ionic

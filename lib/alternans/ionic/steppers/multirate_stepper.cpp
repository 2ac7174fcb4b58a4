#include <fmt/format.h>

#include <cmath>
#include <map>
#include <optional>

#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/ionic/steppers/table_cache.hpp"
#include "alternans/parallel/errors.hpp"

// Local time stepping. All blocks keep in time with a long step, over which diffusion couples them.
// Within it the quiet blocks take a few substeps each, and those near a wavefront many together.
namespace alternans::ionic {
namespace {

class MultirateStepper final : public Stepper {
 public:
  MultirateStepper(const Monodomain& equation, bool resolves_fronts)
      : Stepper(equation),
        resolves_fronts_(resolves_fronts),
        blocks_(geometry_, parameters_),
        steps_(geometry_.tiling() != nullptr ? make_tile_steps(blocks_, resolves_fronts)
                                             : make_cable_steps(blocks_, resolves_fronts)) {}

  void prepare() override { tables_.clear(); }

  std::string describe(double duration) const override {
    const StepSizes sizes = choose_step_sizes(parameters_.scales(), geometry_.coupling(), duration,
                                              refinement_, fine_parts());
    std::string steps = fmt::format("multirate steps of {:.3g} to {:.3g} ms",
                                    sizes.step(upstroke_level), sizes.long_step);
    if (!resolves_fronts_) return steps;
    return fmt::format("{}, fronts resolved to {:.2g} cm", steps,
                       geometry_.grid().dx / static_cast<double>(std::ranges::max(fine_parts())));
  }

  double usual_step() const override {
    return longest_long_step(parameters_.scales(), geometry_.coupling(), refinement_, fine_parts());
  }

  std::vector<double> sample(int variable) const override {
    std::vector<double> values(geometry_.cells());
    blocks_.state().copy_variable(variable, values);
    return values;
  }

 private:
  void save_carried(State& state, FineForm form) const override {
    blocks_.state().save(state);
    steps_->save(state, form);
  }

  void restore_carried(const State& state) override {
    blocks_.state().restore(state);
    steps_->restore(state);
  }

  // A strong stimulus shortens the steps for a moment, but leaves the other fronts their points.
  Index fine_parts() const {
    if (!resolves_fronts_) return {};
    const auto parts = [&](double refinement) {
      return fine_parts_on(geometry_.grid(), parameters_.scales(), geometry_.coupling(),
                           refinement);
    };
    if (std::ranges::max(parts(1)) >
        most_fine_points) {  // only a varied parameter passes the input's check
      throw InputError(fmt::format(
          "heterogeneity: numerics.front: resolved would need over {} points to a cell. Use less "
          "extreme values",
          most_fine_points));
    }
    return parts(refinement_);
  }

  void take_span(const Span& span, Detector& detector, const StepObserver& observe) override {
    const double refinement = refinement_ * span.refinement;
    StepSizes sizes = choose_step_sizes(parameters_.scales(), geometry_.coupling(),
                                        span.duration / static_cast<double>(span.parts), refinement,
                                        fine_parts());
    sizes.long_steps *= span.parts;
    blocks_.begin_span(span, sizes, tables_.of(sizes, refinement), detector, activation_shifts_);
    steps_->begin_span();
    blocks_.state().load(variables_, blocks_.step().tables.step[long_level]);
    if (observe) {  // it must find every block at the same step
      for (std::int64_t number = 0; number < sizes.long_steps; ++number) {
        observe(blocks_.time_of(number), sizes.long_step);
        steps_->take(number, number + 1);
      }
    } else {
      steps_->take(0, sizes.long_steps);
    }
    blocks_.state().store(variables_, sizes.long_steps);
    steps_->end_span();
  }

  bool resolves_fronts_;
  BlockStepper blocks_;
  std::unique_ptr<LongSteps> steps_;
  TableCache tables_{parameters_, 8};
};

}  // namespace

std::unique_ptr<Stepper> make_multirate_stepper(const Monodomain& equation, bool resolves_fronts) {
  return std::make_unique<MultirateStepper>(equation, resolves_fronts);
}

}  // namespace alternans::ionic

#include <fmt/format.h>

#include <algorithm>

#include "alternans/ionic/steppers/step_sizes.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/parallel/halo.hpp"
#include "alternans/parallel/profile.hpp"

// The classical Runge-Kutta method (Kutta 1901, Z. Math. Phys. 46, 435), on the whole system.
namespace alternans::ionic {
namespace {

Halo<float> neighbours_in(const CableGeometry& geometry) {
  std::vector<Halo<float>::Ghost> ghosts;
  for (const std::ptrdiff_t cell : {std::ptrdiff_t{-1}, geometry.cells()}) {
    if (geometry.cells() > 0) ghosts.push_back({cell, geometry.point_of(cell)});
  }
  const Cable& cable = geometry.cable();
  return {cable.ranks(), [&](int rank) { return cable.begin_of(rank); }, ghosts};
}

class UniformStepper final : public Stepper {
 public:
  explicit UniformStepper(const Monodomain& equation)
      : Stepper(equation),
        cells_(geometry_.cells()),
        halo_(neighbours_in(geometry_)),
        work_(geometry_.blocks() * parameters_.layout().rows.variables() * UniformStage::parts),
        voltage_(geometry_.blocks() * block_cells + 2),
        slope_(geometry_.blocks() * block_cells),
        current_(slope_.size()),
        stimulus_(slope_.size()) {
    for (int k = 0; k < parameters_.layout().rows.variables(); ++k) {
      state_.push_back(variables_[k].data());
    }
  }

  std::string describe(double /*duration*/) const override {
    return fmt::format("uniform steps of {:.3g} ms", longest_step(1));
  }

  double usual_step() const override { return longest_step(1); }

  std::vector<double> sample(int variable) const override {
    return {variables_[variable].begin(), variables_[variable].end()};
  }

 private:
  const double* calcium() const { return state_[parameters_.layout().calcium()]; }

  double longest_step(double span_refinement) const {
    return uniform_step(parameters_.scales(), geometry_.coupling(), refinement_ * span_refinement);
  }

  // The stimulus ends with a step, or the method would lose its order.
  void take_span(const Span& span, Detector& detector, const StepObserver& observe) override {
    load();
    const double longest = longest_step(span.refinement);
    const auto cover = [&](double start, double duration) {
      const std::int64_t steps = duration > 0 ? steps_in(duration, longest) : 0;
      for (std::int64_t done = 0; done < steps; ++done) {
        const double length = duration / static_cast<double>(steps);
        const double time = start + static_cast<double>(done) * length;
        if (observe) observe(time, length);
        take_step(length);
        report(time, length, detector);
      }
    };
    const Stimulus& stimulus = span.stimulus;
    std::fill_n(stimulus_.begin(), geometry_.cells_within(stimulus.length),
                static_cast<float>(stimulus.amplitude));
    cover(span.start, stimulus.duration);
    std::ranges::fill(stimulus_, 0);
    cover(span.start + stimulus.duration, span.duration - stimulus.duration);
  }

  /// The padding of the last block repeats the last cell.
  void load() {
    for (std::ptrdiff_t cell = 0; cell < std::ssize(slope_); ++cell) {
      const std::ptrdiff_t source = std::min(cell, cells_ - 1);
      voltage_[cell + 1] = static_cast<float>(state_[0][source]);
      FloatRow* rows = &work_[cell / block_cells * state_.size() * UniformStage::parts];
      for (const double* values : state_) {
        rows[UniformStage::start].cell[cell % block_cells] = static_cast<float>(values[source]);
        rows[UniformStage::trial].cell[cell % block_cells] = static_cast<float>(values[source]);
        rows += UniformStage::parts;
      }
    }
  }

  void take_step(double length) {
    start_voltage_.assign(state_[0], state_[0] + cells_);
    start_calcium_.assign(calcium(), calcium() + cells_);
    for (int stage = 0; stage < 4; ++stage) {
      halo_.fetch(&voltage_[1]);
      const ProfiledActivity profiled(Activity::uniform_steps);
      parameters_.code().step_uniform({parameters_.rows(), cells_, state_.data(), work_.data(),
                                       &voltage_[1], slope_.data(), current_.data(),
                                       stimulus_.data(), static_cast<float>(geometry_.coupling()),
                                       length, stage});
    }
  }

  // The steps are so short that a peak of calcium needs no interpolation.
  void report(double time, double length, Detector& detector) const {
    const Watch watch = detector.watch();
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      const double start = start_voltage_[cell];
      const double v = state_[0][cell];
      if (!(v >= watch.low[cell] && v < watch.high[cell])) {
        detector.observe(
            cell, MidpointStep{.time = time,
                               .length = length,
                               .v_before = start,
                               .v_after = v,
                               .v_slope_change = 2 * (slope_[cell] - (v - start) / length),
                               .current = current_[cell],
                               .calcium_after = calcium()[cell],
                               .calcium_slope = (calcium()[cell] - start_calcium_[cell]) / length});
      }
      detector.see_calcium(cell, calcium()[cell]);
    }
  }

  std::ptrdiff_t cells_;
  std::vector<double*> state_;  // of each variable
  Halo<float> halo_;
  std::vector<FloatRow> work_;
  std::vector<float> voltage_;
  std::vector<float> slope_;
  std::vector<float> current_;
  std::vector<float> stimulus_;
  std::vector<double> start_voltage_;
  std::vector<double> start_calcium_;
};

}  // namespace

std::unique_ptr<Stepper> make_uniform_stepper(const Monodomain& equation) {
  return std::make_unique<UniformStepper>(equation);
}

}  // namespace alternans::ionic

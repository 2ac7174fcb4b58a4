#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "alternans/ionic/geometry/sheet_diffusion.hpp"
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
        order_(geometry_.order()),
        values_(parameters_.layout().rows.variables(), std::vector<double>(order_.slots())),
        work_(order_.blocks() * values_.size() * UniformStage::parts),
        voltage_(order_.slots() + 2),
        slope_(order_.slots()),
        current_(order_.slots()),
        stimulus_(geometry_.stored_blocks().end, 1) {
    for (std::vector<double>& values : values_) state_.push_back(values.data());
    if (const auto* cable = dynamic_cast<const CableGeometry*>(&geometry_)) {
      cable_halo_.emplace(neighbours_in(*cable));
    } else if (order_.cells() > 0) {
      sheet_.emplace(dynamic_cast<const SheetGeometry&>(geometry_), parameters_.code());
    }
  }

  std::string describe(double /*duration*/) const override {
    return fmt::format("uniform steps of {:.3g} ms", longest_step(1));
  }

  double usual_step() const override { return longest_step(1); }

  std::vector<double> sample(int variable) const override {
    std::vector<double> values(order_.cells());
    order_.each_cell([&](auto cell, auto slot) { values[cell] = state_[variable][slot]; });
    return values;
  }

 private:
  const double* calcium() const { return state_[parameters_.layout().calcium()]; }

  double longest_step(double span_refinement) const {
    return uniform_step(parameters_.scales(), geometry_.coupling(), refinement_ * span_refinement);
  }

  // The stimulus ends with a step, or the method would lose its order.
  void take_span(const Span& span, Detector& detector, const StepObserver& observe) override {
    load();
    if (sheet_) sheet_->prepare(0);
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
    geometry_.lay_out(stimulus, stimulus_.cells());
    cover(span.start, stimulus.duration);
    std::fill_n(stimulus_.cells(), order_.slots(), 0);
    cover(span.start + stimulus.duration, span.duration - stimulus.duration);
    for (int k = 0; k < std::ssize(state_); ++k)
      std::ranges::copy(sample(k), variables_[k].begin());
  }

  /// The padding repeats the nearest cell.
  void load() {
    for (std::ptrdiff_t slot = 0; slot < order_.slots(); ++slot) {
      const std::ptrdiff_t source = order_.nearest_cell(slot);
      FloatRow* rows = &work_[slot / block_cells * state_.size() * UniformStage::parts];
      for (int k = 0; k < std::ssize(state_); ++k, rows += UniformStage::parts) {
        state_[k][slot] = variables_[k][source];
        rows[UniformStage::start].cell[slot % block_cells] = static_cast<float>(state_[k][slot]);
        rows[UniformStage::trial].cell[slot % block_cells] = static_cast<float>(state_[k][slot]);
      }
      voltage_[slot + 1] = static_cast<float>(state_[0][slot]);
    }
  }

  void take_step(double length) {
    start_voltage_ = values_[0];
    start_calcium_.assign(calcium(), calcium() + order_.slots());
    for (int stage = 0; stage < 4; ++stage) {
      if (cable_halo_) cable_halo_->fetch(&voltage_[1]);
      if (sheet_) {
        sheet_->take(&voltage_[1], {0, order_.blocks()});
        sheet_->send();
      }
      const float* const diffusion = sheet_ ? sheet_->terms() : nullptr;
      const ProfiledActivity profiled(Activity::uniform_steps);
      parameters_.code().step_uniform(
          {parameters_.rows(), cable_halo_ ? order_.cells() : order_.slots(), state_.data(),
           work_.data(), &voltage_[1], slope_.data(), current_.data(), stimulus_.cells(),
           static_cast<float>(geometry_.coupling().strongest), diffusion, length, stage});
    }
  }

  // The steps are so short that a peak of calcium needs no interpolation.
  void report(double time, double length, Detector& detector) const {
    const Watch watch = detector.watch();
    order_.each_cell([&](std::ptrdiff_t cell, std::ptrdiff_t slot) {
      const double start = start_voltage_[slot];
      const double v = state_[0][slot];
      if (!(v >= watch.low[slot] && v < watch.high[slot])) {
        detector.observe(
            slot, MidpointStep{.time = time,
                               .length = length,
                               .v_before = start,
                               .v_after = v,
                               .v_slope_change = 2 * (slope_[slot] - (v - start) / length),
                               .current = current_[slot],
                               .calcium_after = calcium()[slot],
                               .calcium_slope = (calcium()[slot] - start_calcium_[slot]) / length});
      }
      detector.see_calcium(cell, calcium()[slot]);
    });
  }

  CellOrder order_;
  std::vector<std::vector<double>> values_;  // of each variable in each slot, during a span
  std::vector<double*> state_;
  std::optional<Halo<float>> cable_halo_;
  std::optional<SheetDiffusion> sheet_;
  std::vector<FloatRow> work_;
  std::vector<float> voltage_;
  std::vector<float> slope_;
  std::vector<float> current_;
  BlockArray stimulus_;
  std::vector<double> start_voltage_;
  std::vector<double> start_calcium_;
};

}  // namespace

std::unique_ptr<Stepper> make_uniform_stepper(const Monodomain& equation) {
  return std::make_unique<UniformStepper>(equation);
}

}  // namespace alternans::ionic

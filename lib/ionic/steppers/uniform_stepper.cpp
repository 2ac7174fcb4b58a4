#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/ionic/events/interpolation.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans::ionic {
namespace {

class UniformStepper final : public Stepper {
 public:
  explicit UniformStepper(const CellParameters& cell_parameters)
      : cell_parameters_(cell_parameters),
        cells_(cell_parameters.cable().local_points()),
        halo_(cell_parameters.cable(), 1),
        work_(UniformStage::parts * cell_parameters.layout().variables.size() *
              cell_parameters.blocks()),
        voltage_(cell_parameters.blocks() * block_cells + 2),
        slope_(cell_parameters.blocks() * block_cells),
        stimulus_(slope_.size()),
        edges_(cells_) {
    for (const Variable& variable : cell_parameters.layout().variables) {
      // The margin holds the padding of the last block.
      double* values = fields_.emplace_back(cell_parameters.cable(), block_cells).values().data();
      std::fill_n(values, slope_.size(), variable.start);
      state_.push_back(values);
    }
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      stimulus_[cell] = static_cast<float>(cell_parameters.stimulus(cell));
    }
  }

  void prepare(const Pacing& pacing) override {
    pacing_ = pacing;
    const Scales& scales = cell_parameters_.scales();
    longest_ = std::min({scales.upstroke_step * 0.8, scales.longest_step / 4,
                         2 / (4 * pacing.coupling + scales.fastest_rate)}) /
               pacing.refinement;
  }

  std::string describe() const override {
    return fmt::format("uniform steps of {:.3g} ms", longest_);
  }

  // The stimulus ends with a step, or the method would lose its order.
  void pace(Responses& responses, const StepObserver& observe) override {
    std::copy_n(state_[0], slope_.size(), voltage_.begin() + 1);
    for (std::ptrdiff_t cell = 0; cell < std::ssize(slope_); ++cell) {
      FloatRow* rows = &work_[cell / block_cells * state_.size() * UniformStage::parts];
      for (const double* values : state_) {
        rows[UniformStage::start].cell[cell % block_cells] = static_cast<float>(values[cell]);
        rows[UniformStage::trial].cell[cell % block_cells] = static_cast<float>(values[cell]);
        rows += UniformStage::parts;
      }
    }
    const double end = pacing_.stimulus_duration;
    cover(0, end, true, responses, observe);
    cover(end, pacing_.bcl - end, false, responses, observe);
  }

  std::vector<double> variable(int index) const override {
    return {state_[index], state_[index] + cells_};
  }

  std::optional<std::ptrdiff_t> first_diverged() const override {
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      for (const double* values : state_) {
        if (!std::isfinite(values[cell])) return cell;
      }
    }
    return {};
  }

  void save(State& state) const override {
    for (int k = 0; k < std::ssize(state_); ++k) {
      state.fields[cell_parameters_.layout().variables[k].name] = variable(k);
    }
  }

  void restore(const State& state) override {
    for (std::size_t k = 0; k < state_.size(); ++k) {
      std::ranges::copy(state.field(cell_parameters_.layout().variables[k].name), state_[k]);
    }
  }

 private:
  void cover(double start, double duration, bool stimulated, Responses& responses,
             const StepObserver& observe) {
    const auto steps = static_cast<std::int64_t>(std::ceil(duration / longest_ - 1e-9));
    const double length = duration / static_cast<double>(steps);
    for (std::int64_t done = 0; done < steps; ++done) {
      const double time = start + static_cast<double>(done) * length;
      if (observe) observe(time, length);
      start_voltage_.assign(state_[0], state_[0] + cells_);
      for (int stage = 0; stage < 4; ++stage) {
        fetch_neighbours();
        cell_parameters_.code().step_uniform(
            {cell_parameters_.rows(), cell_parameters_.blocks(), state_.data(), work_.data(),
             &voltage_[1], slope_.data(), stimulus_.data(), stimulated ? 1.0F : 0.0F,
             static_cast<float>(pacing_.coupling), length, stage});
      }
      measure(time, length, responses);
    }
  }

  void fetch_neighbours() {
    for (const std::ptrdiff_t cell : {0L, 1L, cells_ - 2, cells_ - 1}) {
      if (cell >= 0 && cell < cells_) edges_[cell] = voltage_[cell + 1];
    }
    double left = 0;
    double right = 0;
    halo_.fetch(edges_, {&left, 1}, {&right, 1});
    voltage_[0] = static_cast<float>(left);
    voltage_[cells_ + 1] = static_cast<float>(right);
  }

  void measure(double time, double length, Responses& responses) const {
    const double threshold = responses.threshold();
    const double* calcium = state_[cell_parameters_.layout().calcium()];
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      const double start = start_voltage_[cell];
      const double v = state_[0][cell];
      if (is_wild(v)) responses.diverge(cell, time);
      const bool is_above = v >= threshold;
      if (is_above != (start >= threshold)) {
        const double when =
            time +
            length * crossing(start, v, 2 * (length * slope_[cell] - (v - start)), threshold);
        is_above ? responses.rise(cell, when, calcium[cell])
                 : responses.fall(cell, when, calcium[cell]);
      }
      if (is_above) responses.see_calcium(cell, calcium[cell]);
      if (v >= responses.firing_level() && responses.is_rising(cell)) responses.fire(cell);
    }
  }

  const CellParameters& cell_parameters_;
  std::ptrdiff_t cells_;
  std::vector<Field> fields_;  // one for each variable
  std::vector<double*> state_;
  Halo halo_;
  std::vector<FloatRow> work_;
  std::vector<float> voltage_;
  std::vector<float> slope_;
  std::vector<float> stimulus_;
  std::vector<double> edges_;  // the voltages that the halo reads
  std::vector<double> start_voltage_;
  Pacing pacing_;
  double longest_ = 0;  // [ms]
};

}  // namespace

std::unique_ptr<Stepper> make_uniform_stepper(const CellParameters& cell_parameters) {
  return std::make_unique<UniformStepper>(cell_parameters);
}

}  // namespace alternans::ionic

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "alternans/ionic/interpolation.hpp"
#include "alternans/ionic/stepper.hpp"
#include "alternans/parallel/field.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans::ionic {
namespace {

// The classical Runge-Kutta method.
constexpr std::array<double, 4> weights = {1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0};
constexpr std::array<double, 4> advances = {0.5, 0.5, 1, 0};

/// A PETSc vector for each variable, padded to whole blocks.
struct Variables {
  std::vector<Field> fields;
  std::vector<double*> data;

  explicit Variables(const Tissue& tissue) {
    const Grid& grid = tissue.cable().grid();
    const Cable padded(tissue.cable().ranks(),
                       {(grid.points + block_cells - 1) / block_cells * block_cells, grid.dx},
                       ghost_blocks * block_cells);
    for (const Variable& variable : tissue.layout().variables) {
      const std::span<double> values = fields.emplace_back(padded).values();
      std::ranges::fill(values, variable.start);
      data.push_back(values.data());
    }
  }
};

class UniformStepper final : public Stepper {
 public:
  explicit UniformStepper(const Tissue& tissue)
      : tissue_(tissue),
        cells_(tissue.cable().local_points()),
        state_(tissue),
        trial_(tissue),
        sum_(tissue),
        halo_(tissue.cable(), 1),
        drive_(tissue.blocks() * block_cells),
        before_(cells_) {
    for (std::ptrdiff_t cell = 0; cell < cells_ && tissue.stimulus(cell) != 0; ++cell) {
      stimulus_.push_back(tissue.stimulus(cell));
    }
  }

  void prepare(const Pacing& pacing) override {
    pacing_ = pacing;
    const Scales& scales = tissue_.scales();
    longest_ = std::min({scales.upstroke_step * 0.625, scales.longest_step / 4,
                         2 / (4 * pacing.coupling + scales.fastest_rate)}) /
               pacing.refinement;
    constants_ = tissue_.rows(constant_storage_);
  }

  std::string describe() const override {
    return fmt::format("uniform steps of {:.3g} ms in double precision", longest_);
  }

  // The stimulus ends with a step, or the method would lose its order.
  void pace(Responses& responses, const StepObserver& observe) override {
    const double end = pacing_.stimulus_duration;
    cover(0, end, true, responses, observe);
    cover(end, pacing_.bcl - end, false, responses, observe);
  }

  std::vector<double> variable(int index) const override {
    return {state_.data[index], state_.data[index] + cells_};
  }

  std::optional<std::ptrdiff_t> first_diverged() const override {
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      for (const double* values : state_.data) {
        if (!std::isfinite(values[cell])) return cell;
      }
    }
    return {};
  }

  void save(State& state) const override {
    for (int k = 0; k < std::ssize(state_.data); ++k) {
      state.fields[tissue_.layout().variables[k].name] = variable(k);
    }
  }

  void restore(const State& state) override {
    for (std::size_t k = 0; k < state_.data.size(); ++k) {
      std::ranges::copy(state.field(tissue_.layout().variables[k].name), state_.data[k]);
      petsc_call(VecCopy(state_.fields[k].vec(), trial_.fields[k].vec()));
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
      for (int stage = 0; stage < 4; ++stage) {
        set_drive(stimulated);
        tissue_.code().step_uniform({constants_, tissue_.blocks(), state_.data.data(),
                                     trial_.data.data(), sum_.data.data(), drive_.data(), length,
                                     weights[stage] * length, advances[stage] * length, stage == 0,
                                     stage == 3});
        if (stage > 0) continue;
        for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
          const double v = state_.data[0][cell];
          before_[cell] = {v, (trial_.data[0][cell] - v) / advances[0]};
        }
      }
      measure(time, length, responses);
    }
  }

  void set_drive(bool stimulated) {
    const double* v = trial_.data[0];
    double left = 0;
    double right = 0;
    halo_.fetch({v, v + cells_}, {&left, 1}, {&right, 1});
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      const double after = cell + 1 < cells_ ? v[cell + 1] : right;
      drive_[cell] = pacing_.coupling * (left + after - 2 * v[cell]);
      left = v[cell];
    }
    if (!stimulated) return;
    for (std::size_t cell = 0; cell < stimulus_.size(); ++cell) drive_[cell] += stimulus_[cell];
  }

  void measure(double time, double length, Responses& responses) const {
    const double threshold = responses.threshold();
    const double* calcium = state_.data[tissue_.layout().calcium()];
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      const auto [start, first_rise] = before_[cell];
      const double v = state_.data[0][cell];
      const bool is_above = v >= threshold;
      if (is_above != (start >= threshold)) {
        const double when =
            time + length * crossing(start, v, 2 * (v - start - first_rise), threshold);
        is_above ? responses.rise(cell, when, calcium[cell])
                 : responses.fall(cell, when, calcium[cell]);
      }
      if (is_above) responses.see_calcium(cell, calcium[cell]);
      if (v >= responses.firing_level() && responses.is_rising(cell)) responses.fire(cell);
    }
  }

  const Tissue& tissue_;
  std::ptrdiff_t cells_;
  Variables state_;
  Variables trial_;
  Variables sum_;
  Halo halo_;
  std::vector<double> drive_;
  std::vector<double> stimulus_;
  std::vector<std::pair<double, double>> before_;  // the voltage, and its slope times the step
  std::vector<RowOf<double>> constant_storage_;
  ConstantRows<double> constants_;
  Pacing pacing_;
  double longest_ = 0;  // [ms]
};

}  // namespace

std::unique_ptr<Stepper> make_uniform_stepper(const Tissue& tissue) {
  return std::make_unique<UniformStepper>(tissue);
}

}  // namespace alternans::ionic

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "alternans/ionic/geometry/tile_diffusion.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/parallel/halo.hpp"
#include "alternans/parallel/profile.hpp"

// The classical Runge-Kutta method (Kutta 1901, Z. Math. Phys. 46, 435), on the whole system.
namespace alternans::ionic {
namespace {

Halo<float> neighbours_in(const Geometry& geometry) {
  std::vector<Halo<float>::Ghost> ghosts;
  for (const std::ptrdiff_t cell : {std::ptrdiff_t{-1}, geometry.cells()}) {
    if (geometry.cells() > 0) ghosts.push_back({cell, geometry.point_in(cell)});
  }
  const auto begin_of = [&](int rank) {
    return rank < geometry.ranks().size() ? geometry.domain().box_of(rank).begin[0]
                                          : geometry.grid().points;
  };
  return {geometry.ranks(), begin_of, ghosts};
}

class UniformStepper final : public Stepper {
 public:
  explicit UniformStepper(const Monodomain& equation)
      : Stepper(equation),
        order_(geometry_.order()),
        values_(parameters_.layout().rows.variables(), std::vector<double>(order_.slots())),
        work_(order_.blocks() * values_.size() * UniformStage::parts),
        voltage_(geometry_.stored_blocks().end, 1),
        diffusion_(order_.slots()),
        slope_(order_.slots()),
        current_(order_.slots()),
        error_(order_.slots()),
        code_(order_.slots()),
        stimulus_(geometry_.stored_blocks().end, 1) {
    for (std::vector<double>& values : values_) state_.push_back(values.data());
    if (geometry_.tiling() == nullptr) {
      cable_halo_.emplace(neighbours_in(geometry_));
      return;
    }
    tile_halo_.emplace(geometry_);
    tiles_.emplace(geometry_, parameters_.code().tissue(), 1,
                   geometry_.stored_blocks().end * block_cells);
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
    if (tiles_) tiles_->prepare(0);
    const double longest = longest_step(span.refinement);
    tolerances_ = uniform_tolerances(refinement_ * span.refinement);
    has_failed_ = geometry_.ranks().any(variables_.first_diverged().has_value());
    const auto cover = [&](double start, double duration) {
      const std::int64_t steps =
          duration > 0 ? span.parts * steps_in(duration / static_cast<double>(span.parts), longest)
                       : 0;
      for (std::int64_t done = 0; done < steps; ++done) {
        const double length = duration / static_cast<double>(steps);
        const double time = start + static_cast<double>(done) * length;
        if (observe) observe(time, length);
        take_controlled_step(time, length, 0, detector);
      }
    };
    const Stimulus& stimulus = span.stimulus;
    geometry_.lay_out(stimulus, stimulus_.cells());
    cover(span.start, stimulus.duration);
    std::fill_n(stimulus_.cells(), order_.slots(), 0);
    cover(span.start + stimulus.duration, span.duration - stimulus.duration);
    for (int k = 0; k < std::ssize(state_); ++k)
      std::ranges::copy(sample(k), variables_[k].begin());
    for (const auto& [cell, found] : impossibilities_) variables_.mark(cell, found);
  }

  void restore_carried(const State& /*state*/) override { impossibilities_.clear(); }

  /// The padding repeats the nearest cell.
  void load() {
    for (std::ptrdiff_t slot = 0; slot < order_.slots(); ++slot) {
      const std::ptrdiff_t source = order_.nearest_cell(slot);
      for (int k = 0; k < std::ssize(state_); ++k) state_[k][slot] = variables_[k][source];
    }
    start_from_state();
  }

  void start_from_state() {
    for (std::ptrdiff_t slot = 0; slot < order_.slots(); ++slot) {
      FloatRow* rows = &work_[slot / block_cells * state_.size() * UniformStage::parts];
      for (int k = 0; k < std::ssize(state_); ++k, rows += UniformStage::parts) {
        rows[UniformStage::start].cell[slot % block_cells] = static_cast<float>(state_[k][slot]);
        rows[UniformStage::trial].cell[slot % block_cells] = static_cast<float>(state_[k][slot]);
      }
      voltage_.cells()[slot] = static_cast<float>(state_[0][slot]);
    }
  }

  // If the error of any cell is too large, all take the step again in halves.
  void take_controlled_step(double time, double length, int depth, Detector& detector) {
    constexpr int deepest = 16;
    enum Verdict : std::int64_t { sound, failed, rejected };
    before_ = values_;
    take_step(length, depth == deepest);
    std::int64_t verdict = sound;
    if (!has_failed_) {
      order_.each_cell([&](auto /*cell*/, auto slot) {
        const bool fails = code_[slot] != 0 || !std::isfinite(error_[slot]);
        const bool is_rejected = !(error_[slot] <= 1) && depth < deepest;
        verdict = std::max<std::int64_t>(verdict, is_rejected ? rejected : fails ? failed : sound);
      });
      verdict = geometry_.ranks().max(verdict);
    }
    if (verdict == rejected) {
      for (std::size_t k = 0; k < state_.size(); ++k) std::ranges::copy(before_[k], state_[k]);
      start_from_state();
      take_controlled_step(time, length / 2, depth + 1, detector);
      return take_controlled_step(time + length / 2, length / 2, depth + 1, detector);
    }
    if (verdict == failed) {
      has_failed_ = true;
      order_.each_cell([&](auto cell, auto slot) {
        if (code_[slot] != 0) impossibilities_.emplace(cell, Impossibility::of(code_[slot]));
      });
    }
    report(time, length, detector);
  }

  void find_diffusion() {
    float* const v = voltage_.cells();
    if (tiles_ && tile_halo_) {
      tile_halo_->add_cells(v, 1, 0);
      tile_halo_->start();
      tile_halo_->finish();
      return tiles_->find_terms(v, diffusion_.data());
    }
    cable_halo_.value().fetch(v);
    const auto coupling = static_cast<float>(geometry_.coupling().strongest);
    for (std::ptrdiff_t k = 0; k < order_.cells(); ++k) {
      diffusion_[k] = coupling * ((v[k - 1] - v[k]) + (v[k + 1] - v[k]));
    }
  }

  void take_step(double length, bool is_shortest) {
    for (int stage = 0; stage < 4; ++stage) {
      find_diffusion();
      const ProfiledActivity profiled(Activity::uniform_steps);
      parameters_.code().kernels().step_uniform(
          {parameters_.rows(), cable_halo_ ? order_.cells() : order_.slots(), state_.data(),
           work_.data(), voltage_.cells(), slope_.data(), current_.data(), stimulus_.cells(),
           diffusion_.data(), length, stage, tolerances_, is_shortest, error_.data(),
           code_.data()});
    }
  }

  // The steps are so short that a peak of calcium needs no interpolation.
  void report(double time, double length, Detector& detector) const {
    const EventBounds bounds = detector.bounds();
    const std::vector<double>& calcium_before = before_[parameters_.layout().calcium()];
    order_.each_cell([&](std::ptrdiff_t cell, std::ptrdiff_t slot) {
      const double start = before_[0][slot];
      const double v = state_[0][slot];
      if (!(v >= bounds.low[slot] && v < bounds.high[slot])) {
        detector.observe(
            slot, MidpointStep{.time = time,
                               .length = length,
                               .v_before = start,
                               .v_after = v,
                               .v_slope_change = 2 * (slope_[slot] - (v - start) / length),
                               .current = current_[slot],
                               .calcium_after = calcium()[slot],
                               .calcium_slope_before = 0,
                               .calcium_slope = (calcium()[slot] - calcium_before[slot]) / length});
      }
      detector.see_calcium(cell, calcium()[slot]);
    });
  }

  const CellOrder& order_;
  std::vector<std::vector<double>> values_;  // of each variable in each slot, during a span
  std::vector<double*> state_;
  std::optional<Halo<float>> cable_halo_;
  std::optional<BlockExchange> tile_halo_;
  std::optional<TileDiffusion> tiles_;
  std::vector<FloatRow> work_;
  BlockArray voltage_;
  std::vector<float> diffusion_;
  std::vector<float> slope_;
  std::vector<float> current_;
  std::vector<float> error_;
  std::vector<float> code_;  // of an Impossibility
  BlockArray stimulus_;
  std::vector<std::vector<double>> before_;  // the values at the start of the step
  Tolerances tolerances_;
  bool has_failed_ = false;  // so that no step is worth taking again
  std::map<std::ptrdiff_t, Impossibility> impossibilities_;  // by cell
};

}  // namespace

std::unique_ptr<Stepper> make_uniform_stepper(const Monodomain& equation) {
  return std::make_unique<UniformStepper>(equation);
}

}  // namespace alternans::ionic

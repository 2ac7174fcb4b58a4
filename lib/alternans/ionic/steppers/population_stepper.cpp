// The multirate steps of uncoupled cells. No block waits for another, so a few at a time take a
// whole span while they are in the cache, and each has the steps that its own members need.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/ionic/steppers/block_stepper.hpp"
#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/ionic/steppers/table_cache.hpp"
#include "alternans/ionic/steppers/windows.hpp"

namespace alternans::ionic {
namespace {

/// How much more a block's scales ask than the nominal cell's. These few grades share their tables.
struct Demand {
  int long_step = 0;  // in octaves
  int upstroke = 0;   // in half octaves, as is the next
  int fastest_rate = 0;

  static Demand of(const Scales& own, const Scales& nominal) {
    const auto grade = [](double ratio, double in_octave) {
      constexpr double most_octaves = 6;  // a member that needs more fails
      return static_cast<int>(
          std::ceil(in_octave * std::fmin(std::log2(std::fmax(ratio, 1)), most_octaves)));
    };
    return {grade(nominal.longest_step / own.longest_step, 1),
            grade(nominal.upstroke_step / own.upstroke_step, 2),
            grade(own.fastest_rate / nominal.fastest_rate, 2)};
  }
  auto operator<=>(const Demand&) const = default;
};

class PopulationStepper final : public Stepper {
 public:
  explicit PopulationStepper(const Monodomain& equation)
      : Stepper(equation), blocks_(geometry_, parameters_), windows_(make_grid_windows(blocks_)) {
    windows_->begin_span({});
  }

  void prepare() override {
    constexpr std::ptrdiff_t cached_rows = 512;  // 32 kB
    const CellLayout& layout = parameters_.layout();
    const std::ptrdiff_t most = cached_rows / (layout.rows.count() + layout.constants);
    tables_.clear();
    batches_.clear();
    for (std::ptrdiff_t block = 0; block < geometry_.blocks(); ++block) {
      auto& alike = batches_[Demand::of(parameters_.scales_of(block), parameters_.scales())];
      if (alike.empty() || alike.back().end < block || alike.back().size() >= most)
        alike.push_back({block, block});
      ++alike.back().end;
    }
  }

  std::string describe(double duration) const override {
    const Span span = {0, duration, {}};
    return fmt::format("multirate steps of {:.3g} to {:.3g} ms, or less where members need that",
                       sizes_for({}, span, true).step(upstroke_level),
                       sizes_for({}, span, false).long_step);
  }
  double usual_step() const override {
    return longest_member_step(parameters_.scales(), refinement_);
  }

  std::vector<double> sample(int variable) const override {
    std::vector<double> values(geometry_.cells());
    blocks_.state().copy_variable(variable, values);
    return values;
  }

 private:
  void save_carried(State& state, FineForm /*form*/) const override { blocks_.state().save(state); }
  void restore_carried(const State& state) override { blocks_.state().restore(state); }

  /// Each of the nominal cell's longest steps is a whole number of these.
  StepSizes sizes_for(const Demand& demand, const Span& span, bool is_releasing) const {
    const double refinement = refinement_ * span.refinement;
    Scales scales = parameters_.scales();
    const std::int64_t in_part = steps_in(span.duration / static_cast<double>(span.parts),
                                          longest_member_step(scales, refinement));
    scales.longest_step /= std::exp2(demand.long_step);
    scales.upstroke_step /= std::exp2(demand.upstroke / 2.0);
    scales.fastest_rate *= std::exp2(demand.fastest_rate / 2.0);
    const int halvings = demand.long_step + (is_releasing ? halvings_in_release(scales) : 0);
    return member_step_sizes(scales, span.duration, span.parts * in_part << halvings, refinement);
  }

  // The long steps are shorter while a stimulus fires the cells, and they release their calcium.
  void take_span(const Span& span, Detector& detector, const StepObserver& observe) override {
    constexpr double latency = 4;  // [ms]
    const StepSizes nominal = sizes_for({}, span, false);
    const double release =
        span.stimulus.duration + latency + StepControl::release_time - span.start;
    const std::int64_t released = std::clamp<std::int64_t>(
        2 * std::llround(std::ceil(release / nominal.long_step / 2)), 0, nominal.long_steps);
    blocks_.state().load(variables_, 0);
    for (std::int64_t first = 0, end = 0; first < nominal.long_steps; first = end) {
      // An observer must find every block at the same time.
      end = observe ? first + 1 : first < released ? released : nominal.long_steps;
      if (observe)
        observe(span.start + static_cast<double>(first) * nominal.long_step, nominal.long_step);
      for (const auto& [demand, batches] : batches_) {
        if (first == 0 || first == released || batches_.size() > 1) {
          const StepSizes sizes = sizes_for(demand, span, first < released);
          blocks_.begin_span(span, sizes, tables_.of(sizes, refinement_ * span.refinement),
                             detector, nullptr);
        }
        const std::int64_t own = blocks_.sizes().long_steps / nominal.long_steps;
        for (const Blocks& batch : batches) take(batch, first * own, end * own);
      }
    }
    blocks_.state().store(variables_, 0);
  }

  void take(const Blocks& batch, std::int64_t first, std::int64_t end) {
    // [ms] A pool takes explicit steps if those of about this length are stable.
    constexpr double longest_stable = 1.05;
    const int lowest = blocks_.sizes().long_step > longest_stable ? 1 : 0;
    for (std::int64_t number = first; number < end; ++number) {
      blocks_.turn_to(number);
      BlockState& state = blocks_.state();
      blocks_.code().tissue().raise_levels(state.rows(), blocks_.rows(), batch, lowest,
                                           state.levels());
      std::ptrdiff_t quiet_from = batch.begin;
      for (const std::ptrdiff_t slot : blocks_.find_rising(batch, number)) {
        const std::ptrdiff_t block = slot / block_cells;
        if (block < quiet_from) continue;
        blocks_.step_quiet({quiet_from, block});
        windows_->step({block, block + 1});
        quiet_from = block + 1;
      }
      blocks_.step_quiet({quiet_from, batch.end});
      blocks_.finish(batch);
      blocks_.report_events();
    }
    // Every span starts with an even step, whatever number of them a block took in the last.
    if (end < blocks_.sizes().long_steps || end % 2 == 0) return;
    const std::ptrdiff_t slot = batch.begin * block_cells;
    std::copy_n(blocks_.state().prediction(1).timer() + slot, batch.size() * block_cells,
                blocks_.state().prediction(0).timer() + slot);
  }

  BlockStepper blocks_;
  std::unique_ptr<Windows> windows_;
  TableCache tables_{parameters_, 64};
  std::map<Demand, std::vector<Blocks>> batches_;
};

}  // namespace

std::unique_ptr<Stepper> make_population_stepper(const Monodomain& equation) {
  return std::make_unique<PopulationStepper>(equation);
}

}  // namespace alternans::ionic

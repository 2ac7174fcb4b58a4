#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "alternans/ionic/events/biomarker_meter.hpp"
#include "alternans/ionic/events/event_log.hpp"
#include "alternans/ionic/events/own_levels.hpp"
#include "alternans/ionic/events/step_reports.hpp"
#include "alternans/ionic/geometry/cell_order.hpp"
#include "alternans/model/pulse.hpp"

namespace alternans::ionic {

class DenseOutput;

/// The action potential that a point has, or else had last. All is NaN before the first.
struct LatestPotential {
  double activation = undefined;  // [ms] from the present
  double duration = undefined;    // [ms]
  bool is_ongoing = false;
};

/// Finds the action potentials of this rank's cells in their voltages, and logs them. Both steppers
/// report to it, and so they judge alike. Times are in ms from the present.
class Detector {
 public:
  /// Where a point is in its cycle. The numbers are part of the checkpoint format.
  enum Phase : std::uint8_t {
    resting,       // below the threshold
    rising,        // above it, and short of the firing level
    excited,       // it has fired
    repolarising,  // near rest, and still above the threshold
    notched,       // below a high threshold, to which it may return
    receded        // the same, but also below the plateau
  };

  /// A `percentage` of repolarisation above 0 takes the place of the `threshold` [mV].
  Detector(const CellOrder& order, double threshold, double percentage = 0);
  /// With those of the options under `measure`.
  Detector(const CellOrder& order, const Options& options);

  /// From now on each cell lies in its own of so many slots, and the others are padding.
  void move_to(std::span<const std::int32_t> own_slots, std::ptrdiff_t slots);

  /// [mV] The fixed one.
  double threshold() const { return fixed_.threshold; }
  /// Null if the threshold is fixed.
  OwnLevels* own_levels() { return own_ ? &*own_ : nullptr; }
  EventBounds bounds() { return {low_.data(), high_.data()}; }
  /// Says that a slot is about to be observed. GCC would drop a call that only prefetches.
  [[gnu::always_inline]] void expect(std::ptrdiff_t slot) const {
    const Point* point = points_.data() + std::max(cells_[slot], 0);
    __builtin_prefetch(point, 1);
    __builtin_prefetch(&point->phase, 1);
  }
  /// These take a slot of the steppers' blocks, as the bounds do, and ignore the padding.
  void observe(std::ptrdiff_t slot, const MidpointStep& step);
  void observe(std::ptrdiff_t slot, const SampledStep& step);
  void see_calcium(std::ptrdiff_t cell, double calcium) {
    double& peak = points_[cell].running_peak;
    if (calcium > peak) peak = calcium;
  }
  /// Until the next call, it watches every step of the output's cells, and passes them on. That
  /// changes nothing that it finds.
  void feed(DenseOutput* output);
  /// Gives it a meter, which sees every step while it is measuring. That too changes nothing else.
  void add_meter(const std::vector<Biomarker>& biomarkers) {
    meter_.emplace(std::ssize(points_), biomarkers);
  }
  BiomarkerMeter& meter() { return meter_.value(); }
  const BiomarkerMeter& meter() const { return meter_.value(); }
  bool is_measuring() const { return is_measuring_; }
  void set_measuring(bool is_measuring);

  /// Tells levels of the cells' own the voltage [mV] to which each cell will return.
  void expect_rests(std::span<const double> voltages);
  /// A stimulus begins at the cell.
  void stimulate(std::ptrdiff_t cell, double time, const Pulse& pulse, double beat_start);
  /// Makes the present `elapsed` [ms] later.
  void pass(double elapsed);

  /// The action potentials that have ended since the last call, and then those that are ongoing.
  EventLog take_log();
  LatestPotential latest(std::ptrdiff_t cell) const;
  /// When the cell last rose through the threshold, or NaN if it is at rest.
  double above_since(std::ptrdiff_t cell) const { return points_[cell].above_since; }
  /// The time and the cell at which a voltage first went wild; the time is infinite if none did.
  std::pair<double, std::ptrdiff_t> first_wild() const { return first_wild_; }

  /// These leave out the log and the meter.
  void save(State& state) const;
  void restore(const State& state);

 private:
  struct Point {
    ActionPotential potential;
    double above_since = undefined;
    double last_repolarisation = undefined;
    double last_activation = undefined;
    double last_duration = undefined;
    double running_peak = 0;  // [uM] since the activation
    Phase phase = resting;
    std::int32_t slot = 0;
  };
  struct Crossing {
    double time;
    double calcium;
  };

  /// The cell's action potential that has not ended, or null.
  const ActionPotential* ongoing(std::ptrdiff_t cell) const;
  Levels levels_in(std::ptrdiff_t cell, Phase phase) const;
  /// [mV] The range within which the cell's phase lasts.
  std::pair<float, float> range_of(std::ptrdiff_t cell) const;
  static std::pair<float, float> range_in(Phase phase, const Levels& levels);
  /// [mV] The part of that range in which a step tells nothing.
  std::pair<float, float> uneventful_range(std::ptrdiff_t cell) const;
  bool is_fed(std::ptrdiff_t cell) const;
  template <class Step>
  void pass_on(std::ptrdiff_t cell, const Step& step);
  /// Whether a kernel would report a step with these voltages, were the bounds up to date.
  bool is_eventful(std::ptrdiff_t cell, std::span<const double> voltages,
                   bool passes_calcium_peak) const;
  /// Shows a sample to the cell's own levels, if it has them.
  void adapt(std::ptrdiff_t cell, double time, double v);
  void adopt_activation(std::ptrdiff_t cell);
  /// These give the next interval of a step, from `index` on, in which the phase may change.
  std::ptrdiff_t next_eventful(std::ptrdiff_t cell, const SampledStep& step,
                               std::ptrdiff_t index) const;
  std::ptrdiff_t adapt_to_sample(std::ptrdiff_t cell, const SampledStep& step,
                                 std::ptrdiff_t index);
  /// The threshold, and then any percentage.
  std::vector<double> measure() const;
  /// Takes the cell through each phase on its way to `v`. `cross(level)` gives a Crossing.
  template <class Cross>
  void follow(std::ptrdiff_t cell, double v, Cross cross);
  template <class Cross>
  Phase after_rise(std::ptrdiff_t cell, Cross cross);
  template <class Cross>
  Phase after_fall(std::ptrdiff_t cell, Cross cross);
  void activate(std::ptrdiff_t cell, Crossing crossing);
  void repolarise(std::ptrdiff_t cell, Crossing crossing);
  void log_potential(std::ptrdiff_t cell);
  void end_if_receded(std::ptrdiff_t cell, double time);
  void see_inward(std::ptrdiff_t cell, double v);
  void enter(std::ptrdiff_t cell, Phase phase);

  Levels fixed_;
  std::array<std::pair<float, float>, receded + 1> fixed_ranges_;  // by phase
  std::optional<OwnLevels> own_;
  LargeVector<Point> points_;
  std::vector<std::int32_t> cells_;  // in each slot
  std::vector<float> low_;
  std::vector<float> high_;
  EventLog log_;
  DenseOutput* output_ = nullptr;
  std::optional<BiomarkerMeter> meter_;
  bool is_measuring_ = false;
  std::pair<double, std::ptrdiff_t> first_wild_ = {infinity, 0};
};

}  // namespace alternans::ionic

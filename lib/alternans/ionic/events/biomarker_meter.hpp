#pragma once

#include <span>
#include <vector>

#include "alternans/ionic/events/own_levels.hpp"
#include "alternans/ionic/events/step_reports.hpp"
#include "alternans/model/biomarker.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// Measures the biomarkers of a rank's cells from every step that they take. A cell's cycle lasts
/// from an upstroke to the next, or to the next stimulus there. Times are in ms from the present.
class BiomarkerMeter {
 public:
  BiomarkerMeter(std::ptrdiff_t cells, std::vector<Biomarker> biomarkers);

  /// Forgets all that it has seen.
  void reset();

  void see(std::ptrdiff_t cell, const MidpointStep& step);
  void see(std::ptrdiff_t cell, const SampledStep& step);
  /// A stimulus of this `amplitude` [mV/ms] begins with the cell's next step, and lasts until
  /// `end`.
  void stimulate(std::ptrdiff_t cell, double amplitude, double end);
  /// Makes the present `elapsed` [ms] later.
  void pass(double elapsed);

  /// Each biomarker of the cycle that has this activation, as far as it has got. They are NaN if
  /// there is none.
  std::vector<double> read(std::ptrdiff_t cell, double activation) const;
  /// Drops the cycles that have ended, and began before this time.
  void forget_before(double time);

  /// The most cycles that a cell has kept. A state must have the same `depth` on all ranks.
  std::int64_t depth() const;
  void save(State& state, std::int64_t depth) const;
  void restore(const State& state);

 private:
  // A Cycle holds only numbers, and their order is part of the checkpoint format.
  static constexpr double unstimulated = 1;
  static constexpr double stimulated = 2;

  struct Sample {
    double time = undefined;
    double v = undefined;        // [mV]
    double calcium = undefined;  // [uM]
  };

  struct Cycle {
    Sample last;
    double next_start = unstimulated;  // or 0 if the next step merely goes on from `last`
    // The two latest intervals between samples, and the steepest slope since the foot [mV/ms].
    std::array<double, 2> lengths = {undefined, undefined};
    std::array<double, 2> slopes = {undefined, undefined};
    double steepest = 0;
    double stimulus = 0;  // [mV/ms] which those two slopes leave out
    double stimulus_end = undefined;
    double foot_calcium = undefined;

    double firing = undefined;  // NaN between a stimulus and an upstroke
    double is_depolarised = 0;
    double near_rest = undefined;  // [mV] below which it is that no longer
    double rest = undefined;
    double peak = undefined;
    double dvdt_max = undefined;
    double diastolic_calcium = undefined;
    double peak_calcium = undefined;

    double is_rising = 0;
    double extreme = undefined;  // [mV] since the voltage last turned
    double trough_time = undefined;
    double early = 0;  // afterdepolarisations
    double delayed = 0;
  };

  /// The level of a duration, and when that was passed.
  struct Crossings {
    double level = undefined;
    double start = undefined;
    double end = undefined;
  };

  void begin_step(std::ptrdiff_t cell, const Sample& start);
  void see(std::ptrdiff_t cell, const Sample& sample);
  bool follow_slope(std::ptrdiff_t cell, const Sample& sample);
  void fire(std::ptrdiff_t cell, const Sample& sample);
  void note_upstroke(std::ptrdiff_t cell);
  void follow_recovery(std::ptrdiff_t cell, const Sample& sample);
  static void count_afterdepolarisations(Cycle& cycle, const Sample& sample);
  void end_cycle(std::ptrdiff_t cell);
  std::vector<double> values_of(std::ptrdiff_t cell) const;

  std::span<Crossings> crossings_of(std::ptrdiff_t cell) {
    return std::span(crossings_).subspan(cell * durations_.size(), durations_.size());
  }

  std::vector<Biomarker> biomarkers_;
  std::vector<std::size_t> durations_;  // their places among those, the APDs first
  std::size_t apds_ = 0;
  std::vector<OwnLevels> levels_;  // of each APD, and at least one
  std::vector<Cycle> cycles_;
  std::vector<Crossings> crossings_;
  std::vector<std::vector<double>> ended_;  // of each cell: a firing time and the values, in turn
};

}  // namespace alternans::ionic

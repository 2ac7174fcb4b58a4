#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"

namespace alternans {

/// Values at each of this rank's points, by name.
using Fields = std::map<std::string, std::vector<double>>;

/// What a small change of the state does to the measures of one beat, relative to their size.
struct ModeProfile {
  std::vector<std::complex<double>> c;  // of the peak calcium
  std::vector<std::complex<double>> a;  // of the APD
};

/// A field of a mode, from its real and imaginary parts.
inline std::vector<std::complex<double>> complex_field(const std::vector<double>& real,
                                                       const std::vector<double>& imaginary) {
  std::vector<std::complex<double>> values(real.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = {real[i], imaginary[i]};
  return values;
}

/// What a small change does to one wave, at each of this rank's points.
struct WaveShifts {
  std::vector<double> activation;  // [ms]
  std::vector<double> apd;         // [ms]
  std::vector<double> calcium;     // of the peak, relative
};

/// One wave, at each of this rank's points.
struct WaveMeasures {
  std::vector<double> di;       // [ms] before it
  std::vector<double> apd;      // [ms]
  std::vector<double> calcium;  // [uM] its peak
};

/// A protocol that may make a jump in alternans.
struct UnevenPacing {
  std::vector<double> waits;  // [ms]
  /// Before this beat, the points from `turned_from` on take back their pools of a beat earlier.
  std::size_t turning_beat = 0;
  std::int64_t turned_from = 0;
};

/// The map from a model's state at one stimulus to that at the next, and its derivative.
/// All but the const members are collective.
class BeatMap {
 public:
  virtual ~BeatMap() = default;

  virtual const Domain& domain() const = 0;
  /// `refinement` divides any steps in time.
  virtual void set_parameters(const Parameters& parameters, double refinement) = 0;
  /// The relative noise of apply() and apply_derivative().
  virtual double noise() const = 0;

  /// A state from which the beats of lead_in() bring it near the period-one state.
  virtual State start() const = 0;
  virtual std::vector<Parameters> lead_in(const Parameters& /*parameters*/) const { return {}; }
  /// The most beats that a wave needs to cross the tissue.
  virtual std::size_t beats_in_flight() const { return 0; }

  /// Whether it may have multipliers at or next to 1, as a cell that conserves charge does.
  virtual bool has_neutral_modes() const { return false; }

  virtual State apply(const State& state) = 0;
  /// The fields of a state that are the map's unknowns, with the size of each value. That is NaN
  /// where the state has none. All else in a state only steers the numerics.
  virtual Fields sizes(const State& state) = 0;
  /// Takes `changed` back to `state` wherever it has moved too far for a sum of states to be one.
  virtual void restrain(const State& /*state*/, State& /*changed*/) const {}
  /// What one beat from `state` makes of a small change of its unknowns. NaN is no value.
  virtual Fields apply_derivative(const State& state, const Fields& change) = 0;

  /// Of a mode of a period-one state, given its real and imaginary parts.
  virtual ModeProfile profile(const State& state, const Fields& real, const Fields& imaginary,
                              std::complex<double> multiplier) = 0;
  /// What it does to each of so many waves of a period-one state if each point is given a little
  /// more `rest` [ms] just before the first. Only a model with stimuli has waves.
  virtual std::vector<WaveShifts> respond_to_rest(const State& /*state*/,
                                                  const std::vector<double>& /*rest*/,
                                                  int /*waves*/) {
    return {};
  }
  /// The waves that come if a period-one state is paced so, up to the first
  /// that fails anywhere. It calls `poll` after each beat.
  virtual std::vector<WaveMeasures> pace_unevenly(const State& /*state*/,
                                                  const UnevenPacing& /*pacing*/,
                                                  const std::function<void()>& /*poll*/) {
    return {};
  }
  /// Of a period-one state at the middle of the tissue, in the order of its description's
  /// `measures`. Throws SimulationFailure unless each beat has one response everywhere.
  virtual std::vector<double> measure(const State& /*state*/) { return {}; }
};

}  // namespace alternans

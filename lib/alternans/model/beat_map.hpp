#pragma once

#include <complex>
#include <cstddef>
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
  /// Of a period-one state at the middle of the tissue, in the order of its description's
  /// `measures`. Throws SimulationFailure unless each beat has one response everywhere.
  virtual std::vector<double> measure(const State& /*state*/) { return {}; }
};

}  // namespace alternans

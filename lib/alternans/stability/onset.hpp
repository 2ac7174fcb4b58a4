#pragma once

#include <string>
#include <vector>

#include "alternans/stability/continuation.hpp"

namespace alternans::stability {

/// A second search divides the steps by this. The error is at most the change, if it is of second
/// order.
inline constexpr double check_refinement = 1.5;

struct OnsetSearch {
  Parameters parameters;
  std::string varied;
  std::vector<double> values;  // of that parameter, which are tried in turn
  double tolerance = 0;
};

struct Onset {
  enum class Outcome { found, stable_throughout, unstable_throughout, lost };

  Outcome outcome = Outcome::lost;
  double value = undefined;        // of the parameter in the last search that succeeded
  double crossing = undefined;     // its value at the onset
  double uncertainty = undefined;  // of that
  double slope = undefined;        // of the growth against the parameter
  std::string failure = {};        // by which the period-one state was lost
};

/// Collective. Where the leading multiplier first crosses the unit circle, with the usual steps.
Onset find_onset(Continuation& continuation, const OnsetSearch& search);
/// The same, where `growth` [1/beat] is that at a value of the varied parameter.
Onset find_onset(const OnsetSearch& search, const std::function<double(double)>& growth);

/// Collective. Shortens the steps until that moves an onset by less than the tolerance.
Onset converge_onset(Continuation& continuation, const OnsetSearch& search, Onset onset);

}  // namespace alternans::stability

#pragma once

#include "alternans/theory/onset.hpp"

namespace alternans::theory {

/// The lengths of the Echebarria-Karma equation for voltage-driven alternans, with time in beats:
///
///   da/dt = sigma a - chi a^3 + xi^2 a'' - w a' - (1/lambda) int_0^x a dx'.
struct VoltageParameters {
  double lambda = infinity;
  double xi = 1;
  double w = 0;
};

/// As for the maps. Here a mode's `r1` is the value of sigma at which it starts to grow.
Onset exact_voltage_onset(const VoltageParameters& voltage);
/// With the travelling mode taken at w = 0, where it has a closed form.
Onset asymptotic_voltage_onset(const VoltageParameters& voltage);

}  // namespace alternans::theory

#pragma once

#include "alternans/model/description.hpp"

namespace alternans::amplitude {

/// `model: voltage_amplitude`, the equation of Echebarria and Karma (2002), Phys. Rev. Lett. 88,
/// 208101, with time in beats:
///
///   da/dt = sigma a - chi a^3 + xi^2 a'' - w a' - (1/lambda) int_0^x a dx',  a' = 0 at the ends
///
/// Its field is (-1)^beat times that amplitude, as in the other models, and its c is its a.
ModelDescription describe_voltage_equation();

}  // namespace alternans::amplitude

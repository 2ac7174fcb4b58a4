#pragma once

#include <optional>

#include "alternans/model/description.hpp"

namespace alternans::theory {

/// How the nonlocal forcing A at a normal jump answers each parameter (the paper's Table I).
struct Sensitivity {
  Grid grid;               // of the cable that was simulated
  double node;             // where the jump is
  double forcing;          // A there
  Parameters derivatives;  // of the steady A, with the node held where it is
};

/// Simulates `maps`, the amplitude model, on this rank alone: a node is let in from far out until
/// it stops, and each parameter is then nudged too little to move it. Empty if no node stops so,
/// as below r2 or with flat CV restitution. The derivatives are forward differences.
std::optional<Sensitivity> forcing_sensitivity(const ModelDescription& maps,
                                               const Parameters& parameters);

}  // namespace alternans::theory

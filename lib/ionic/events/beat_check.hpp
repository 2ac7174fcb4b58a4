#pragma once

#include <optional>

#include "alternans/ionic/events/responses.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans::ionic {

struct Verdict {
  bool is_complete = false;
  std::optional<SimulationFailure> failure;
};

/// Makes sure that the action potentials filed under a beat are one wave from its own stimulus.
class BeatCheck {
 public:
  /// Collective. A wave that dies before `capture_length` [cm] is a failure to capture.
  BeatCheck(const Cable& cable, double capture_length);

  /// Collective. Judges the oldest beat, between two beats.
  Verdict judge(const Responses& responses);

 private:
  Cable cable_;
  double capture_length_;
  Halo halo_;
};

}  // namespace alternans::ionic

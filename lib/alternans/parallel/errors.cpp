#include "alternans/parallel/errors.hpp"

#include <fmt/format.h>

#include <cmath>

namespace alternans {

std::string to_string(FailureKind kind) {
  switch (kind) {
    case FailureKind::divergence:
      return "divergence";
    case FailureKind::no_capture:
      return "failure to capture";
    case FailureKind::conduction_block:
      return "conduction block";
    case FailureKind::extra_activation:
      return "extra activation";
    case FailureKind::rest_above_threshold:
      return "resting voltage above the threshold";
    case FailureKind::no_convergence:
      return "no convergence";
  }
  return "unknown failure";
}

SimulationFailure::SimulationFailure(FailureKind kind, std::int64_t beat, double position,
                                     const std::string& explanation)
    : std::runtime_error(fmt::format("{} at beat {}, x = {:.6g}{}{}", to_string(kind), beat,
                                     position, explanation.empty() ? "" : ": ", explanation)),
      kind_(kind),
      beat_(beat),
      position_(position) {}

SimulationFailure::SimulationFailure(FailureKind kind, const std::string& explanation)
    : std::runtime_error(fmt::format("{}: {}", to_string(kind), explanation)),
      kind_(kind),
      beat_(0),
      position_(std::nan("")) {}

}  // namespace alternans

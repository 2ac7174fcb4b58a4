#include "alternans/parallel/errors.hpp"

#include <fmt/format.h>

#include <cmath>

namespace alternans {
namespace {

std::string message_of(FailureKind kind, std::int64_t beat, const std::string& place,
                       const std::string& explanation) {
  return fmt::format("{} at beat {}, {}{}{}", to_string(kind), beat, place,
                     explanation.empty() ? "" : ": ", explanation);
}

}  // namespace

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
    case FailureKind::no_reduction:
      return "no reduction";
  }
  return "unknown failure";
}

SimulationFailure::SimulationFailure(FailureKind kind, std::int64_t beat, double position,
                                     const std::string& explanation)
    : std::runtime_error(message_of(kind, beat, fmt::format("x = {:.6g}", position), explanation)),
      kind_(kind),
      beat_(beat),
      position_(position) {}

SimulationFailure::SimulationFailure(FailureKind kind, std::int64_t beat, const Grid& grid,
                                     std::int64_t point, const std::string& explanation)
    : std::runtime_error(message_of(kind, beat, grid.place_of(point), explanation)),
      kind_(kind),
      beat_(beat),
      position_(grid.x(point)) {}

SimulationFailure::SimulationFailure(FailureKind kind, const std::string& explanation)
    : SimulationFailure(fmt::format("{}: {}", to_string(kind), explanation), kind) {}

SimulationFailure::SimulationFailure(const std::string& message, FailureKind kind)
    : std::runtime_error(message), kind_(kind), beat_(0), position_(std::nan("")) {}

}  // namespace alternans

#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "alternans/parallel/grid.hpp"

namespace alternans {

/// The user asked for something invalid. The message names the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The system failed: a disk, permissions, a damaged file, a library call.
class SystemError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class FailureKind {
  divergence,
  no_capture,
  conduction_block,
  extra_activation,
  rest_above_threshold,
  no_convergence,
  no_reduction
};

/// Such as "divergence", "failure to capture" or "conduction block".
std::string to_string(FailureKind kind);

/// The simulated tissue left the regime of one finite response to each beat.
class SimulationFailure : public std::runtime_error {
 public:
  /// The message ends with `explanation`, if there is one.
  SimulationFailure(FailureKind kind, std::int64_t beat, double position,
                    const std::string& explanation = {});
  /// The same at a point of a grid. On a sheet the message gives its y too.
  SimulationFailure(FailureKind kind, std::int64_t beat, const Grid& grid, std::int64_t point,
                    const std::string& explanation = {});
  /// Of a search, which has no beat or place.
  SimulationFailure(FailureKind kind, const std::string& explanation);
  /// With the whole message of one that another rank has met.
  SimulationFailure(const std::string& message, FailureKind kind);

  FailureKind kind() const { return kind_; }
  std::int64_t beat() const { return beat_; }
  double position() const { return position_; }  // along x, in the model's unit of length

 private:
  FailureKind kind_;
  std::int64_t beat_;
  double position_;
};

}  // namespace alternans

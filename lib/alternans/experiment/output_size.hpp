#pragma once

#include "alternans/input/experiment.hpp"

namespace alternans {

/// An estimate of the files of one run, in bytes.
struct OutputSize {
  double finished = 0;
  double working_copies = 0;  // needed beyond it while the run goes on
};

/// Estimates for a whole protocol.
struct ProtocolTotals {
  double seconds = 0;   // on one core
  double samples = 0;   // of a traced point
  double frames = 0;    // of the traced beats
  double duration = 0;  // [ms]
  double rests = 0;     // [ms]
};

/// If every step takes all its beats.
OutputSize largest_output(const Experiment& experiment);

/// If `until_steady` ends each step as soon as it can.
OutputSize smallest_output(const Experiment& experiment);

/// Roughly, on one core, with its rests.
double protocol_seconds(const Experiment& experiment);

}  // namespace alternans

#pragma once

#include "alternans/input/experiment.hpp"

namespace alternans {

/// An estimate of the files of one run, in bytes.
struct OutputSize {
  double finished = 0;
  double working_copies = 0;  // needed beyond it while the run goes on
};

/// If every step takes all its beats.
OutputSize largest_output(const Experiment& experiment);

/// If `until_steady` ends each step as soon as it can.
OutputSize smallest_output(const Experiment& experiment);

/// Roughly, on one core, with its rests.
double protocol_seconds(const Experiment& experiment);

}  // namespace alternans

#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/store/layout.hpp"

namespace alternans {

/// Whether the run keeps action potentials one by one, and counts spiral tips.
bool keeps_activations(const Experiment& experiment);
bool counts_tips(const Experiment& experiment);

/// Adds the series that only a sheet has. They come in this order along each axis:
///
///     vertex      beat, x, y
///     layer       the beat being paced, then the members of an ActivationLayer
///     census      time, the number of tips
///     tip         time, id, x, y, chirality
void add_sheet_series(const Experiment& experiment, const store::Shares& field,
                      store::Layout& layout);

}  // namespace alternans

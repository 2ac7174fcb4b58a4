#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/store/layout.hpp"

namespace alternans {

/// Whether the run keeps action potentials one by one, and counts spiral tips or filaments.
bool keeps_activations(const Experiment& experiment);
bool counts_tips(const Experiment& experiment);

/// Adds the series that a cable lacks. They come in this order along each axis:
///
///     vertex      beat, x, y
///     layer       the beat being paced, then the members of an ActivationLayer
///     census      time, the number of tips
///     tip         time, id, x, y, chirality
///
/// A slab has no vertices of nodes, and these in place of the last two:
///
///     census           time, the number of filaments, their length
///     filament         time, length, is_closed, the number of vertices
///     filament_vertex  time, x, y, z
void add_excitation_series(const Experiment& experiment, const store::Shares& field,
                           store::Layout& layout);

}  // namespace alternans

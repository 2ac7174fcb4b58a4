#pragma once

#include <complex>

#include "alternans/model/beat_map.hpp"
#include "alternans/stability/transect.hpp"

// The measures of a mode's profile. All are collective.
namespace alternans::stability {

/// [1/length] The rate at which it grows along the transect, or 0 if it does not.
double spatial_growth_of(const Transect& transect, const ModeProfile& profile);

struct ModeShape {
  double wavelength = undefined;
  double drift = undefined;  // [length/beat] of its nodes, towards the pacing site
};
/// Whether a mode turns too far in a beat to be one of the cells' slow relaxations.
bool alternates(std::complex<double> multiplier);

/// In the middle of the transect, where its ends matter least.
ModeShape shape_of(const Transect& transect, const ModeProfile& profile,
                   std::complex<double> multiplier);

/// Scales it so that its largest value of c, or of a if it has no c, is 1.
void normalise(const Domain& domain, ModeProfile& profile);

}  // namespace alternans::stability

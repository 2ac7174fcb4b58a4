#pragma once

#include <optional>
#include <string>

#include "alternans/model/settings.hpp"

namespace alternans::theory {

/// The parameters of the amplitude maps. Only the product of alpha and gamma shapes c(x).
struct MapParameters {
  double r = 0;
  double lambda = infinity;
  double eta = 0;  // alpha gamma
  double beta = 0;
  double xi = 1;
  double w = 0;

  static MapParameters from(const Parameters& parameters);
};

enum class Pattern {
  travelling,    // nodes move towards the pacing site
  standing,      // nodes stay in place
  uniform,       // no nodes
  cell_to_cell,  // each cell alternates by itself, at the scale of the grid
  no_onset,      // the period-one state is unstable at every r
};
std::string to_string(Pattern pattern);

/// Where a mode of the period-one state starts to grow, and its shape there.
struct Mode {
  Pattern pattern = Pattern::no_onset;
  double r1 = undefined;
  double wavelength = undefined;
  double velocity = undefined;  // per beat, towards the pacing site
};

/// The two modes that compete on a long cable, where they exist, and the first of all to grow.
struct Onset {
  Mode first;
  std::optional<Mode> travelling;
  std::optional<Mode> standing;
};

/// From the dispersion relation, solved numerically.
Onset exact_onset(const MapParameters& maps);
/// From its expansions for lambda >> xi (the paper's Sec. IV and Appendix A).
Onset asymptotic_onset(const MapParameters& maps);

}  // namespace alternans::theory

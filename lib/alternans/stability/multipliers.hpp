#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "alternans/model/study.hpp"
#include "alternans/stability/transect.hpp"

namespace alternans::stability {

struct Mode {
  std::complex<double> multiplier;
  double residual = undefined;  // |J v - m v| over |v|, in the norm of the search
};

/// The modes of largest modulus, and what a later search of a similar map can start from.
struct Spectrum {
  std::vector<Mode> modes;
  /// [1/length] The rate at which alternans grows along the transect in its leading mode.
  double spatial_growth = 0;
  /// A sum of the modes, and their profiles; see Journal::Result.
  std::shared_ptr<const State> vectors;

  /// [1/beat] Of the leading mode.
  double growth() const { return std::log(std::abs(modes.front().multiplier)); }
  ModeProfile profile(std::size_t mode) const;
};

struct SpectrumRequest {
  int modes = 1;
  /// It then tells close modes apart, and gives their profiles and residuals. Otherwise only the
  /// growth of the first is to be trusted.
  bool needs_modes = false;
  bool starts_afresh = false;        // from noise alone
  std::uint64_t seed = 0;            // of the start
  bool takes_most_negative = false;  // in place of those of largest modulus
};

/// Collective, and in steps of the study's journal. Of the map's derivative at `state`. It finds at
/// least those asked for, if the map has so many, or throws SimulationFailure.
Spectrum find_spectrum(const StudyContext& context, BeatMap& map, const Transect& transect,
                       const std::shared_ptr<const State>& state, const SpectrumRequest& request,
                       Spectrum earlier);

}  // namespace alternans::stability

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans {

/// At most one action potential for each of a rank's points. The others have NaN.
struct ActivationLayer {
  std::vector<double> time;     // [ms] since the start
  std::vector<double> apd;      // [ms]
  std::vector<double> ca_peak;  // [uM]
  std::vector<double> beat;     // NaN for an extra activation

  /// The members, in their order.
  static std::vector<FieldSpec> specs() {
    return {{"time", "ms", "activation time since the start"},
            {"apd", "ms", "action potential duration"},
            {"ca_peak", "uM", "peak cytosolic calcium"},
            {"beat", "1", "beat to which the activation belongs"}};
  }
  std::vector<std::span<const double>> fields() const { return {time, apd, ca_peak, beat}; }
};

/// The free end of a wavefront, round which a spiral turns.
struct Tip {
  double x = 0;         // [cm]
  double y = 0;         // [cm]
  int chirality = 0;    // 1 if the wave goes round it anticlockwise, and -1 if clockwise
  std::int64_t id = 0;  // kept for as long as the tip lives, and never given again
};

/// A line of tips, round which a scroll wave turns in a slab.
struct Filament {
  std::vector<Place> vertices;  // [cm] a closed one ends with its first
  double length = 0;            // [cm]
  bool is_closed = false;
};

/// [ms] between censuses of the tips.
inline constexpr double census_interval = 5;

struct TipCensus {
  double time = 0;                       // [ms] since the start
  std::vector<Tip> tips;                 // of a sheet
  std::vector<Filament> filaments = {};  // of a slab
};

/// What a sheet or slab did in a while, whether or not that made beats. Both lists are in order of
/// time, and equally long on all ranks.
struct Excitation {
  std::vector<ActivationLayer> activations;
  std::vector<TipCensus> censuses;
};

}  // namespace alternans
